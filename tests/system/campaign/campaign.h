#pragma once

#include "tests/system/campaign/tally.h"
#include "tests/system/campaign/traits.h"

namespace rfidd::test {

/// Without `eavesdrop` the bus would swallow a second reply to one call.
inline constexpr const char* passes_every_reply =
    R"(<policy context="default"><allow own="*"/><allow send_destination="*" eavesdrop="true"/><allow eavesdrop="true"/>
       </policy><limit name="max_replies_per_connection">10000</limit>)";

/// One daemon, with many readers of one family that suffer faults side by side, and one that is left in peace.
/// Up to five faults strike a reader at a time while clients read, write, lock and kill, and then every tag is compared
/// with the answers. A fault counts only if it struck. A change of line settings goes to any documented rate and parity
/// while the reader streams, and then back. The daemon has noticed a fault when it resynchronises, or else when it next
/// speaks to the reader. The times of recovery need processor time to spare.
struct Campaign {
    FaultTraits traits;
    /// It decides the faults, the calls and the tags. Where exactly a fault lands also depends on the scheduler.
    std::uint32_t seed = 1;
    /// At least so many strike, and at least one of each kind.
    std::size_t faults = 0;
    std::uint32_t lanes = 16;
    /// Whether recovery is held against the clock.
    bool timed = false;

    /// Gives the daemon's log.
    std::string run(Tally& tally) const;
};

}  // namespace rfidd::test
