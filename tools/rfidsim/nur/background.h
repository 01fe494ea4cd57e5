#pragma once

#include <functional>
#include <optional>

#include "tools/rfidsim/family.h"

namespace rfidsim::nur {

enum class Activity { None, Stream, ExtendedStream, Trace, AlarmStream };

/// The one continuous operation that runs between commands. It works in steps, each of which may end in a
/// notification. A request cuts the step short, so its notification falls between that request and the reply.
class Background {
public:
    struct Step {
        std::optional<Bytes> notification;
        Duration air_time{};
        bool last = false;
    };
    /// Is told when the operation's time is up, and must then make a last step.
    using Stepper = std::function<Step(bool expired)>;

    explicit Background(Board& board) : board_(board), timer_(board.clock) {}

    /// Replaces what was running. A limit of zero is none.
    void start(Activity activity, Duration limit, Stepper stepper);
    void stop();
    /// Stops only that.
    void stop(Activity activity);
    Activity activity() const { return activity_; }

    /// Makes way for a command.
    void suspend();
    void resume();
    void drained();

private:
    void begin_step();
    void end_step();

    Board& board_;
    Timer timer_;
    Activity activity_ = Activity::None;
    Stepper stepper_;
    std::optional<Time> deadline_;
    std::optional<Step> step_;
    bool suspended_ = false;
};

}  // namespace rfidsim::nur
