#include "drivers/ex10/wire/status.h"

#include <utility>

#include "drivers/common/contract/status.h"

namespace rfidd::ex10 {
namespace {

Meaning meaning_of_nak(Opcode opcode) {
    switch (opcode) {
    case Opcode::WriteConfig:
        return {Errc::InvalidArgument, "the reader refused the values; try others"};
    case Opcode::ReadConfig:
    case Opcode::ResetConfig:
        return {Errc::NotSupported, "the reader refused; its firmware may lack that section"};
    case Opcode::Inventory:
    case Opcode::MeasureVswr:
        return {Errc::ReaderFault,
                "the reader refused; check that the antenna is connected and in use, and let the "
                "reader cool if it is hot"};
    default:
        return {Errc::ReaderFault, "the reader refused without a reason; try again, or reboot it"};
    }
}

std::optional<Meaning> meaning_of_failure(Opcode opcode) {
    switch (opcode) {
    case Opcode::ReadTag:
        return Meaning{Errc::TagFailed,
                       "the tag refused, and this reader cannot say why; check the password, the "
                       "locks, and that the tag has so much memory"};
    case Opcode::WriteTag:
    case Opcode::WriteEpc:
        return Meaning{Errc::TagFailed,
                       "the tag refused, and this reader cannot say why; check the password, the "
                       "locks and the size of its memory, or move it closer"};
    case Opcode::KillTag:
        return Meaning{Errc::TagFailed,
                       "the tag refused, and this reader cannot say why; check the kill password, "
                       "which must not be zero, or move the tag closer"};
    case Opcode::Firmware:
        return Meaning{Errc::BadImage, "the reader rejected the image; check that it is whole and for this model"};
    default:
        return std::nullopt;
    }
}

Meaning meaning_of(const Reply& reply) {
    constexpr Meaning unknown{Errc::ReaderFault, "the reader gave a status that its manual does not list; try again"};
    if (reply.lacks_continuous_mode()) {
        return {Errc::NotSupported,
                "the reader keeps a database only in continuous mode; set ex10.continuous-mode, "
                "if its firmware has it"};
    }
    switch (reply.status) {
    case Status::NoTag:
        return {Errc::NoTag, "the tag did not answer; move it closer or raise power-dbm"};
    case Status::Failed:
        return meaning_of_failure(reply.opcode).value_or(unknown);
    case Status::FlashFailed:
        return reply.opcode == Opcode::Firmware
                   ? Meaning{Errc::ReaderFault, "the reader could not write its flash; keep it powered and try again"}
                   : unknown;
    case Status::Nak:
        return meaning_of_nak(reply.opcode);
    default:
        return unknown;
    }
}

}  // namespace

Error status_error(const Reply& reply) {
    const Meaning meaning = meaning_of(reply);
    return Error(meaning.cause, "{}: {} (request {}, answer EX10 status {:02X}{})", name_of(reply.opcode), meaning.text,
                 reply.request, std::to_underlying(reply.status), reply.lacks_continuous_mode() ? " 01" : "");
}

Error mismatch_error(Opcode opcode) {
    if (opcode == Opcode::ReadTag) {
        return Error(Errc::Protocol,
                     "two readings of the tag differed; check the cable, and that no two tags have this EPC");
    }
    return Error(Errc::Protocol, "{}: two replies differed; check the cable and its shielding", name_of(opcode));
}

}  // namespace rfidd::ex10
