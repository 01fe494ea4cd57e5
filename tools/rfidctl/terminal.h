#pragma once

#include <unistd.h>

#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace rfidd::ctl {

enum class Style { Plain, Bold, Dim, Good, Warning, Bad };

/// What an output can show.
struct Screen {
    static Screen current(int fd = STDOUT_FILENO);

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
/// The same for sentences, which are broken at spaces if standard error is a terminal.
void tell_wrapped(std::string_view text);

/// A line that a terminal shows for as long as this lives. A pipe gets nothing.
class PassingLine {
public:
    explicit PassingLine(std::string_view text);
    PassingLine(const PassingLine&) = delete;
    PassingLine& operator=(const PassingLine&) = delete;
    ~PassingLine();

private:
    bool is_shown_;
};

/// Says whether all was written; if not, errno says why.
bool write_all(int fd, std::string_view text);

}  // namespace rfidd::ctl
