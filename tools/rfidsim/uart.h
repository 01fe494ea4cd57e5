#pragma once

#include <deque>

#include "tools/rfidsim/family.h"

namespace rfidsim {

/// Bytes on their way, and the settings they were sent with.
struct Burst {
    Bytes bytes{};
    Line line{};
    Duration delay{};                   ///< the line stays idle this long first
    std::optional<Duration> absence{};  ///< the reader vanishes when this point is reached
    bool echo = false;                  ///< the host's own bytes, which suit it at any speed
};

/// One direction of a serial line. It hands on what it is given at the line's rate, about a millisecond at a time.
class Uart {
public:
    Uart(Clock& clock, bool paced, std::function<void(Burst)> deliver)
        : timer_(clock), paced_(paced), deliver_(std::move(deliver)) {}

    /// Delivers nothing before it returns.
    void push(Burst burst);
    /// Empties the line, and returns what was still on it.
    std::deque<Burst> take_all();
    std::size_t waiting() const { return waiting_; }

private:
    void start_next();
    void finish(std::size_t count);

    Timer timer_;
    bool paced_;
    std::function<void(Burst)> deliver_;
    std::deque<Burst> queue_;
    std::size_t waiting_ = 0;
};

/// A start bit, eight data bits, parity if any, and a stop bit.
inline Duration byte_time(Line line) {
    return Duration(line.parity == Parity::None ? 10s : 11s) / line.baud;
}

}  // namespace rfidsim
