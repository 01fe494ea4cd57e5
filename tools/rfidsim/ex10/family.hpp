#pragma once

#include "tools/rfidsim/family.hpp"

namespace rfidsim::ex10 {

Family family();

}  // namespace rfidsim::ex10
