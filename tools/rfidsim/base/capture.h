#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "tools/rfidsim/base/bytes.h"

namespace rfidsim {

struct CaptureFrame {
    bool from_host = false;
    Bytes bytes;
};

/// The frames between two blank lines.
struct CaptureCase {
    /// "A1" if the comment above the first frame starts with "A1:".
    std::string name;
    std::vector<CaptureFrame> frames;
};

using Capture = std::vector<CaptureCase>;

/// Parses lines of `> hex` (from the host), `< hex` (from the reader) and `# comment`, in UTF-8 or UTF-16.
/// Throws BadInput, as "origin:line: cause".
Capture parse_capture(std::string_view content, std::string_view origin);
Capture load_capture(const std::string& path);

}  // namespace rfidsim
