#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "tools/rfidsim/io/loop.h"

namespace rfidsim {

/// Lines from standard input, and to standard output. Input is read only as fast as it is taken, and may end.
class Console {
public:
    /// A longer line is cut after one more character than this.
    static constexpr std::size_t longest_line = 1 << 20;

    explicit Console(Loop& loop);

    std::optional<std::string> take_line();
    static void print(std::string_view line);

private:
    void read_input();

    Watch watch_;
    Timer retry_;
    std::string unread_;
    std::size_t line_length_ = 0;
    bool ended_ = false;
};

}  // namespace rfidsim
