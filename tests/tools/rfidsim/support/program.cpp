#include "tests/tools/rfidsim/support/program.h"

#include <fcntl.h>
#include <netinet/in.h>
#include <poll.h>
#include <spawn.h>
#include <sys/socket.h>
#include <sys/wait.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <filesystem>
#include <fstream>

#include "tools/rfidsim/base/bytes.h"
#include "tools/rfidsim/base/text.h"

namespace rfidsim::test {
namespace {

constexpr int patience_ms = 60'000;

std::optional<std::uint8_t> next_byte(const Fd& fd) {
    pollfd polled{.fd = fd.get(), .events = POLLIN, .revents = 0};
    if (poll(&polled, 1, patience_ms) != 1) {
        throw std::runtime_error("rfidsim sent nothing");
    }
    std::uint8_t byte = 0;
    return read(fd.get(), &byte, 1) == 1 ? std::optional(byte) : std::nullopt;
}

/// The end to read, then the end to write.
std::pair<Fd, Fd> make_pipe() {
    std::array<int, 2> ends{};
    checked(pipe2(ends.data(), O_CLOEXEC), "pipe");
    return {Fd(ends[0]), Fd(ends[1])};
}

Fd connect_loopback(std::uint16_t port) {
    Fd fd(checked(socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0), "socket"));
    const sockaddr_in address{AF_INET, htons(port), {htonl(INADDR_LOOPBACK)}, {}};
    // A reset can overtake the return from connect(). It then shows as a hang-up.
    if (connect(fd.get(), reinterpret_cast<const sockaddr*>(&address), sizeof address) < 0 && errno != ECONNRESET) {
        checked(-1, "connect");
    }
    return fd;
}

Fd open_pty(const std::string& path, speed_t speed, Host::Parity parity) {
    Fd fd(checked(open(path.c_str(), O_RDWR | O_NOCTTY | O_CLOEXEC), "open " + path));
    termios settings{};
    cfmakeraw(&settings);
    cfsetspeed(&settings, speed);
    settings.c_cflag |= CREAD | CLOCAL | (parity == Host::Parity::Odd ? PARODD : 0);
    settings.c_iflag |= parity == Host::Parity::None ? 0 : INPCK;
    checked(tcsetattr(fd.get(), TCSANOW, &settings), "tcsetattr");
    return fd;
}

}  // namespace

Program::Program(std::vector<std::string> arguments) {
    arguments.insert(arguments.begin(), RFIDD_BIN "/rfidsim");
    std::vector<char*> argv(arguments.size() + 1);
    std::ranges::transform(arguments, argv.begin(), [](std::string& argument) { return argument.data(); });

    Fd its_input;
    Fd its_output;
    std::tie(its_input, input_) = make_pipe();
    std::tie(output_, its_output) = make_pipe();
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, its_input.get(), STDIN_FILENO);
    posix_spawn_file_actions_adddup2(&actions, its_output.get(), STDOUT_FILENO);
    posix_spawn_file_actions_adddup2(&actions, its_output.get(), STDERR_FILENO);
    errno = posix_spawn(&pid_, argv[0], &actions, nullptr, argv.data(), environ);
    posix_spawn_file_actions_destroy(&actions);
    checked(pid_ != 0 ? 0 : -1, arguments[0]);
}

Program::~Program() {
    if (pid_ != 0) {
        kill(pid_, SIGKILL);
        waitpid(pid_, nullptr, 0);
    }
}

std::string Program::line() const {
    std::string text;
    for (auto byte = next_byte(output_); byte && *byte != '\n'; byte = next_byte(output_)) {
        text += static_cast<char>(*byte);
    }
    return text;
}

const std::string& Program::port() {
    if (port_.empty()) {
        port_ = line();
    }
    return port_;
}

void Program::tell(std::string_view text) {
    port();
    checked(static_cast<int>(write(input_.get(), text.data(), text.size())), "write");
}

std::string Program::ask(std::string_view command) {
    tell(std::string(command) + "\n");
    return line();
}

std::string Program::status(const std::string& key) {
    const std::string answer = ask("status");
    const auto words = words_of(answer);
    return std::string(Arguments(std::span(words).subspan(1)).take(key).value());
}

void Program::signal(int number) const {
    kill(pid_, number);
}

int Program::exit_status() {
    while (next_byte(output_)) {
    }
    int status = 0;
    checked(waitpid(std::exchange(pid_, 0), &status, 0), "waitpid");
    return WIFEXITED(status) ? WEXITSTATUS(status) : -1;
}

Host::Host(const std::string& port, speed_t speed, Parity parity)
    : fd_(port.starts_with("tcp://")
              ? connect_loopback(parse_number<std::uint16_t>("port", port.substr(port.rfind(':') + 1)))
              : open_pty(port, speed, parity)) {}

void Host::send(std::string_view hex) const {
    const Bytes bytes = from_hex(hex);
    checked(static_cast<int>(write(fd_.get(), bytes.data(), bytes.size())), "write");
}

std::string Host::receive(std::size_t count) const {
    Bytes bytes;
    while (bytes.size() < count) {
        const auto byte = next_byte(fd_);
        if (!byte) {
            break;
        }
        bytes.push_back(*byte);
    }
    return to_hex(bytes, " ");
}

void Host::skip_past(std::string_view hex) const {
    for (std::string seen; !seen.ends_with(hex);) {
        seen += " " + to_hex(Bytes{next_byte(fd_).value()});
    }
}

Scratch::Scratch() : directory_(std::filesystem::temp_directory_path() / "rfidsim-XXXXXX") {
    checked(mkdtemp(directory_.data()) != nullptr ? 0 : -1, directory_);
}

Scratch::~Scratch() {
    std::error_code ignored;
    std::filesystem::remove_all(directory_, ignored);
}

std::string Scratch::write(const std::string& name, std::string_view content) const {
    std::ofstream(path(name)) << content;
    return path(name);
}

}  // namespace rfidsim::test
