#pragma once

// The tables of vendor commands. Their rows keep the references that they are given.

#include <vector>

#include "drivers/common/contract/driver.h"
#include "drivers/nur/module.h"
#include "drivers/nur/tag_access.h"

namespace rfidd::nur {

std::vector<Command> reader_commands(Module& module);
std::vector<Command> tag_commands(TagAccess& tags, const Features& features);

/// At each of `khz`, or once at the reader's own choice if there are none.
Task<Value::Reals> reflected_power(Module& module, Antenna antenna, std::vector<std::uint32_t> khz);

/// Makes a row's `run` of a coroutine that takes `subject` and the call.
template <typename Subject>
auto bound(Task<Values> (*run)(Subject&, const Command::Call&), Subject& subject) {
    return [run, &subject](const Command::Call& call) { return run(subject, call); };
}

template <std::integral T>
T integer_or(const Command::Call& call, std::string_view key, T fallback) {
    return value_or(call.arguments, key, fallback).template integer<T>();
}

inline bool flag_of(const Command::Call& call, std::string_view key) {
    return value_or(call.arguments, key, false).flag();
}

}  // namespace rfidd::nur
