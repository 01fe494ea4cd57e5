#pragma once

#include "drivers/common/contract/driver.h"
#include "drivers/iur/monitor.h"

namespace rfidd::iur {

/// The vendor commands that concern the reader itself (manual 6, 7 and 9). The rows keep the references.
std::vector<Command> control_commands(Device& device, Pins& pins, Monitor& monitor, Delivery& delivery,
                                      Diagnostics& diagnostics);
/// Those for its configuration, passwords and keys.
std::vector<Command> configuration_commands(Device& device);

}  // namespace rfidd::iur
