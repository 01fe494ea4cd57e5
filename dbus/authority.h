#pragma once

#include "dbus/bus.h"
#include "drivers/common/contract/setting.h"

namespace rfidd::dbus {

/// Returns if `caller` has `permission`, and throws NotAuthorized if not. Root has every permission, and so has anyone
/// on a session bus. For the others polkit decides; without polkit they are refused. Its question ends
/// with the call.
Task<> authorize(Bus& bus, const Caller& caller, Permission permission);

}  // namespace rfidd::dbus
