#include "daemon/stations/cycle.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

namespace rfidd {
namespace {

class DoorCycle : public ::testing::Test {
protected:
    /// Tag `number` is read every 100 ms from `from` on. `O` and `I` are strong reads on a side, `o` and `i` weak ones.
    void hear(std::uint8_t number, std::string_view reads, Duration from = {}) {
        for (const char read : reads) {
            const TagRead tag{.epc = Epc(Bytes{0x30, number}), .rssi = read == 'O' || read == 'I' ? -50 : -62};
            cycle.add("left", read == 'O' || read == 'o' ? Side::Outside : Side::Inside, {tag}, TimePoint(from));
            from += 100ms;
        }
    }

    std::vector<std::optional<Direction>> directions(Duration length = 5s) const {
        std::vector<std::optional<Direction>> found;
        std::ranges::transform(cycle.tags(TimePoint(length)), std::back_inserter(found), &CycleTag::direction);
        return found;
    }

    Cycle cycle{TimePoint(), true};
};

using enum Direction;
using ::testing::ElementsAre;

TEST_F(DoorCycle, ATagThatGoesAgainstAPalletKeepsItsOwnDirection) {
    for (std::uint8_t number = 1; number <= 20; ++number) {
        hear(number, "oOOOiOIoIIIi");
    }
    hear(21, "iIIIoIOiOOOo");
    EXPECT_EQ(directions().front(), In);
    EXPECT_EQ(directions().back(), Out);
}

TEST_F(DoorCycle, ItsPalletSettlesADoubtfulTag) {
    const std::string_view doubtful = "OOiOIoIO";
    hear(1, doubtful);
    EXPECT_THAT(directions(), ElementsAre(None));
    hear(2, "OOOoiIII");
    hear(3, "OOOoiIII");
    hear(4, doubtful, 3s);
    EXPECT_THAT(directions(), ElementsAre(In, In, In, None));
}

TEST_F(DoorCycle, APassageMayFillItsCycle) {
    hear(1, "ooOOOOOOiOIoIIIIIIii");
    hear(2, "OiOiOOiOiOOiOiOiOOiO");
    EXPECT_THAT(directions(1950ms), ElementsAre(In, None));
}

TEST_F(DoorCycle, TurningBackAndTooFewReadsGiveNoDirection) {
    hear(1, "OOOOoiIIIIioOOO");
    hear(2, "OOOOOOII", 3s);
    EXPECT_THAT(directions(), ElementsAre(None, None));
}

TEST_F(DoorCycle, ALongVisitIsThinnedButCountedWhole) {
    hear(1, std::string(5000, 'I') + std::string(5000, 'O'));
    EXPECT_THAT(directions(2000s), ElementsAre(Out));
    EXPECT_EQ(cycle.tags(TimePoint(2000s)).at(0).strongest.count, 10'000);
}

TEST_F(DoorCycle, TwinsAreToldApartByTidAndAReadWithNoneJoinsOne) {
    for (const Bytes& tid : {Bytes(), Bytes{0xE2, 1}, Bytes{0xE2, 2}, Bytes()}) {
        cycle.add("left", Side::Inside, {{.epc = Epc(Bytes{0x30, 1}), .tid = Tid(tid)}}, TimePoint());
    }
    const std::vector<CycleTag> tags = cycle.tags(TimePoint(1s));
    ASSERT_EQ(tags.size(), 2);
    EXPECT_EQ(tags[0].strongest.tag.tid.hex(), "E201");
    EXPECT_EQ(tags[0].strongest.count + tags[1].strongest.count, 4);
}

}  // namespace
}  // namespace rfidd
