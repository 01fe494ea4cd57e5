#pragma once

#include "tools/rfidsim/family.hpp"

namespace rfidsim::indy {

Family family();

}  // namespace rfidsim::indy
