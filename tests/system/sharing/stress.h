#pragma once

#include "tests/system/sharing/score.h"

namespace rfidd::test::sharing {

/// Several clients on one reader, on a line paced at its factory settings, beside an inventory on every antenna. The
/// configuration is reloaded now and then, and at last the daemon is stopped in the middle of it all.
struct Stress {
    std::string family;
    /// It decides each client's jobs. How they meet is up to the machine.
    std::uint32_t seed = 1;
    /// It goes on beyond this until each job has been done.
    Duration length = 8s;

    /// Gives the daemon's log.
    std::string run(Score& score) const;
};

}  // namespace rfidd::test::sharing
