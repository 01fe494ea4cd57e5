#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace rfidd::ctl {

enum class Style { Plain, Bold, Dim, Good, Warning, Bad };

/// What standard output can show.
struct Screen {
    static Screen current();

    bool is_terminal = false;
    bool can_redraw = false;
    bool has_colour = false;
    bool has_unicode = false;
    std::size_t columns = std::string::npos;  ///< A pipe has no limit.
    std::size_t rows = std::string::npos;

    std::string paint(std::string_view text, Style style) const;
    /// `width` columns, of which `fraction` are filled.
    std::string bar(double fraction, std::size_t width) const;
    /// At most `width` columns of `text`, with a mark if that is not all.
    std::string shorten(std::string_view text, std::size_t width) const;
};

std::size_t width_of(std::string_view text);
/// Breaks at spaces, and inside a word only if it is wider than a line.
std::vector<std::string> wrap(std::string_view text, std::size_t width);

/// Writes to standard output, unbuffered. Throws OutputClosed.
void print(std::string_view text);
void print_line(std::string_view text);
void print_lines(std::span<const std::string> lines);
/// A line on standard error, for the person and not for the pipe.
void tell(std::string_view text);

/// Says whether all was written; if not, errno says why.
bool write_all(int fd, std::string_view text);

}  // namespace rfidd::ctl
