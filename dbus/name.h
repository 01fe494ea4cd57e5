#pragma once

#include <string>

#include "dbus/compat.h"

namespace rfidd::dbus {

/// Becomes the owner of `name`, in place of one that no longer answers if need be. Blocks. Throws Busy if the owner is
/// alive, and sdbus::Error if the bus refuses.
///
/// dbus-daemon does not see the end of a connection that it has stopped reading, so a dead rfidd can keep its name.
void claim_name(sdbus::IConnection& connection, const std::string& name);

}  // namespace rfidd::dbus
