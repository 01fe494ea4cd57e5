#pragma once

#include "drivers/common/gen2/gs1/scheme.h"

namespace rfidd::gs1 {

inline constexpr std::string_view tag_uri_start = "urn:epc:tag:";
inline constexpr std::string_view pure_uri_start = "urn:epc:id:";

// Neither is for a "+" scheme.
std::string tag_uri(const Parts& parts);
std::string pure_uri(const Parts& parts);

bool starts_like(std::string_view text, std::string_view start);
/// It may lack `pure_uri_start`, as it does in rfidctl's tables.
bool is_pure_uri(std::string_view text);

/// These throw InvalidArgument for a URI's syntax, and leave the values to `flaw_of`.
Parts parse_tag_uri(std::string_view uri);
/// The scheme is the first of its kind.
Parts parse_pure_uri(std::string_view uri);

}  // namespace rfidd::gs1
