#include "drivers/indy/wire/status.h"

#include "drivers/common/contract/status.h"

namespace rfidd::indy {
namespace {

struct MacStatus {
    std::uint32_t first;
    std::uint32_t last;
    Errc cause;
    std::string_view text;
    std::optional<FaultKind> fault = std::nullopt;
};

constexpr std::string_view start_up_failed = "the reader failed to start up; switch it off and on";

// Manual 7.1, and MTI's list for the rest. The first row that fits counts.
constexpr auto mac_statuses = std::to_array<MacStatus>({
    {0x0001, 0x0001, Errc::NotSupported, "the firmware does not know the command"},
    {0x0002, 0x0003, Errc::ReaderFault, "the reader could not process the command; try again"},
    {0x0007, 0x0008, Errc::ReaderFault, start_up_failed, FaultKind::Hardware},
    {0x000A, 0x000D, Errc::ReaderFault, start_up_failed, FaultKind::Hardware},
    {0x000F, 0x0011, Errc::ReaderFault, start_up_failed, FaultKind::Hardware},
    {0x001A, 0x001B, Errc::ReaderFault, start_up_failed, FaultKind::Hardware},
    {0x002F, 0x0031, Errc::ReaderFault, start_up_failed, FaultKind::Hardware},
    {0x0033, 0x0034, Errc::ReaderFault, start_up_failed, FaultKind::Hardware},
    {0x0013, 0x0013, Errc::InvalidArgument, "dwell time and rounds are both unlimited"},
    {0x0014, 0x0014, Errc::InvalidArgument, "no antenna is enabled"},
    {0x0015, 0x0015, Errc::InvalidArgument, "the reader has no such antenna port"},
    {0x0016, 0x0016, Errc::ReaderFault, "no radio channel is enabled; reboot the reader"},
    {0x0017, 0x0017, Errc::ReaderFault, "the reader's region is invalid", FaultKind::Hardware},
    {0x0024, 0x0024, Errc::NotSupported, "the firmware lacks that Q algorithm"},
    {0x0025, 0x0025, Errc::InvalidArgument, "the reader has no such power mode"},
    {0x002C, 0x002C, Errc::ReaderFault, "the antenna port is not available; check the setting 'antennas'",
     FaultKind::Antenna},
    {0x002D, 0x002D, Errc::NotSupported, "the command is not available in this firmware"},
    {0x010B, 0x010B, Errc::InvalidArgument, "the reader has no such register"},
    {0x010E, 0x010E, Errc::InvalidArgument, "the reader has no such register page"},
    {0x0113, 0x0113, Errc::NotSupported, "the firmware does not know the control frame"},
    {0x011A, 0x011A, Errc::InvalidArgument, "the register is read-only"},
    {0x011B, 0x011B, Errc::InvalidArgument, "the register is write-only"},
    {0x011E, 0x011E, Errc::InvalidArgument, "the reader cannot use that frequency"},
    {0x0120, 0x0120, Errc::InvalidArgument, "the reader refuses that number of words"},
    {0x0121, 0x0121, Errc::InvalidArgument, "the reader has no such block-write mode"},
    {0x0200, 0x0200, Errc::NotSupported, "the firmware cannot truncate with Select"},
    {0x0300, 0x0300, Errc::InvalidArgument, "the reader has no such radio channel"},
    {0x0302, 0x0302, Errc::ReaderFault, "the synthesiser does not lock; check the frequency", FaultKind::Hardware},
    {0x0305, 0x0305, Errc::ReaderFault, "the reader's surroundings are too hot; cool it", FaultKind::Heat},
    {0x0306, 0x0306, Errc::ReaderFault, "the reader chip is too hot; cool it or lower power-dbm", FaultKind::Heat},
    {0x0307, 0x0307, Errc::ReaderFault, "the amplifier is too hot; cool it or lower power-dbm", FaultKind::Heat},
    {0x0308, 0x0308, Errc::ReaderFault, "the amplifier is much hotter than its surroundings; lower power-dbm",
     FaultKind::Heat},
    {0x0309, 0x0309, Errc::ReaderFault, "too much power is reflected; check the antenna and its cable",
     FaultKind::Antenna},
    {0x0314, 0x0314, Errc::InvalidArgument, "the reader has no such link profile"},
    {0x0316, 0x0316, Errc::ReaderFault, "the forward power is too high; the antenna port may be open",
     FaultKind::Antenna},
    {0x0318, 0x0318, Errc::InvalidArgument, "the power is above the reader's limit; lower power-dbm"},
    {0x031A, 0x031A, Errc::ReaderFault, "the antenna is disconnected; check it and its cable", FaultKind::Antenna},
    {0x0330, 0x0330, Errc::ReaderFault, "the radio failed its health check", FaultKind::Hardware},
    {0x0335, 0x0335, Errc::ReaderFault, "the amplifier's bias calibration failed", FaultKind::Hardware},
    {0x0336, 0x0336, Errc::ReaderFault, "the radio did not reach its power; lower power-dbm", FaultKind::Hardware},
    {0x033C, 0x033C, Errc::ReaderFault, "the radio's gain calibration failed", FaultKind::Hardware},
    {0x0400, 0x04FF, Errc::ReaderFault, "the reader's GPIO, flash or OEM data is at fault", FaultKind::Hardware},
    {0x0600, 0x06FF, Errc::ReaderFault, "the reader cannot reach its radio chip", FaultKind::Hardware},
    {0x0700, 0x07FF, Errc::ReaderFault, "the reader failed its self-test", FaultKind::Hardware},
    {0x0000, 0xFFFFFFFF, Errc::ReaderFault, "the reader reports an error that is not documented"},
});

const MacStatus& look_up_status(std::uint32_t code) {
    return *std::ranges::find_if(mac_statuses,
                                 [code](const MacStatus& row) { return code >= row.first && code <= row.last; });
}

/// Manual 7.2.
enum class AccessCode : std::uint16_t {
    HandleMismatch = 1,
    BadCrc = 2,
    NoReply = 3,
    InvalidPassword = 4,
    ZeroKillPassword = 5,
    TagLost = 6,
    CommandFormat = 7,
    ReadCount = 8,
    OutOfRetries = 9,
};

bool is_silence(AccessCode code) {
    return code == AccessCode::NoReply || code == AccessCode::OutOfRetries;
}

Meaning explain_access(AccessCode code, Access::Operation operation, MacCommand command) {
    // A tag does not answer a wrong password. Nor a lock, unless it was given the right one.
    const bool unanswered = is_silence(code);
    if (code == AccessCode::InvalidPassword || (unanswered && operation == Access::Operation::Password)) {
        return {Errc::WrongPassword, "the tag did not accept the password"};
    }
    if (unanswered && command == MacCommand::Lock) {
        return {Errc::WrongPassword, "the tag did not answer the lock, as it does not without its access password"};
    }
    // The tag may have obeyed, and only its answer been lost.
    const Errc unconfirmed =
        command == MacCommand::Read || operation == Access::Operation::Password ? Errc::TagFailed : Errc::Uncertain;
    switch (code) {
    case AccessCode::HandleMismatch:
    case AccessCode::BadCrc:
        return {unconfirmed, "the tag's answer was garbled; move it closer"};
    case AccessCode::NoReply:
    case AccessCode::OutOfRetries:
        return {unconfirmed, "the tag did not answer the command; move it closer or raise power-dbm"};
    case AccessCode::TagLost:
        return {unconfirmed == Errc::TagFailed ? Errc::NoTag : unconfirmed, "the tag left during the command"};
    case AccessCode::ZeroKillPassword:
        return {Errc::InvalidArgument, "a kill password of zero kills no tag"};
    case AccessCode::CommandFormat:
    case AccessCode::ReadCount:
        return {Errc::InvalidArgument, "the reader refuses the command or its number of words"};
    default:
        return {unconfirmed, "the operation failed"};
    }
}

}  // namespace

Error mac_error(std::uint32_t code) {
    const MacStatus& row = look_up_status(code);
    return Error(row.cause, "{} (MAC error {:04X})", row.text, code);
}

Error command_error(MacCommand command, std::uint32_t code) {
    const MacStatus& row = look_up_status(code);
    return Error(row.cause, "{} (request {}, answer MAC error {:04X})", row.text, to_hex(command_frame(command), " "),
                 code);
}

bool is_unknown_command(std::uint32_t code) {
    return MacError{code} == MacError::UnknownCommand || MacError{code} == MacError::CommandUnavailable;
}

std::optional<FaultKind> fault_kind(std::uint32_t code) {
    return look_up_status(code).fault;
}

bool went_unanswered(const Access& access) {
    return !access.tag_error && access.mac_error && is_silence(static_cast<AccessCode>(*access.mac_error));
}

std::optional<Error> access_error(const Access& access, MacCommand command) {
    std::optional<Error> error;
    if (access.tag_error) {
        error = tag_error(*access.tag_error);
    } else if (access.mac_error) {
        const auto [cause, text] =
            explain_access(static_cast<AccessCode>(*access.mac_error), access.operation, command);
        error = Error(cause, "{} (access error {:04X})", text, *access.mac_error);
    }
    if (error && command == MacCommand::Write && access.words_written > 0) {
        return Error(Errc::PartialWrite, "{} words were written, and then {}", access.words_written, error->what());
    }
    return error;
}

}  // namespace rfidd::indy
