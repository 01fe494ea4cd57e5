#pragma once

#include <optional>

#include "drivers/common/contract/listener.h"
#include "drivers/indy/wire/frame.h"

namespace rfidd::indy {

/// The codes that the driver acts on.
enum class MacError : std::uint32_t {
    UnknownCommand = 0x0001,
    UnknownAlgorithm = 0x0024,
    CommandUnavailable = 0x002D,
    BadRegister = 0x010B,
    ReadOnly = 0x011A,
};

bool is_unknown_command(std::uint32_t code);

/// For a code from an end packet, or from register 0005 or 0006.
Error mac_error(std::uint32_t code);
/// The same, for the outcome of `command`, which it quotes.
Error command_error(MacCommand command, std::uint32_t code);
/// Whether that code is one for the Fault signal.
std::optional<FaultKind> fault_kind(std::uint32_t code);

/// Whether the tag was silent, as it is after a wrong password too.
bool went_unanswered(const Access& access);
/// Why an access failed, or nothing if it succeeded.
std::optional<Error> access_error(const Access& access, MacCommand command);

}  // namespace rfidd::indy
