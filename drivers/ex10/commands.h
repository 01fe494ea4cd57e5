#pragma once

#include <vector>

#include "drivers/ex10/air.h"

namespace rfidd::ex10 {

/// The rows refer to the arguments, which must outlive them.
std::vector<Command> vendor_commands(Session& session, Rom& rom, RfSwitch& rf, const Air& air);

}  // namespace rfidd::ex10
