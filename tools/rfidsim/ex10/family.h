#pragma once

#include "tools/rfidsim/family.h"

namespace rfidsim::ex10 {

Family family();

}  // namespace rfidsim::ex10
