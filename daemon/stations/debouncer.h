#pragma once

#include "base/watch.h"

namespace rfidd {

/// Passes an input's change on once the new level has held for a time.
class Debouncer {
public:
    Debouncer(const Executor& executor, Duration hold, std::function<void(bool level)> on_edge)
        : hold_(hold), on_edge_(std::move(on_edge)), timer_(executor, [this] { settle(); }) {}

    void changed(bool level) {
        // A change that comes alone is one, whatever we believed: the one before may have been lost.
        settled_ = timer_.armed() ? settled_ : !level;
        level_ = level;
        hold_ > Duration() ? timer_.set(Clock::now() + hold_) : settle();
    }

private:
    void settle() {
        if (std::exchange(settled_, level_) != level_) {
            on_edge_(level_);
        }
    }

    Duration hold_;
    std::function<void(bool)> on_edge_;
    Timer timer_;
    bool level_ = false;
    bool settled_ = false;
};

}  // namespace rfidd
