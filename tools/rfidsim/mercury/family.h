#pragma once

#include "tools/rfidsim/family.h"

namespace rfidsim::mercury {

Family family();

}  // namespace rfidsim::mercury
