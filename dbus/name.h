#pragma once

// Names on the bus. These block, and throw sdbus::Error if the bus refuses.

#include <set>
#include <string>

#include "dbus/compat.h"

namespace rfidd::dbus {

/// Becomes the owner of `name`, if need be in place of the connection `predecessor` or of one that no longer answers.
/// Throws Busy if another owner is alive.
///
/// dbus-daemon does not see the end of a connection that it has stopped reading, so a closed one can keep its name. It
/// does once it has something to tell that connection, such as the loss of the name.
void claim_name(sdbus::IConnection& connection, const std::string& name, const std::string& predecessor = {});

std::set<std::string> list_names(sdbus::IConnection& connection);

}  // namespace rfidd::dbus
