#include <algorithm>
#include <future>

#include <fmt/core.h>
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "tests/system/passages/model_door.h"
#include "tests/system/passages/real_door.h"
#include "tests/system/passages/score.h"

namespace rfidd::test::passages {
namespace {

using rfidsim::door::Side;

void hear(Passage& passage, std::size_t tag, int outside, int inside, const std::string& direction) {
    passage.reads.insert(passage.reads.end(), outside, {.tag = tag, .side = Side::Outside});
    passage.reads.insert(passage.reads.end(), inside, {.tag = tag, .side = Side::Inside});
    passage.tags.at(tag).direction = direction;
}

TEST(PassageScore, SortsTagsByTheirTruthAndTheirReads) {
    Passage through({.number = 1, .inward = false, .tags = 5, .shelf_tags = 3}, "");
    hear(through, 0, 3, 3, "out");
    hear(through, 1, 3, 9, "in");
    hear(through, 2, 9, 3, "none");
    hear(through, 3, 9, 2, "out");
    hear(through, 5, 9, 9, "in");
    hear(through, 6, 1, 0, "none");
    Passage back({.number = 2, .inward = true, .tags = 1, .turn_cm = 0}, "");
    hear(back, 0, 9, 9, "in");

    Score score;
    score.add(through);
    score.add(back);
    EXPECT_THAT(score.passing, ::testing::FieldsAre(3, 2));
    EXPECT_EQ(score.opposite, 1U);
    EXPECT_THAT(score.seldom_read, ::testing::FieldsAre(1, 1));
    EXPECT_THAT(score.shelf, ::testing::FieldsAre(2, 1));
    EXPECT_THAT(score.turned_back, ::testing::FieldsAre(1, 1));
    EXPECT_EQ(score.passed_unheard, 1U);
}

TEST(PassageScore, EachLimitHoldsToTheTag) {
    const auto is_within = [](std::size_t right, std::size_t opposite, std::size_t strays) {
        Score score;
        score.passing = {1000, right + opposite};
        score.opposite = opposite;
        score.turned_back = {1000, strays};
        return score.is_within_limits();
    };
    EXPECT_TRUE(is_within(980, 1, 9));
    EXPECT_FALSE(is_within(979, 1, 9));
    EXPECT_FALSE(is_within(980, 2, 9));
    EXPECT_FALSE(is_within(980, 1, 10));
    EXPECT_FALSE(Score().is_within_limits());
}

TEST(Passages, AThousandInTheModelGetTheirDirectionsWithinTheLimits) {
    Score score;
    for (std::uint32_t index = 0; index < 1000; ++index) {
        score.add(play_in_model(Scenario::draw(1, index)));
    }
    fmt::print("{}", score.table());
    EXPECT_TRUE(score.is_within_limits());
}

TEST(Passages, EveryKindOfDoorTellsTheDirectionOfAPallet) {
    std::list<RealDoor> doors;
    std::string configuration;
    for (const std::string& kind : door_kinds) {
        configuration += doors.emplace_back(kind, fmt::format("door{}", doors.size()), 1).configuration();
    }
    Rig rig;
    rig.configure(configuration);
    rig.start();

    for (RealDoor& door : doors) {
        door.connect(rig.address());
    }
    std::vector<std::future<void>> lanes;
    lanes.reserve(doors.size());
    for (RealDoor& door : doors) {
        lanes.push_back(std::async(std::launch::async, [&door] {
            // A pallet does not wait for a daemon that is starved of processor time, so it may take a few.
            Score score;
            eventually("a tag to get its direction at\n" + door.configuration(), [&] {
                score.add(door.play({.number = 1, .inward = true, .tags = 3, .time = 3s}));
                return score.passing.directed > 0;
            });
            EXPECT_EQ(score.opposite, 0U) << door.configuration();
        }));
    }
    std::ranges::for_each(lanes, &std::future<void>::get);
}

}  // namespace
}  // namespace rfidd::test::passages
