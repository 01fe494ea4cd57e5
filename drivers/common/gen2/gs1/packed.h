#pragma once

// TDS 2.0's "variable-length alphanumeric" field: an alphabet's number, a length, and the characters.

#include <optional>

#include "drivers/common/gen2/gs1/bits.h"

namespace rfidd::gs1 {

/// In the alphabet that needs the fewest bits. `text` is ASCII of at most 31 characters.
void put_packed(BitWriter& out, std::string_view text);
std::optional<std::string> take_packed(BitReader& in);

}  // namespace rfidd::gs1
