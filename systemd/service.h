#pragma once

#include <string_view>

#include "base/watch.h"

namespace rfidd {

/// Keeps systemd informed, and does nothing when there is none. The watchdog is fed from the event loop, so a loop that
/// hangs gets the daemon restarted.
class Service {
public:
    explicit Service(const Executor& executor);

    static void ready();
    static void reloading();
    /// From now on it keeps asking for more time, so that only a daemon that hangs is killed.
    void stopping();
    static void status(std::string_view text);

private:
    void feed_watchdog();

    Duration watchdog_interval_{};
    Timer watchdog_;
    Timer extension_;
};

}  // namespace rfidd
