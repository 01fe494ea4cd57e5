#pragma once

#include "tools/rfidsim/family.hpp"

namespace rfidsim::nur {

Family family();

}  // namespace rfidsim::nur
