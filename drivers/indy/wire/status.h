#pragma once

#include <optional>

#include "drivers/common/contract/listener.h"
#include "drivers/indy/wire/frame.h"

namespace rfidd::indy {

/// For a code from an end packet, or from register 0005 or 0006.
Error mac_error(std::uint32_t code);
/// Whether that code is one for the Fault signal.
std::optional<FaultKind> fault_kind(std::uint32_t code);

/// Why an access failed, or nothing if it succeeded.
std::optional<Error> access_error(const Access& access, MacCommand command);

}  // namespace rfidd::indy
