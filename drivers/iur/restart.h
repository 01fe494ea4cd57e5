#pragma once

#include "drivers/iur/monitor.h"

namespace rfidd::iur {

/// How the reader is reached once it has restarted with this CFG1.
Contact contact_for(const Exchange& exchange, const Block& interface);
/// Returns once the reader answers again, as `expected` or in a way that it may fall back to.
Task<> restart(Device& device, Monitor& monitor, Contact expected);
/// The same, with what its EEPROM leads one to expect.
Task<> reboot(Device& device, Monitor& monitor);
/// Restarts the radio alone, which leaves the line as it is.
Task<> reset_controller(Device& device, Monitor& monitor);

}  // namespace rfidd::iur
