#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace rfidd {

/// A place in the history: just after the event with that number. Each run of the daemon draws a random name and counts
/// from 1, so no crash, lost file or restored backup can make a position come up twice.
struct Position {
    std::uint64_t run = 0;
    std::uint64_t number = 0;

    Position next() const { return {run, number + 1}; }
    std::string cursor() const;
    /// The cursor of an event that is made for one subscriber and is not kept. `unique` sets it apart from all others
    /// at this position, and `more` such events belong with it.
    std::string cursor(Position unique, std::uint64_t more) const;

    bool operator==(const Position&) const = default;
};

/// What a cursor says.
struct Resumption {
    Position position;
    std::uint64_t unseen = 0;  ///< Events that came after it and were not kept.

    /// Throws InvalidArgument.
    static Resumption parse(std::string_view cursor);
};

}  // namespace rfidd
