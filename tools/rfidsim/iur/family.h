#pragma once

#include "tools/rfidsim/family.h"

namespace rfidsim::iur {

Family family();

}  // namespace rfidsim::iur
