#pragma once

#include <algorithm>
#include <string>

#include "tools/rfidsim/base/clock.h"

namespace rfidsim {

/// Times the output that the host last switched on, as an oscilloscope would.
class PulseMeter {
public:
    explicit PulseMeter(const Clock& clock) : clock_(clock) {}

    /// `until` is when the reader will switch it off by itself.
    void switch_on(std::size_t output, Time until = Time::max()) {
        if (output != output_ || until_ <= clock_.now()) {
            since_ = clock_.now();
        }
        output_ = output;
        until_ = until;
    }
    void switch_off(std::size_t output) {
        if (output == output_) {
            switch_all_off();
        }
    }
    void switch_all_off() { until_ = std::min(until_, clock_.now()); }

    /// How long it was on, or has been so far.
    std::string microseconds() const { return std::to_string((std::min(until_, clock_.now()) - since_) / 1us); }

private:
    const Clock& clock_;
    std::size_t output_ = 0;
    Time since_{};
    Time until_{};
};

}  // namespace rfidsim
