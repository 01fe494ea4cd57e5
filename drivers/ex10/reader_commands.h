#pragma once

#include <vector>

#include "drivers/ex10/inventory.h"

namespace rfidd::ex10 {

inline constexpr std::string_view product_code_command = "the product code";

/// Those that the reader has not refused. The rows refer to the arguments, which must outlive them.
std::vector<Command> vendor_commands(Exchange& exchange, Settings& settings, RfSwitch& rf, const Inventory& inventory);

}  // namespace rfidd::ex10
