#include "tests/tools/rfidctl/console.h"

#include <fcntl.h>
#include <sys/ioctl.h>
#include <termios.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <sstream>

namespace rfidd::test {

Console::Console(const Strings& command, const Strings& environment, unsigned short columns, unsigned short rows)
    : master_(::posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC | O_NONBLOCK)) {
    const winsize size{rows, columns, 0, 0};
    if (::unlockpt(master_.get()) != 0 || ::ioctl(master_.get(), TIOCSWINSZ, &size) != 0) {
        throw std::runtime_error("cannot make a pty");
    }
    const std::string name = ::ptsname(master_.get());
    slave_ = Descriptor(::open(name.c_str(), O_RDWR | O_NOCTTY | O_CLOEXEC));
    // As its controlling terminal, the pty turns Ctrl-C into a signal.
    const Strings on_pty{"sh", "-c", R"(exec setsid --ctty env "$@" <>"$0" >&0 2>&0)", name};
    process_.emplace(on_pty + Strings{"TERM=xterm", "LC_ALL=C", "NO_COLOR="} + environment + command);
}

void Console::type(std::string_view keys) const {
    if (::write(master_.get(), keys.data(), keys.size()) != std::ssize(keys)) {
        throw std::runtime_error("the pty takes no input");
    }
}

void Console::read_available() {
    std::array<char, 4096> buffer{};
    for (ssize_t count = 0; (count = ::read(master_.get(), buffer.data(), buffer.size())) > 0;) {
        output_.append(buffer.data(), count);
    }
}

void Console::expect(const std::string& text) {
    eventually("'" + text + "' on the terminal", [&] {
        const bool running = process_->is_running();
        read_available();
        const std::size_t at = output_.find(text, expected_up_to_);
        if (at == std::string::npos && !running) {
            throw std::runtime_error("the program ended without '" + text + "': " + output_);
        }
        expected_up_to_ = at != std::string::npos ? at + text.size() : expected_up_to_;
        return at != std::string::npos;
    });
}

int Console::finish() {
    eventually("the program to end", [this] {
        read_available();
        return !process_->is_running();
    });
    read_available();
    return process_->wait();
}

Strings Console::screen() const {
    const std::size_t home = output_.rfind("\x1B[H");
    std::string text = output_.substr(home == std::string::npos ? 0 : home);
    for (std::size_t at = 0; (at = text.find('\x1B')) != std::string::npos;) {
        text.erase(at, text.find_first_of("HJKm", at) + 1 - at);
    }
    std::erase(text, '\r');
    return lines_of(text);
}

bool Console::echoes() const {
    termios modes{};
    return ::tcgetattr(master_.get(), &modes) == 0 && (modes.c_lflag & ECHO) != 0;
}

Strings lines_of(const std::string& text) {
    Strings lines;
    std::istringstream stream(text);
    for (std::string line; std::getline(stream, line);) {
        lines.push_back(line);
    }
    return lines;
}

}  // namespace rfidd::test
