#pragma once

#include "tools/rfidsim/family.h"

namespace rfidsim::indy {

Family family();

}  // namespace rfidsim::indy
