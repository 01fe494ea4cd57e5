#pragma once

#include <string>

#include "tests/system/passages/passage.h"

namespace rfidd::test::passages {

/// How often tags got the direction that they should.
class Score {
public:
    struct Group {
        std::size_t tags = 0;
        std::size_t directed = 0;  ///< Those that were reported as `in` or `out`.
    };

    void add(const Passage& passage);

    /// 98% of `passing` are right and under 0.2% opposite, and under 1% of the others have a direction.
    bool is_within_limits() const;
    std::string table() const;

    Group passing;  ///< Those that each side read at least three times.
    std::size_t opposite = 0;

    // The others. A tag that was never heard cannot be given a direction, so it counts in none of them.
    Group shelf;
    Group turned_back;
    Group seldom_read;

    std::size_t passed_unheard = 0;

private:
    Group others() const;
};

}  // namespace rfidd::test::passages
