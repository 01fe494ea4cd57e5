#pragma once

#include <deque>
#include <functional>

#include "tools/rfidsim/m100/radio.h"

namespace rfidsim::m100 {

/// Runs the rounds of commands 22 and 27. Nothing marks their start or their end.
class Poller {
public:
    Poller(Board& board, Radio& radio, const Quirks& quirks, std::function<void(const Frame&)> send)
        : board_(board), radio_(radio), quirks_(quirks), send_(std::move(send)) {}

    void poll_once();
    /// While it runs, this only replaces the count.
    void poll(std::uint64_t rounds);
    /// Sends the little that was under way, and ends.
    void finish();
    void abort();
    /// Goes on if it was waiting for the line.
    void resume();
    /// The tags of this round that are yet to be reported never are.
    void lose_reads() { unread_.clear(); }

    bool running() const { return rounds_left_ != 0 || in_round_; }
    std::uint64_t rounds_left() const { return rounds_left_; }
    std::uint64_t rounds_run() const { return rounds_run_; }

private:
    void step();
    void step_after(Duration delay);
    void begin_round();
    void report_next();
    void end_round();

    Board& board_;
    Radio& radio_;
    const Quirks& quirks_;
    std::function<void(const Frame&)> send_;

    bool single_ = false;
    bool in_round_ = false;
    bool found_ = false;
    std::uint64_t rounds_left_ = 0;  ///< to begin
    std::uint64_t rounds_run_ = 0;
    Time round_began_{};
    std::deque<gen2::TagPtr> unread_;
    Timer timer_{board_.clock};
};

}  // namespace rfidsim::m100
