#pragma once

#include <vector>

#include "drivers/ex10/inventory.h"

namespace rfidd::ex10 {

/// The rows refer to the arguments, which must outlive them.
std::vector<Command> vendor_commands(Exchange& session, Rom& rom, RfSwitch& rf, const Inventory& air);

}  // namespace rfidd::ex10
