#include "drivers/nur/wire/status.h"

#include <array>

#include "drivers/common/contract/status.h"

namespace rfidd::nur {
namespace {

constexpr auto status_meanings = std::to_array<StatusRow<Status>>({
    {Status::UnknownCommand, Errc::NotSupported, "this reader or its firmware does not have the command"},
    {Status::BadLength, Errc::InvalidArgument, "the reader refused the length of the request; try less data"},
    {Status::OutOfRange, Errc::InvalidArgument, "a value is outside this reader's range"},
    {Status::ReceiveTimeout, Errc::Protocol, "only part of the request reached the reader; check the cable"},
    {Status::BadParameter, Errc::InvalidArgument, "the reader refused a value, or this combination of values"},
    {Status::ProgrammingFailed, Errc::ReaderFault, "the reader could not write its flash; check its power supply"},
    {Status::ParameterMismatch, Errc::InvalidArgument, "the values do not fit one another"},
    {Status::HardwareMismatch, Errc::NotSupported, "this is meant for other hardware than the reader's"},
    {Status::Reserved, Errc::ReaderFault, "the reader gave a reserved status; try rebooting it"},
    {Status::PageProgramming, Errc::ReaderFault, "the reader could not program a page; run the update again"},
    {Status::CrcCheck, Errc::Protocol, "the reader found a wrong checksum; check the cable"},
    {Status::CrcMismatch, Errc::ReaderFault, "the reader's flash does not match the checksum; run the update again"},
    {Status::NotReady, Errc::ReaderFault, "the reader is not ready, or its own data is damaged; try rebooting it"},
    {Status::NoApplication, Errc::ReaderFault, "the reader has no valid application; update its firmware"},
    {Status::General, Errc::ReaderFault, "the reader failed without saying why; try rebooting it"},
    {Status::SendAgain, Errc::Protocol, "the reader could not take the request; check the cable"},
    {Status::BufferFull, Errc::ReaderFault, "the reader's tag buffer is full; lower power-dbm or use a mask"},
    {Status::NoTag, Errc::NoTag, "no tag answered; move it closer or raise power-dbm"},
    {Status::AirError, Errc::TagFailed, "the tag's answer was garbled; move it closer and try again"},
    {Status::SelectFailed, Errc::NoTag, "the tag did not answer its selection; move it closer or raise power-dbm"},
    {Status::SelectDataMissing, Errc::InvalidArgument, "the reader needs a mask to select the tag by"},
    {Status::AccessFailed, Errc::WrongPassword, "the tag did not accept the password"},
    {Status::ReadFailed, Errc::TagFailed,
     "the tag did not answer; move it closer, and check that its chip can do this"},
    {Status::PartialRead, Errc::TagFailed, "the tag gave only part of the data; try fewer words"},
    {Status::WriteFailed, Errc::TagFailed,
     "the tag did not confirm the command; move it closer or raise power-dbm, and check the password"},
    {Status::PartialWrite, Errc::PartialWrite, "only part of the data was written; keep the tag still and write again"},
    {Status::TagError, Errc::TagFailed,
     "the tag refused, and the reader does not say why; its memory may be locked or too short, or its power too low"},
    {Status::Special, Errc::TagFailed, "the tag failed a command of its maker's; check that it is the right chip"},
    {Status::Hardware, Errc::ReaderFault, "the reader's radio has failed; try rebooting it"},
    {Status::BadAntenna, Errc::ReaderFault, "the antenna reflects too much power; check it and its cable"},
    {Status::LowVoltage, Errc::ReaderFault, "the reader's supply voltage is too low; check it or lower power-dbm"},
    {Status::TooHot, Errc::ReaderFault, "the reader is too hot; let it cool or lower power-dbm"},
});

Meaning look_up(Status status) {
    return meaning_in(status_meanings, status, "the reader gave a status that its maker does not document");
}

bool writes_words(Op op) {
    return op == Op::Write || op == Op::BlockWrite || op == Op::SizedBlockWrite || op == Op::CustomWrite;
}

}  // namespace

Error status_error(Op op, Status status, ByteView data) {
    const auto error = [&](Errc cause, std::string_view text) {
        return Error(cause, "{} (NUR status 0x{:02X} to command 0x{:02X})", text, std::to_underlying(status),
                     std::to_underlying(op));
    };
    if (status == Status::TagError && !data.empty()) {
        const Error refusal = tag_error(data[0]);
        if (writes_words(op) && data.size() > 1 && data[1] > 0) {
            return error(Errc::PartialWrite, fmt::format("after {} words were written, {}", data[1], refusal.what()));
        }
        return error(refusal.code(), refusal.what());
    }
    const Meaning meaning = look_up(status);
    if (status == Status::PartialWrite && !data.empty()) {
        return error(meaning.cause, fmt::format("{} words are on the tag: {}", data[0], meaning.text));
    }
    if (status == Status::BadParameter && data.size() == 1) {
        return error(meaning.cause, fmt::format("{}, with detail 0x{:02X}", meaning.text, data[0]));
    }
    // The tag may have obeyed and then left the field (8.13.2).
    if (status == Status::WriteFailed && (writes_words(op) || op == Op::Lock || op == Op::Kill)) {
        return error(Errc::Uncertain, meaning.text);
    }
    return error(meaning.cause, meaning.text);
}

std::string_view meaning_of(Status status) {
    return look_up(status).text;
}

std::optional<FaultKind> fault_kind(Status status) {
    switch (status) {
    case Status::BadAntenna:
        return FaultKind::Antenna;
    case Status::TooHot:
        return FaultKind::Heat;
    case Status::Hardware:
    case Status::LowVoltage:
        return FaultKind::Hardware;
    default:
        return std::nullopt;
    }
}

}  // namespace rfidd::nur
