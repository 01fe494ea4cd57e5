#pragma once

#include <span>
#include <string>
#include <string_view>

namespace rfidd {

/// `text` with control characters and broken UTF-8 written as \xNN: safe on the bus, in a log and on a terminal.
std::string printable(std::string_view text);

/// `text` for an error message: printable, in quotes, and cut short if it is long.
std::string quote(std::string_view text);

std::string join(std::span<const std::string> words, std::string_view separator = ", ");

bool equal_ignoring_case(std::string_view a, std::string_view b);

/// "; did you mean …?" if one of `known` is close to `word`, else the list of them.
std::string suggest(std::string_view word, std::span<const std::string> known);

}  // namespace rfidd
