#pragma once

#include <algorithm>
#include <string>
#include <utility>

#include "base/clock.h"

namespace rfidd::mqtt {

/// When to try again after a failure, and whether that failure is worth a message.
class Retry {
public:
    static constexpr Duration first_pause = 100ms;
    static constexpr Duration longest_pause = 5s;

    /// Gives whether the cause differs from the last.
    bool failed(const std::string& cause) {
        due_ = Clock::now() + std::exchange(pause_, std::min(2 * pause_, longest_pause));
        return std::exchange(cause_, cause) != cause;
    }
    void succeeded() { *this = {}; }

    bool is_failing() const { return !cause_.empty(); }
    TimePoint due() const { return due_; }

private:
    Duration pause_ = first_pause;
    TimePoint due_;
    std::string cause_;
};

}  // namespace rfidd::mqtt
