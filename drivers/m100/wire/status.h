#pragma once

#include "drivers/m100/wire/messages.h"

namespace rfidd::m100 {

/// The first parameter of a reply with the code FF. From A0 on, the low digit is a tag's own error.
enum Status : std::uint8_t {
    WatchdogReset = 0x05,
    ReadUnanswered = 0x09,
    BadParameter = 0x0E,
    WriteUnanswered = 0x10,
    KillUnanswered = 0x12,
    LockUnanswered = 0x13,
    EmptyRound = 0x15,
    AccessFailed = 0x16,
    UnknownCode = 0x17,
    NoFreeChannel = 0x20,
};

bool is_tag_command(Code code);
/// Whether a request with this code can fail in that way.
bool can_follow(std::uint8_t status, Code code);
/// Whether the tag itself has said no.
bool is_tags_own(std::uint8_t status);
/// For a reply that has an error.
Error status_error(const Reply& reply);

}  // namespace rfidd::m100
