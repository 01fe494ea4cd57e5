#pragma once

// Tag memory as text, for --text.

#include "base/bytes.h"

namespace rfidd::ctl {

/// Filled up to a whole word with a NUL. Throws a usage error about `what` unless `text` is printable ASCII.
Bytes ascii_words(std::string_view text, std::string_view what);

/// Without the NULs at the end, and with \xNN for each byte that is not printable ASCII.
std::string show_ascii(ByteView memory);

/// Whether `show_ascii` needs no \xNN.
bool is_ascii(ByteView memory);

}  // namespace rfidd::ctl
