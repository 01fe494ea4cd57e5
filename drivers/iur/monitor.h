#pragma once

#include <optional>

#include "drivers/iur/delivery.h"
#include "drivers/iur/pins.h"

namespace rfidd::iur {

/// Looks after what the reader does not announce: its inputs, its clock, and a restart.
class Monitor {
public:
    Monitor(Device& device, Pins& pins, Delivery& delivery) : device_(device), pins_(pins), delivery_(delivery) {}

    /// Asks only what is due, so it may be called at any rate.
    Task<> keep_watch();
    /// The system timer has no battery, so a restart sets it back. A reader that has gone out of order since it was
    /// last asked, or has come back, has restarted too.
    Task<bool> timer_has_restarted();
    /// Before the timer is set, or that would pass for a restart.
    void forget_timer();
    /// What the reader's clock showed when it was last read. Nothing if the reader does not tell.
    const std::optional<ReaderTime>& clock() const { return clock_; }
    bool clock_is_due() const { return Clock::now() >= next_clock_reading_; }
    Task<> read_clock();
    void forget_clock() { next_clock_reading_ = {}; }
    /// All that the reader loses when it restarts.
    void forget_volatile_state();
    /// Has the next `keep_watch` report a fault. While the reader is being attached, nobody listens yet.
    void announce(std::string fault) { announcement_ = std::move(fault); }
    bool has_announcement() const { return !announcement_.empty(); }

private:
    struct TimerReading {
        std::chrono::milliseconds time_of_day;
        TimePoint taken;
    };

    Device& device_;
    Pins& pins_;
    Delivery& delivery_;
    TimePoint next_restart_check_;
    std::optional<TimerReading> last_timer_;
    std::optional<ReaderTime> clock_;
    TimePoint next_clock_reading_;
    bool out_of_order_ = false;
    std::string announcement_;
};

}  // namespace rfidd::iur
