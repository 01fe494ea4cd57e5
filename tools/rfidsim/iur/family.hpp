#pragma once

#include "tools/rfidsim/family.hpp"

namespace rfidsim::iur {

Family family();

}  // namespace rfidsim::iur
