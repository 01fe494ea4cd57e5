#pragma once

#include <vector>

#include "tools/rfidsim/family.h"

namespace rfidsim {

std::vector<Family> all_families();

}  // namespace rfidsim
