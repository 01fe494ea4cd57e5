#include "tools/rfidsim/io/console.h"

#include <poll.h>

#include <array>
#include <csignal>
#include <cstdio>

namespace rfidsim {

Console::Console(Loop& loop) : watch_(loop, [this](int) { read_input(); }), retry_(loop.clock()) {
    // A background job that reads its terminal then gets EIO, and is not stopped.
    std::signal(SIGTTIN, SIG_IGN);
    watch_.set(STDIN_FILENO, POLLIN);
}

std::optional<std::string> Console::take_line() {
    const std::size_t end = unread_.find('\n');
    if (end == std::string::npos) {
        if (!ended_ && !retry_.running()) {
            watch_.set(STDIN_FILENO, POLLIN);
        }
        return std::nullopt;
    }
    std::string line = unread_.substr(0, end);
    unread_.erase(0, end + 1);
    for (const std::string_view mark : {"\xEF\xBB\xBF", "\xFF\xFE", "\xFE\xFF"}) {
        if (line.starts_with(mark)) {
            line.erase(0, mark.size());
        }
    }
    return line;
}

void Console::print(std::string_view line) {
    std::fwrite(line.data(), 1, line.size(), stdout);
    std::fputc('\n', stdout);
    std::fflush(stdout);
}

void Console::read_input() {
    watch_.clear();
    std::array<char, 4096> buffer{};
    const ssize_t count = read(STDIN_FILENO, buffer.data(), buffer.size());
    if (count < 0 && (errno == EIO || errno == EAGAIN)) {
        retry_.start(250ms, [] {});
    } else if (count <= 0) {
        ended_ = true;
        unread_ += line_length_ != 0 ? "\n" : "";
    } else {
        for (const char letter : std::string_view(buffer.data(), count)) {
            // Commands are ASCII, so dropping zeros is all it takes to read them in UTF-16.
            if (letter == '\n' || (letter != '\0' && line_length_ <= longest_line)) {
                unread_ += letter;
                line_length_ = letter == '\n' ? 0 : line_length_ + 1;
            }
        }
    }
}

}  // namespace rfidsim
