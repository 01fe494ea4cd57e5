#pragma once

#include <vector>

#include "tools/rfidsim/m100/settings.h"

namespace rfidsim::m100 {

/// What the Select and the Query do on the air. The firmware sends both as they are, whether they fit or not.
class Radio {
public:
    Radio(Board& board, const Settings& settings, const Quirks& quirks)
        : board_(board), settings_(settings), quirks_(quirks) {}

    /// Begins a round, and gives the tags that have a slot to themselves.
    std::vector<gen2::TagPtr> begin_round();
    /// The tags that would answer a tag command. The one that does is first.
    std::vector<gen2::TagPtr> contenders();
    /// False if the tag has left.
    bool acknowledge(gen2::Tag& tag) { return board_.field.acknowledge(tag, query().session); }
    /// Takes the power from the tags, unless the host has switched the carrier on.
    void rest();

    std::uint8_t channel() const;
    /// The reply to F2 or F3.
    Bytes scan(Code code) const;

    /// Command 04 has switched it off, until the next tag command.
    bool idle = false;

private:
    gen2::Query query() const;
    /// Sends the Select if `selecting`. False if no tag can answer.
    bool prepare(bool selecting);

    Board& board_;
    const Settings& settings_;
    const Quirks& quirks_;
    Random hops_{0};
    std::uint64_t hop_ = 0;
};

}  // namespace rfidsim::m100
