#pragma once

#include <sys/types.h>
#include <termios.h>

#include <string>
#include <string_view>
#include <vector>

#include "tools/rfidsim/io/fd.h"

// The real rfidsim, and a host for it. Whatever waits throws once it has run out of patience.
namespace rfidsim::test {

class Program {
public:
    explicit Program(std::vector<std::string> arguments);
    Program(const Program&) = delete;
    Program& operator=(const Program&) = delete;
    ~Program();

    /// The next line of its standard output or error.
    std::string line() const;
    /// The first line.
    const std::string& port();
    void tell(std::string_view text);
    std::string ask(std::string_view command);
    std::string status(const std::string& key);
    void close_input() { input_ = Fd(); }
    void signal(int number) const;
    int exit_status();

private:
    pid_t pid_ = 0;
    Fd input_;
    Fd output_;
    std::string port_;
};

/// Bytes are in hex, with a space between them.
class Host {
public:
    enum class Parity { None, Even, Odd };

    /// Opens a pty, or connects to tcp://127.0.0.1:N.
    explicit Host(const std::string& port, speed_t speed = B115200, Parity parity = Parity::None);

    void send(std::string_view hex) const;
    /// Fewer bytes if the other end hangs up.
    std::string receive(std::size_t count) const;
    /// Reads until those bytes have come.
    void skip_past(std::string_view hex) const;

private:
    Fd fd_;
};

/// A directory that is removed with all it holds.
class Scratch {
public:
    Scratch();
    Scratch(const Scratch&) = delete;
    Scratch& operator=(const Scratch&) = delete;
    ~Scratch();

    std::string path(const std::string& name) const { return directory_ + "/" + name; }
    std::string write(const std::string& name, std::string_view content) const;

private:
    std::string directory_;
};

}  // namespace rfidsim::test
