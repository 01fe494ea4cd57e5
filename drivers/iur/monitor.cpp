#include "drivers/iur/monitor.h"

#include <utility>

namespace rfidd::iur {
namespace {

constexpr Duration restart_check_interval = 1s;
constexpr Duration clock_interval = 30s;
constexpr Duration timer_tolerance = 250ms;

}  // namespace

Task<> Monitor::keep_watch() {
    if (has_announcement()) {
        device_.listener().fault(FaultKind::Hardware, std::exchange(announcement_, {}));
    }
    co_await pins_.poll_if_due();
    if (Clock::now() < next_restart_check_) {
        co_return;
    }
    next_restart_check_ = Clock::now() + restart_check_interval;
    bool restarted = co_await timer_has_restarted();
    if (!restarted) {
        restarted = co_await device_.config.has_reverted();
    }
    if (restarted) {
        forget_volatile_state();
        device_.listener().rebooted();
    }
}

Task<bool> Monitor::timer_has_restarted() {
    const TimePoint asked = Clock::now();
    const Request get_timer{Op::GetTimer};
    const auto timer = co_await device_.exchange.report_if_any(get_timer, parse_timer);
    const bool was_out_of_order = std::exchange(out_of_order_, is_out_of_order(device_.exchange.last_status()));
    if (!timer || was_out_of_order) {
        last_timer_.reset();
        co_return was_out_of_order != out_of_order_;
    }
    const std::chrono::milliseconds now = *timer;
    const auto last = std::exchange(last_timer_, TimerReading{now, Clock::now()});
    if (!last || now == last->time_of_day) {
        co_return false;
    }
    const Duration elapsed = asked - last->taken;
    const Duration tolerance = timer_tolerance + elapsed / 20;
    const bool maybe_past_midnight = last->time_of_day + (Clock::now() - last->taken) + tolerance >= 24h;
    co_return !maybe_past_midnight && now + tolerance < last->time_of_day + elapsed;
}

void Monitor::forget_timer() {
    last_timer_.reset();
    forget_clock();
}

Task<> Monitor::read_clock() {
    const Request get_date{Op::GetDate};
    clock_ = co_await device_.exchange.report_if_any(get_date, parse_clock);
    next_clock_reading_ = Clock::now() + clock_interval;
}

void Monitor::forget_volatile_state() {
    device_.config.forget();
    forget_timer();
    pins_.forget_outputs();
    delivery_.forget();
}

}  // namespace rfidd::iur
