#pragma once

#include <algorithm>
#include <map>
#include <string>

#include "tools/rfidsim/base/clock.h"

namespace rfidsim {

/// Times the output that the host last switched on, as an oscilloscope would, and counts the pulses of each.
class PulseMeter {
public:
    explicit PulseMeter(const Clock& clock) : clock_(clock) {}

    /// `until` is when the reader will switch it off by itself.
    void switch_on(std::size_t output, Time until = Time::max()) {
        Trace& trace = traces_[output];
        const bool rises = trace.until <= clock_.now();
        if (rises || output != output_) {
            since_ = clock_.now();
        }
        output_ = output;
        trace = {until, trace.rises + (rises ? 1 : 0)};
    }
    void switch_off(std::size_t output) { traces_[output].until = std::min(traces_[output].until, clock_.now()); }
    void switch_all_off() {
        for (const auto& [output, trace] : traces_) {
            switch_off(output);
        }
    }

    /// How long it was on, or has been so far.
    std::string microseconds() const {
        return std::to_string((std::min(trace_of(output_).until, clock_.now()) - since_) / 1us);
    }
    /// How often the host has switched it on when it was off.
    std::string rises(std::size_t output) const { return std::to_string(trace_of(output).rises); }

private:
    struct Trace {
        Time until{};
        std::uint64_t rises = 0;
    };

    Trace trace_of(std::size_t output) const { return traces_.contains(output) ? traces_.at(output) : Trace{}; }

    const Clock& clock_;
    std::map<std::size_t, Trace> traces_;
    std::size_t output_ = 0;
    Time since_{};
};

}  // namespace rfidsim
