#pragma once

#include "tools/rfidctl/encode/recipe.h"

namespace rfidd::ctl {

/// Why a label was not written, for the person who presents the labels. rfidd's own message advises someone who has
/// typed one command for one tag, and here that misleads.
std::string diagnose(const Failure& failure, Recipe::Part part);

}  // namespace rfidd::ctl
