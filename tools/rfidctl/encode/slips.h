#pragma once

// Signs that a cell of a job does not hold what its author meant.

#include <optional>
#include <string_view>

namespace rfidd::ctl {

/// What a spreadsheet or a program seems to have left in place of a serial, such as "a date".
std::optional<std::string_view> damage_to_serial(std::string_view serial);

/// Whether a heading, in lower case, may be another way to write the name of that column.
bool resembles(std::string_view heading, std::string_view column);

}  // namespace rfidd::ctl
