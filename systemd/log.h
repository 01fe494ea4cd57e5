#pragma once

#include <map>
#include <string>
#include <string_view>

#include <fmt/core.h>

#include "base/clock.h"

namespace rfidd {

/// Writes to the journal, with the reader and the port as fields, or else to standard error. Text from outside is made
/// printable. Each Log holds back repeats, so that a fault that goes on for a year does not fill the disk.
class Log {
public:
    enum class Level { Error = 3, Warning = 4, Info = 6, Debug = 7 };

    explicit Log(std::string port = {}, std::string reader = {}) : port_(std::move(port)), reader_(std::move(reader)) {}

    /// What each line on standard error begins with, if not "rfidd".
    static void set_program(const char* name);
    static void set_verbose(bool verbose);
    void set_port(std::string port) { port_ = std::move(port); }

    template <typename... Args>
    void error(fmt::format_string<Args...> format, Args&&... args) {
        write(Level::Error, fmt::format(format, std::forward<Args>(args)...));
    }
    template <typename... Args>
    void warning(fmt::format_string<Args...> format, Args&&... args) {
        write(Level::Warning, fmt::format(format, std::forward<Args>(args)...));
    }
    template <typename... Args>
    void info(fmt::format_string<Args...> format, Args&&... args) {
        write(Level::Info, fmt::format(format, std::forward<Args>(args)...));
    }
    template <typename... Args>
    void debug(fmt::format_string<Args...> format, Args&&... args) {
        write(Level::Debug, fmt::format(format, std::forward<Args>(args)...));
    }

private:
    void write(Level level, const std::string& message);
    void put(Level level, const std::string& message) const;

    std::string port_;
    std::string reader_;
    TimePoint window_start_;
    std::map<std::string, unsigned> seen_in_window_;
    std::uint64_t held_back_ = 0;
};

}  // namespace rfidd
