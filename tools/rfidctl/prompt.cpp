#include "tools/rfidctl/prompt.h"

#include <fcntl.h>
#include <termios.h>

#include <array>

#include "base/descriptor.h"
#include "base/text.h"
#include "base/text_file.h"
#include "tools/rfidctl/failure.h"
#include "tools/rfidctl/interrupt.h"
#include "tools/rfidctl/terminal.h"

namespace rfidd::ctl {
namespace {

constexpr std::size_t largest_secret_file = 1 << 16;

/// A question that goes to a file would look like a hang.
bool can_ask() {
    return ::isatty(STDIN_FILENO) != 0 && ::isatty(STDERR_FILENO) != 0;
}

std::string trimmed(const std::string& text) {
    constexpr std::string_view blank = " \t\r\n";
    const std::size_t first = text.find_first_not_of(blank);
    return first == std::string::npos ? "" : text.substr(first, text.find_last_not_of(blank) - first + 1);
}

std::string read_answer(std::string_view question) {
    write_all(STDERR_FILENO, question);
    std::string line;
    for (char character = 0; character != '\n'; line += character) {
        std::array<pollfd, 1> input{{{STDIN_FILENO, POLLIN, 0}}};
        poll_unless_interrupted(input, never);
        if (interruption() != 0 || ::read(STDIN_FILENO, &character, 1) != 1) {
            tell("");
            throw Failure("Cancelled", "nothing was done");
        }
    }
    return trimmed(line);
}

class HiddenInput {
public:
    HiddenInput() {
        catch_interrupts();
        ::tcgetattr(STDIN_FILENO, &before_);
        termios hidden = before_;
        hidden.c_lflag = (hidden.c_lflag & ~ECHO) | ECHONL;
        ::tcsetattr(STDIN_FILENO, TCSAFLUSH, &hidden);
    }
    HiddenInput(const HiddenInput&) = delete;
    HiddenInput& operator=(const HiddenInput&) = delete;
    ~HiddenInput() { ::tcsetattr(STDIN_FILENO, TCSANOW, &before_); }

private:
    termios before_{};
};

}  // namespace

void confirm(const Arguments& arguments, std::string_view consequence) {
    if (arguments.has("--yes")) {
        return;
    }
    if (!can_ask()) {
        throw misuse("{}\nThere is no terminal to ask on, so nothing was done. To go ahead, add --yes.", consequence);
    }
    const std::string answer = read_answer(fmt::format("{}\nGo ahead? [y/N] ", consequence));
    if (!equal_ignoring_case(answer, "y") && !equal_ignoring_case(answer, "yes")) {
        throw Failure("Cancelled", "nothing was done");
    }
}

std::string ask_secret(std::string_view what, std::string_view alternative) {
    if (!can_ask()) {
        throw misuse("there is no terminal to ask for the {} on; use {}", what, alternative);
    }
    const HiddenInput hidden;
    return read_answer(fmt::format("Enter the {}: ", what));
}

std::string read_secret(const std::string& path) {
    const Descriptor file(path == "-" ? ::dup(STDIN_FILENO) : ::open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NOCTTY));
    std::string bytes(largest_secret_file, '\0');
    std::size_t size = 0;
    for (ssize_t count = 1; count > 0 && size < bytes.size(); size += count) {
        count = file ? ::read(file.get(), &bytes[size], bytes.size() - size) : -1;
        if (count < 0) {
            throw misuse("cannot read {}: {}", quote(path), describe_errno(errno));
        }
    }
    std::string secret = size < bytes.size() ? trimmed(decode_text(bytes.substr(0, size))) : "";
    if (secret.empty() || printable(secret) != secret) {
        throw misuse("{} must hold the value on one line, and nothing else", quote(path));
    }
    return secret;
}

}  // namespace rfidd::ctl
