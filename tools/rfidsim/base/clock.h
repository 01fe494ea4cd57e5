#pragma once

#include <chrono>
#include <functional>
#include <map>
#include <optional>

namespace rfidsim {

using namespace std::chrono_literals;

using Duration = std::chrono::nanoseconds;
/// Time since the simulator started.
using Time = Duration;

class Timer;

/// Simulated time. It moves only when told to: by the main loop, which follows the real clock, or by a test.
class Clock {
public:
    Time now() const { return now_; }
    std::optional<Time> next_due() const;

    /// Moves to `target`, firing timers in order. Each sees now() as its due time, so a chain of them keeps its rate.
    void advance_to(Time target);

private:
    friend class Timer;
    using Queue = std::multimap<Time, Timer*>;

    Time now_{};
    Queue queue_;
};

/// Calls a function once, later. Starting it again or destroying it cancels the call; the function may do both.
class Timer {
public:
    explicit Timer(Clock& clock) : clock_(clock) {}
    Timer(const Timer&) = delete;
    Timer& operator=(const Timer&) = delete;
    ~Timer() { stop(); }

    void start(Duration delay, std::function<void()> action);
    void stop();
    bool running() const { return entry_.has_value(); }

private:
    friend class Clock;

    Clock& clock_;
    std::optional<Clock::Queue::iterator> entry_;
    std::function<void()> action_;
};

}  // namespace rfidsim
