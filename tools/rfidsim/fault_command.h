#pragma once

#include <span>
#include <string>
#include <string_view>

namespace rfidsim {

class Simulator;

/// The control command `fault KIND [arguments]`. Throws BadInput.
void inject_fault(Simulator& simulator, std::string_view kind, std::span<const std::string_view> arguments);

/// Every KIND, with commas between them.
std::string fault_names();

}  // namespace rfidsim
