#pragma once

// What the module tells of itself.

#include "drivers/mercury/module.h"

namespace rfidd::mercury {

Task<Values> read_health(Module& module);
Task<Values> measure_return_loss(Module& module, Antenna antenna);
std::vector<Command> vendor_commands(Module& module);

}  // namespace rfidd::mercury
