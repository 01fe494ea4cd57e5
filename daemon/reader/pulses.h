#pragma once

#include "drivers/common/contract/driver.h"

namespace rfidd {

/// The outputs that are to go back to their other level.
class Pulses {
public:
    /// Sets an output, and ends the pulse that it was in. `by_reader` is Capability::TimedOutput.
    Task<> set_pin(Driver& driver, std::string pin, bool level, std::optional<Duration> length, bool by_reader);
    /// When `end_until` next has something to do.
    TimePoint next_end() const;
    /// Ends those that would be over by `time`. One that fails by a fault on the line is kept for the next try.
    Task<> end_until(Driver& driver, TimePoint time);

private:
    struct Pulse {
        bool level = false;
        TimePoint end;
        bool by_reader = false;
    };

    std::map<std::string, Pulse> pulses_;
};

}  // namespace rfidd
