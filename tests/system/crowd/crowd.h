#pragma once

#include "tests/system/crowd/score.h"

namespace rfidd::test::crowd {

/// One daemon, and many readers of one family side by side, each before one field of tags after another.
struct Crowd {
    FaultTraits traits;
    /// With a field's number it decides the tags and the reader's switches; with the outcomes so far, the calls.
    std::uint32_t seed = 1;
    /// Rounded up to whole fields.
    std::uint32_t operations = 20'000;
    std::uint32_t operations_per_field = 20;
    std::uint32_t first_field = 1;
    std::uint32_t lanes = 16;
    std::string daemon = program("rfidd");
    /// Leaves out Apply, and reads with a count of 0.
    bool basic = false;
    /// Keys of the simulator that are the same in every field.
    std::map<std::string, std::string> keys;

    std::uint32_t fields() const { return (operations + operations_per_field - 1) / operations_per_field; }
    /// Gives the daemon's log.
    std::string run(Score& score) const;
};

}  // namespace rfidd::test::crowd
