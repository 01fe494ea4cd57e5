#include "tools/rfidsim/base/clock.h"

#include <algorithm>
#include <utility>

namespace rfidsim {

std::optional<Time> Clock::next_due() const {
    return queue_.empty() ? std::nullopt : std::optional(queue_.begin()->first);
}

void Clock::advance_to(Time target) {
    while (!queue_.empty() && queue_.begin()->first <= target) {
        const auto [due, timer] = *queue_.begin();
        now_ = std::max(now_, due);
        const std::function<void()> action = std::move(timer->action_);
        timer->stop();
        action();
    }
    now_ = std::max(now_, target);
}

void Timer::start(Duration delay, std::function<void()> action) {
    stop();
    action_ = std::move(action);
    entry_ = clock_.queue_.emplace(clock_.now() + delay, this);
}

void Timer::stop() {
    if (entry_) {
        clock_.queue_.erase(*entry_);
        entry_.reset();
    }
    action_ = nullptr;
}

}  // namespace rfidsim
