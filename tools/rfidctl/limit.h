#pragma once

#include "tools/rfidctl/command.h"

namespace rfidd::ctl {

/// When a command that could go on for ever ends: at --count or --duration, or when the user interrupts.
class Limit {
public:
    static Option count_option(std::string_view things);
    static Option duration_option();

    explicit Limit(const Arguments& arguments);

    /// The duration and interrupts count from now.
    void start();
    TimePoint end() const { return end_; }
    bool is_over() const;
    bool has_enough() const { return left_ == 0; }
    /// Counts one thing towards --count. False if there were enough already.
    bool admit();

private:
    std::optional<std::int64_t> left_;
    std::optional<Duration> duration_;
    TimePoint end_ = never;
};

}  // namespace rfidd::ctl
