#pragma once

#include <vector>

#include "tools/rfidsim/family.hpp"

namespace rfidsim {

std::vector<Family> all_families();

}  // namespace rfidsim
