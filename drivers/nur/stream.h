#pragma once

#include <functional>

#include "drivers/nur/module.h"

namespace rfidd::nur {

/// One stream after another: their start, their end, and how long they may be silent in between.
///
/// A request cancels the round that is under way, and most firmware then drops its tags. So nothing is sent to a
/// running stream but its stop. Its sign of life is that it reports every round, even an empty one.
class Stream {
public:
    explicit Stream(Module& module) : module_(module) {}

    Task<> start(Request request);
    /// Waits until `done` holds, the reader ends the stream, or it restarts. False if it falls silent instead.
    Task<bool> follow(std::function<bool()> done);
    Task<> stop();
    /// After a line fault, which leaves the stop to the next attach.
    void abandon() { state_ = State::Idle; }

    enum class Origin {
        Round,
        CutRound,   ///< The stop was on its way, so the round may not be whole.
        Straggler,  ///< It comes after the reply to the stop, too late to tell what its records hold.
        Stranger,   ///< A pin or a sensor has started an inventory.
    };
    Origin take(const StreamReport& report, Status status);
    /// The rounds of the last pass tell how long the next may take.
    void pass_complete() { longest_before_ = std::exchange(longest_, {}); }
    /// For a silence that nothing explains: it may have been a round.
    void be_more_patient() { longest_ = patience(); }

private:
    enum class State { Idle, Running, Stopping };

    Duration patience() const;
    void time_round(bool has_expired);

    Module& module_;
    State state_ = State::Idle;
    bool ended_by_reader_ = false;
    unsigned boots_ = 0;
    TimePoint started_;
    TimePoint last_report_;
    TimePoint stopped_;
    Duration longest_{};  ///< Of the rounds in this pass.
    Duration longest_before_{};
    Duration longest_ever_{};

    std::uint64_t stops_ = 0;
    std::uint64_t cut_rounds_ = 0;
    bool reports_after_stop_ = false;
};

}  // namespace rfidd::nur
