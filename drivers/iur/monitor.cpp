#include "drivers/iur/monitor.h"

#include <utility>

namespace rfidd::iur {
namespace {

constexpr Duration restart_check_interval = 1s;
constexpr Duration timer_tolerance = 250ms;

}  // namespace

Task<> Monitor::keep_watch() {
    if (pins_.poll_is_due()) {
        co_await pins_.read_inputs();
    }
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
    const Reply reply = co_await device_.exchange.ask(get_timer);
    if (reply.status != Status::Ok) {
        co_return false;
    }
    const auto now = parse_timer(reply.data);
    const auto last = std::exchange(last_timer_, TimerReading{now, Clock::now()});
    if (!last || now == last->time_of_day) {
        co_return false;
    }
    const Duration elapsed = asked - last->taken;
    const Duration tolerance = timer_tolerance + elapsed / 20;
    const bool maybe_past_midnight = last->time_of_day + (Clock::now() - last->taken) + tolerance >= 24h;
    co_return !maybe_past_midnight && now + tolerance < last->time_of_day + elapsed;
}

void Monitor::forget_volatile_state() {
    device_.config.forget();
    last_timer_.reset();
    pins_.forget_outputs();
    delivery_.forget();
}

}  // namespace rfidd::iur
