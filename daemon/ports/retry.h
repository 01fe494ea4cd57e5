#pragma once

#include "daemon/ports/plan.h"

namespace rfidd {

/// How a try to find a reader on a port has failed.
enum class Miss {
    Lost,     ///< The port has a reader, which does not answer.
    Absent,   ///< There is no such tty.
    Silent,   ///< Nothing answered.
    Refused,  ///< The port cannot be opened, or what answered cannot be used.
};

/// When a port is tried again, and how thoroughly. A new one begins whenever a reader is lost.
class Retry {
public:
    /// Most readers come back as they were, so a sweep of all line settings can wait a moment.
    explicit Retry(TimePoint now) : first_sweep_(now + 1s) {}

    bool sweep_is_due(TimePoint now) const { return now >= first_sweep_; }

    /// The time of the next try, which may be `never`.
    TimePoint after(Miss miss, const PortPlan& plan, TimePoint now) {
        ++misses_;
        // No back-off: only a sweep finds a reader whose line has changed, and its port is held open anyway.
        if (miss == Miss::Lost) {
            return now + 500ms;
        }
        const Duration back_off = std::exchange(back_off_, std::min<Duration>(2 * back_off_, 30s));
        // A port with a reader's own USB id has one, which may still be starting.
        const bool is_something_else = miss == Miss::Silent && plan.hints.family == nullptr;
        if (!plan.is_named() && (is_something_else || misses_ >= most_misses_unnamed)) {
            return never;
        }
        // Looking for a device that is not there disturbs nobody. On the full second, all ports do it in one wake-up.
        return miss == Miss::Absent ? std::chrono::floor<std::chrono::seconds>(now) + 1s : now + back_off;
    }

private:
    /// ModemManager lets go of a port within that many.
    static constexpr int most_misses_unnamed = 6;

    TimePoint first_sweep_;
    Duration back_off_ = 1s;
    int misses_ = 0;
};

}  // namespace rfidd
