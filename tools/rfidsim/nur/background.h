#pragma once

#include <functional>
#include <optional>

#include "tools/rfidsim/nur/frame.h"
#include "tools/rfidsim/nur/quirks.h"

namespace rfidsim::nur {

enum class Activity { None, Stream, ExtendedStream, Trace, AlarmStream };

constexpr bool is_stream(Activity activity) {
    return activity == Activity::Stream || activity == Activity::ExtendedStream;
}

/// The one continuous operation that runs between commands. It works in steps, each of which may end in a
/// notification.
class Background {
public:
    struct Step {
        std::optional<Bytes> notification;
        Duration air_time{};
        bool last = false;
        /// Only a stream's round has this. It is told whether the round was dropped.
        std::function<void(bool dropped)> ended{};
    };
    /// What a command that makes its way in must allow for.
    struct Interruption {
        Duration wait{};  ///< the round goes on for this long, and the command must then ask again
        std::optional<Bytes> after_reply{};
    };
    /// Is told when the operation's time is up, and must then make a last step.
    using Stepper = std::function<Step(bool expired)>;

    Background(Board& board, Tally& tally, Transmitter& transmitter)
        : board_(board), tally_(tally), transmitter_(transmitter), timer_(board.clock) {}

    /// Replaces what was running. A limit of zero is none.
    void start(Activity activity, Duration limit, Stepper stepper);
    void stop();
    Activity activity() const { return activity_; }

    /// Makes way for a command. Any step but a stream's round is cut short, and reported at once.
    Interruption suspend(CutRound cut);
    void resume();
    void drained();

private:
    void begin_step();
    /// Returns the notification.
    std::optional<Bytes> end_step(bool dropped = false);
    void report_step();

    Board& board_;
    Tally& tally_;
    Transmitter& transmitter_;
    Timer timer_;
    Activity activity_ = Activity::None;
    Stepper stepper_;
    std::optional<Time> deadline_;
    std::optional<Step> step_;
    Time step_began_{};
    bool suspended_ = false;
};

}  // namespace rfidsim::nur
