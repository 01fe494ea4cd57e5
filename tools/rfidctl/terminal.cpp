#include "tools/rfidctl/terminal.h"

#include <langinfo.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdlib>
#include <ranges>

#include "tools/rfidctl/failure.h"
#include "tools/rfidctl/interrupt.h"

namespace rfidd::ctl {
namespace {

std::string_view environment(const char* name) {
    const char* value = std::getenv(name);
    return value != nullptr ? value : "";
}

bool starts_character(char byte) {
    return (static_cast<unsigned char>(byte) & 0xC0U) != 0x80U;
}

std::string_view first_columns(std::string_view text, std::size_t width) {
    std::size_t end = 0;
    for (std::size_t seen = 0; end < text.size(); ++end) {
        if (starts_character(text[end]) && seen++ == width) {
            break;
        }
    }
    return text.substr(0, end);
}

}  // namespace

Screen Screen::current(int fd) {
    Screen screen;
    screen.has_unicode = std::string_view(::nl_langinfo(CODESET)) == "UTF-8";
    winsize size{};
    if (::ioctl(fd, TIOCGWINSZ, &size) == 0) {
        screen.is_terminal = true;
        screen.can_redraw = environment("TERM") != "dumb";
        screen.has_colour = screen.can_redraw && environment("NO_COLOR").empty();
        // A serial console does not know its size.
        screen.columns = size.ws_col > 0 ? size.ws_col : 80;
        screen.rows = size.ws_row > 0 ? size.ws_row : 24;
    }
    return screen;
}

std::string Screen::paint(std::string_view text, Style style) const {
    static constexpr std::array codes{0, 1, 2, 32, 33, 31};
    if (!has_colour || style == Style::Plain || text.empty()) {
        return std::string(text);
    }
    return fmt::format("\x1B[{}m{}\x1B[0m", codes.at(std::to_underlying(style)), text);
}

std::string Screen::bar(double fraction, std::size_t width) const {
    const auto filled =
        static_cast<std::size_t>(std::lround(std::clamp(fraction, 0.0, 1.0) * static_cast<double>(width)));
    std::string text;
    for (std::size_t column = 0; column < width; ++column) {
        if (column < filled) {
            text += has_unicode ? "■" : "#";
        } else {
            text += has_unicode ? "·" : ".";
        }
    }
    return text;
}

std::string Screen::shorten(std::string_view text, std::size_t width) const {
    if (width_of(text) <= width) {
        return std::string(text);
    }
    return width == 0 ? "" : std::string(first_columns(text, width - 1)) + (has_unicode ? "…" : "~");
}

std::size_t width_of(std::string_view text) {
    return std::ranges::count_if(text, starts_character);
}

std::vector<std::string> wrap(std::string_view text, std::size_t width) {
    std::vector<std::string> lines;
    width = std::max<std::size_t>(width, 1);
    while (width_of(text) > width) {
        const std::size_t space = first_columns(text, width + 1).rfind(' ');
        const bool at_space = space != std::string_view::npos && space > 0;
        lines.emplace_back(at_space ? text.substr(0, space) : first_columns(text, width));
        text.remove_prefix(lines.back().size() + (at_space ? 1 : 0));
    }
    lines.emplace_back(text);
    return lines;
}

bool write_all(int fd, std::string_view text) {
    while (!text.empty()) {
        const ssize_t count = ::write(fd, text.data(), text.size());
        if (count < 0 && errno != EINTR) {
            return false;
        }
        text.remove_prefix(std::max<ssize_t>(count, 0));
        if (!text.empty() && interruption() != 0) {
            errno = EINTR;  // The pipe is full, and the user has stopped waiting for it.
            return false;
        }
    }
    return true;
}

void print(std::string_view text) {
    if (write_all(STDOUT_FILENO, text)) {
        return;
    }
    if (errno == EPIPE || errno == EINTR) {
        throw OutputClosed();
    }
    throw Failure("Failed", "cannot write the output: " + describe_errno(errno));
}

void print_line(std::string_view text) {
    print(std::string(text) + '\n');
}

void print_lines(std::span<const std::string> lines) {
    std::string text;
    for (const std::string& line : lines) {
        text += line + '\n';
    }
    print(text);
}

void tell(std::string_view text) {
    write_all(STDERR_FILENO, std::string(text) + '\n');
}

void tell_wrapped(std::string_view text) {
    const std::size_t columns = Screen::current(STDERR_FILENO).columns;
    std::string wrapped;
    for (const auto paragraph : std::views::split(text, '\n')) {
        for (const std::string& line : wrap(std::string_view(paragraph), columns)) {
            wrapped += line + '\n';
        }
    }
    write_all(STDERR_FILENO, wrapped);
}

PassingLine::PassingLine(std::string_view text) : is_shown_(!text.empty() && Screen::current().can_redraw) {
    if (is_shown_) {
        const Screen screen = Screen::current();
        write_all(STDOUT_FILENO, screen.shorten(text, screen.columns - 1));
    }
}

PassingLine::~PassingLine() {
    if (is_shown_) {
        write_all(STDOUT_FILENO, "\r\x1B[K");
    }
}

}  // namespace rfidd::ctl
