#include "daemon/inventory/presence.h"

#include <gmock/gmock.h>

#include "daemon/tags/tally.h"

namespace rfidd {
namespace {

Sighting numbered(std::uint32_t number) {
    return {{.epc = Epc(Builder().u32be(number).view())}};
}

TEST(Presence, ATagDepartsOnlyAfterTheTimeAndAWholePassWithoutIt) {
    Presence presence;
    Presence::Changes changes;
    presence.saw(numbered(1), changes);
    presence.saw(numbered(1), changes);
    EXPECT_EQ(changes.arrived.size(), 1);
    presence.advance(10s);
    presence.pass_complete();
    presence.expire(2s, changes);
    EXPECT_TRUE(changes.departed.empty());
    presence.pass_complete();
    presence.expire(11s, changes);
    EXPECT_TRUE(changes.departed.empty());
    presence.expire(2s, changes);
    ASSERT_EQ(changes.departed.size(), 1);
    EXPECT_EQ(changes.departed[0].last.count, 2);
}

TEST(Presence, BeyondItsLimitTheTagUnseenForLongestGoes) {
    Presence presence;
    Presence::Changes changes;
    for (std::uint32_t number = 0; number < 50'000; ++number) {
        presence.saw(numbered(number), changes);
    }
    presence.saw(numbered(0), changes);
    EXPECT_EQ(changes.crowded_out, 0);
    presence.saw(numbered(50'000), changes);
    EXPECT_EQ(changes.crowded_out, 1);
    ASSERT_EQ(changes.departed.size(), 1);
    EXPECT_EQ(changes.departed[0].last.tag.epc.hex(), "00000001");
    EXPECT_EQ(presence.present().size(), 50'000);
}

TEST(Presence, AVisitWithNoSignalStrengthPeaksAtItsFirstRead) {
    Presence presence;
    Presence::Changes changes;
    for (const auto time : {1s, 2s}) {
        presence.saw({.time = WallTime(time)}, changes);
    }
    presence.clear(changes);
    const Visit& visit = changes.departed.at(0).visit;
    EXPECT_EQ(visit.first_time, WallTime(1s));
    EXPECT_EQ(visit.peak_time, WallTime(1s));
    EXPECT_EQ(visit.peak_rssi, std::nullopt);
}

TEST(ScanTally, BeyondItsLimitTheTagUnseenForLongestGoesAndIsCounted) {
    const ReadFilter everything;
    Tally tally(everything);
    for (std::uint32_t number = 0; number < 50'002; ++number) {
        tally.add(numbered(number).tag);
    }
    EXPECT_EQ(tally.dropped(), 2);
    const std::vector<Sighting> kept = tally.sightings();
    EXPECT_EQ(kept.size(), 50'000);
    EXPECT_EQ(kept.front().tag.epc.hex(), "00000002");
}

}  // namespace
}  // namespace rfidd
