#pragma once

#include "tools/rfidsim/family.h"

namespace rfidsim::m100 {

Family family();

}  // namespace rfidsim::m100
