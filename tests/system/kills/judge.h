#pragma once

#include "tests/system/kills/evidence.h"

namespace rfidd::test::kills {

struct Verdict {
    /// What one consumer has of the history's events.
    struct Share {
        std::size_t missing = 0;
        std::size_t repeats = 0;
    };

    Strings violations;
    std::size_t events = 0;
    std::size_t gaps = 0;
    Share subscriber;
    Share acknowledged;
    Share listener;
    std::size_t tags_reported = 0;
    std::size_t tags_in_gaps = 0;  ///< Reported, but never arrived.

    std::string table() const;
};

/// The rules are in the usage, in main.cpp.
Verdict judge(const Evidence& evidence);

}  // namespace rfidd::test::kills
