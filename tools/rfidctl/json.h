#pragma once

#include "base/value.h"

namespace rfidd::ctl {

/// On one line.
std::string to_json(const Value& value);
std::string to_json(const Values& values);

}  // namespace rfidd::ctl
