#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace rfidd {

/// UTF-8 from text as editors save it: with a byte-order mark, or in UTF-16. Throws InvalidArgument.
std::string decode_text(std::string_view bytes);

/// The decoded content, or nothing if there is no such file. Throws InvalidArgument, with the file's name, if it cannot
/// be read or is larger than 1 MiB.
std::optional<std::string> read_text_file(const std::string& path);

}  // namespace rfidd
