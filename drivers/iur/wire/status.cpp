#include "drivers/iur/wire/status.h"

#include <algorithm>
#include <array>
#include <optional>
#include <string_view>
#include <utility>

#include "drivers/common/contract/status.h"
#include "drivers/common/gen2/gen2.h"

namespace rfidd::iur {
namespace {

constexpr auto status_meanings = std::to_array<StatusRow<Status>>({
    {Status::NoTransponder, Errc::NoTag, "the tag did not answer; move it closer or raise power-dbm"},
    {Status::DataFalse, Errc::TagFailed, "the tag's answer was corrupt; move it closer and try again"},
    {Status::WriteError, Errc::TagFailed, "the tag did not take the data; move it closer or raise power-dbm"},
    {Status::AddressError, Errc::MemoryOverrun, "the tag has no such memory; try a lower word or fewer words"},
    {Status::WrongTransponderType, Errc::NotSupported, "the tag's chip does not support this command"},
    {Status::AuthentError, Errc::WrongPassword, "the tag refused the password or key; check it"},
    {Status::EepromFailure, Errc::ReaderFault,
     "the reader's EEPROM failed or was corrupt; restart the reader and check its settings"},
    {Status::ParameterRange, Errc::InvalidArgument,
     "the reader refuses this value; its region or its other settings may rule it out"},
    {Status::LoginRequest, Errc::NotAuthorized,
     "the reader protects this with a password; give it in the setting iur.password"},
    {Status::LoginError, Errc::WrongPassword, "the reader refused the password; check the setting iur.password"},
    {Status::ReadProtect, Errc::NotSupported, "that configuration block is reserved, and cannot be read"},
    {Status::WriteProtect, Errc::NotSupported, "that configuration block is reserved or locked, and cannot be written"},
    {Status::ActivationRequired, Errc::ReaderFault,
     "the reader's firmware is not activated; ask its maker for an activation code"},
    {Status::WrongFirmware, Errc::ReaderFault, "the reader's firmware does not fit its hardware; ask its maker"},
    {Status::UnknownCommand, Errc::NotSupported, "the reader's firmware does not have this command"},
    {Status::LengthError, Errc::NotSupported, "the reader's firmware does not take the command in this form or size"},
    {Status::NotAvailable, Errc::NotSupported, "the reader does not offer this in its present mode; see iur.mode"},
    {Status::RfCommunication, Errc::TagFailed,
     "the exchange with the tag broke off; move it closer or raise iur.response-time-ms"},
    {Status::RfWarning, Errc::ReaderFault,
     "the reader reports trouble with an antenna, noise or heat; check the cables and the health report"},
    {Status::Synchronization, Errc::ReaderFault, "the reader could not get on the air; look for other readers nearby"},
    {Status::NoValidData, Errc::NoTag, "the reader's buffer is empty"},
    {Status::BufferOverflow, Errc::ReaderFault, "the reader's buffer overflowed; keep an inventory running"},
    {Status::MoreData, Errc::InvalidArgument, "the answer does not fit one reply; ask for less"},
    {Status::TagError, Errc::TagFailed, "the tag refused the command; check that its chip supports it"},
    {Status::HardwareWarning, Errc::ReaderFault, "the reader's radio is not working properly; restart the reader"},
});

/// DB-ADR-E (Tables 223 and 224).
std::optional<std::uint32_t> failing_word(Status status, ByteView data) {
    if (status == Status::TagError && !data.empty()) {
        data = data.subspan(1);
    } else if (status != Status::WriteError) {
        return std::nullopt;
    }
    if (data.empty()) {
        return std::nullopt;
    }
    return data.size() == 1 ? data[0] : Cursor(data).u16be();
}

}  // namespace

bool is_refusal(Status status) {
    using enum Status;
    return std::ranges::count(std::array{ParameterRange, ReadProtect, WriteProtect, UnknownCommand, LengthError},
                              status) > 0;
}

bool is_out_of_order(Status status) {
    return status == Status::EepromFailure || status == Status::ActivationRequired || status == Status::WrongFirmware;
}

Error status_error(Status status, ByteView data) {
    const auto quoting_status = [status](Errc cause, std::string_view text) {
        return Error(cause, "{} (reader status 0x{:02X})", text, std::to_underlying(status));
    };
    if (status == Status::TagError && !data.empty()) {
        const Error error = tag_error(data[0]);
        return quoting_status(error.code(), error.what());
    }
    const Meaning meaning =
        meaning_in(status_meanings, status, "the reader gave a status that its manual does not list");
    return quoting_status(meaning.cause, meaning.text);
}

Error alteration_error(Status status, ByteView data) {
    Error error = status_error(status, data);
    if (status == Status::DataFalse || status == Status::RfCommunication || status == Status::RfWarning) {
        return Error(Errc::Uncertain, "the tag may or may not have obeyed: {}", error.what());
    }
    return error;
}

Error write_error(Status status, ByteView data, std::uint32_t first, std::size_t count) {
    Error error = alteration_error(status, data);
    const auto failed = failing_word(status, data);
    if (failed && *failed > first) {
        return Error(Errc::PartialWrite, "{} of {} words were written, then {}", *failed - first, count, error.what());
    }
    // NoTransponder also stands for a tag that left half-way.
    if (!failed && count > 1 && (status == Status::WriteError || status == Status::NoTransponder)) {
        return Error(Errc::Uncertain, "part of the data may be on the tag: {}", error.what());
    }
    return error;
}

}  // namespace rfidd::iur
