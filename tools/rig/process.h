#pragma once

#include <sys/types.h>

#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "base/clock.h"
#include "base/descriptor.h"

namespace rfidd::test {

using Strings = std::vector<std::string>;

/// How long a test waits for something that must happen. It only bounds a failure, and measures nothing.
inline constexpr auto patience = 60s;

/// Asks `done` until it holds, for what no event announces. Throws, naming `what`, if it never does.
void eventually(const std::string& what, const std::function<bool()>& done);

Strings operator+(Strings first, const Strings& second);

std::string read_file(const std::filesystem::path& path);
void write_file(const std::filesystem::path& path, std::string_view content);

class TemporaryDirectory {
public:
    TemporaryDirectory();
    TemporaryDirectory(const TemporaryDirectory&) = delete;
    TemporaryDirectory& operator=(const TemporaryDirectory&) = delete;
    ~TemporaryDirectory();

    std::string operator/(std::string_view name) const { return path_ / name; }

private:
    std::filesystem::path path_;
};

/// A child that dies with this object, and with the test.
class Process {
public:
    struct Options {
        Strings environment;  ///< NAME=VALUE, on top of the test's own.
        std::optional<uid_t> user;
        std::optional<gid_t> group;
    };

    explicit Process(const Strings& command, const Options& options = {});
    Process(const Process&) = delete;
    Process& operator=(const Process&) = delete;
    ~Process();

    pid_t pid() const { return pid_; }
    void write(std::string_view text);
    void close_input() { input_ = Descriptor(); }
    /// The next line of standard output. Throws at its end.
    std::string read_line();
    std::string read_to_end();
    /// All of standard error so far.
    std::string errors() const;
    void wait_for_errors(const std::string& text) const;

    void signal(int number) const;
    /// The exit status, or 128 and the signal.
    int wait();
    bool is_running();

    std::size_t open_descriptors() const;
    /// Even if the file has been deleted since.
    bool holds_open(const std::string& path) const;
    /// A number from /proc/PID/status, such as VmRSS.
    std::size_t status_field(const std::string& name) const;

private:
    bool read_more();

    pid_t pid_ = -1;
    std::optional<int> status_;
    Descriptor input_;
    Descriptor output_;
    Descriptor errors_;
    std::string unread_;
};

struct Outcome {
    int status = 0;
    std::string output;
    std::string errors;
};

Outcome run(const Strings& command, const Process::Options& options = {}, std::string_view input = {});

}  // namespace rfidd::test
