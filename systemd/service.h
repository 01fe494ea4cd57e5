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
    static void stopping();
    static void status(std::string_view text);

private:
    void feed_watchdog();

    Duration watchdog_interval_{};
    Timer watchdog_;
};

}  // namespace rfidd
