#pragma once

#include <span>
#include <string_view>

#include "tools/rfidsim/base/text.h"
#include "tools/rfidsim/gen2/field.h"

// Tags to and from the words of the control commands. Mistakes throw BadInput.
namespace rfidsim::gen2 {

/// `1,2` or `none`, as a mask.
std::uint32_t parse_antennas(std::string_view text);

/// `EPC [key=value...]`
TagPtr add_described(Field& field, std::span<const std::string_view> words);

/// `[antennas=1,2|none] [rssi=-40] [miss=20]`
void move_described(Field& field, Tag& tag, Arguments arguments);

KeyValues describe(const Tag& tag);

/// Empty if the key is not one of the air's.
std::optional<std::string> get_condition(const Conditions& conditions, std::string_view key);
/// False if the key is not one of the air's.
bool set_condition(Conditions& conditions, std::string_view key, std::string_view value);

}  // namespace rfidsim::gen2
