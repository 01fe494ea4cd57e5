#pragma once

#include "base/value.h"

namespace rfidd::ctl {

/// On one line.
std::string to_json(const Value& value);
std::string to_json(const Values& values);

/// An object from rfidd, with its strings made printable. What is no flag, number or list of objects is kept as text.
Values from_json(std::string_view text);

}  // namespace rfidd::ctl
