#pragma once

#include <string>
#include <vector>

#include "tests/system/passages/scenario.h"
#include "tools/rfidsim/door/model.h"

namespace rfidd::test::passages {

enum class Truth { In, Out, TurnedBack, Shelf };

/// A scenario as it was played: what was heard, and what the station made of it.
struct Passage {
    struct Tag {
        rfidsim::Bytes epc;
        Truth truth = Truth::Shelf;
        std::string direction;  ///< As reported. Empty if the tag was not.
    };

    struct Read {
        std::chrono::microseconds time{};  ///< Since the cycle's start.
        std::size_t tag = 0;
        rfidsim::door::Side side{};
        double rssi = 0;
    };

    /// With the pallet's tags and then the shelf's, none of them heard yet.
    Passage(const Scenario& played, std::string door_kind);

    /// One line of JSON.
    std::string trace() const;

    Scenario scenario;
    std::string door;
    std::vector<Tag> tags;
    std::vector<Read> reads;
    std::chrono::microseconds length{};  ///< Of the cycle.
};

}  // namespace rfidd::test::passages
