#pragma once

#include "tools/rfidsim/family.h"

namespace rfidsim::nur {

Family family();

}  // namespace rfidsim::nur
