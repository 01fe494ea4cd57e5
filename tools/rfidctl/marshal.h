#pragma once

#include <vector>

#include "base/descriptor.h"
#include "base/value.h"

struct sd_bus_message;

namespace rfidd::ctl {

using TextMap = std::map<std::string, std::string>;

/// An argument of a call. Its C++ type gives its signature.
using Argument = std::variant<Value, Values, TextMap, std::reference_wrapper<const Descriptor>>;

void append(sd_bus_message* message, const Argument& argument);

/// The arguments of a reply or signal. A descriptor arrives as its number, and lives as long as the message.
std::vector<Value> read_arguments(sd_bus_message* message);

/// A Value has no dictionary of its own, and holds one as a single row.
Value dictionary(Values values);
bool is_dictionary(const Value& value);
const Values& values_of(const Value& value);
const Value::Rows& rows_of(const Value& value);

}  // namespace rfidd::ctl
