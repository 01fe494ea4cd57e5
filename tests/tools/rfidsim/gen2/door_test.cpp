#include "tools/rfidsim/door/door.h"

#include <cmath>
#include <numbers>
#include <set>

#include <gmock/gmock.h>
#include <gtest/gtest.h>

namespace rfidsim::door {
namespace {

/// A door with clean curves, and an ideal reader.
struct Doorway {
    explicit Doorway(std::uint32_t seed = 1) : field(clock, seed), door(clock, field, seed) {
        configure("noise-db=0 miss=0");
    }

    void configure(std::string_view words) { door.configure(Arguments(words_of(words))); }
    std::string pass(std::string_view direction, std::string_view words) {
        return door.pass(direction, Arguments(words_of(words))).at(0).second;
    }

    /// The RSSI of each EPC.
    std::map<std::string, double> hear(unsigned antenna) {
        std::map<std::string, double> heard;
        for (const gen2::TagPtr& tag : field.inventory(antenna, {}).tags) {
            heard[to_hex(tag->epc())] = tag->rssi();
        }
        field.power_off();
        return heard;
    }

    /// When antennas 1 and 2 hear the one pallet best.
    std::array<Time, 2> peaks() {
        std::array<std::pair<double, Time>, 2> best{{{-200, {}}, {-200, {}}}};
        for (; door.moving() != 0; clock.advance_to(clock.now() + 10ms)) {
            for (const unsigned antenna : {1, 2}) {
                for (const auto& [epc, rssi] : hear(antenna)) {
                    best.at(antenna - 1) = std::max(best.at(antenna - 1), {rssi, clock.now()});
                }
            }
        }
        return {best[0].second, best[1].second};
    }

    Clock clock;
    gen2::Field field;
    Door door;
};

TEST(DoorModel, TheLevelFollowsDistanceAndBeam) {
    const double cosine = std::numbers::sqrt3 / 2;
    const Label near{.along = 1, .across = cosine};
    const Label far{.along = 1.5, .across = 2 * cosine};
    EXPECT_NEAR(near.level(Side::Inside, 0), -34.5, 0.1);
    EXPECT_NEAR(near.level(Side::Inside, 0) - far.level(Side::Inside, 0), 12.04, 0.01);
    EXPECT_DOUBLE_EQ(near.level(Side::Outside, -2), near.level(Side::Inside, 0));
    // At 90 degrees and 1.73 m, mostly reflections are left.
    EXPECT_NEAR(near.level(Side::Outside, 0), -67.2, 0.1);
}

TEST(DoorModel, APalletThatTurnsBackEndsWhereItBegan) {
    const Route route{.from = Side::Inside, .time = 1s, .turn = 0.5};
    EXPECT_DOUBLE_EQ(route.position(0ms), 3);
    EXPECT_DOUBLE_EQ(route.position(500ms), -0.5);
    EXPECT_DOUBLE_EQ(route.position(1s), 3);
}

TEST(DoorModel, TheNoiseIsTheStandardDeviation) {
    Fading fading(1);
    double heard = 0;
    double sum = 0;
    double squares = 0;
    for (int attempt = 0; attempt < 20'000; ++attempt) {
        if (const double fade = fading.draw(); std::isfinite(fade)) {
            ++heard;
            sum += fade;
            squares += fade * fade;
        }
    }
    EXPECT_NEAR(heard, 18'000, 200);
    EXPECT_NEAR(sum / heard, 0, 0.15);
    EXPECT_NEAR(std::sqrt(squares / heard), 6, 0.1);
}

TEST(Doorways, TheSideThatAPalletComesFromHearsItBestFirst) {
    Doorway way;
    way.pass("in", "ms=1000");
    const auto in = way.peaks();
    EXPECT_GT(in[1] - in[0], 250ms);
    EXPECT_EQ(way.clock.now(), 1s);
    EXPECT_TRUE(way.field.tags().empty());

    way.pass("out", "ms=1000");
    const auto out = way.peaks();
    EXPECT_GT(out[0] - out[1], 250ms);
}

TEST(Doorways, TwoSimulatorsHearWhatOneWould) {
    Doorway both(1);
    Doorway inside(2);
    inside.configure("outside=none inside=1");
    inside.field.generate(1);
    inside.field.clear();
    for (Doorway* const way : {&both, &inside}) {
        EXPECT_THAT(way->pass("in", "tags=20 number=7"), testing::StartsWith("3074257BF7194E8000011171,"));
        way->clock.advance_to(1s);
    }
    EXPECT_GT(both.hear(1).size(), 10U);
    EXPECT_GT(both.hear(2).size(), 10U);
    EXPECT_NE(both.hear(1), both.hear(2));
    EXPECT_EQ(inside.hear(1), both.hear(2));
    EXPECT_TRUE(inside.hear(2).empty());
}

TEST(Doorways, AReadHasTheLevelOfItsMomentAndNotOfItsQuery) {
    Doorway way;
    way.pass("in", "ms=1000");
    way.clock.advance_to(300ms);
    const gen2::TagPtr tag = way.field.query(1, {}).tags.at(0);
    const double at_query = tag->rssi();
    way.clock.advance_to(480ms);
    ASSERT_TRUE(way.field.acknowledge(*tag, gen2::Session::S0));
    EXPECT_LT(tag->rssi(), at_query);
    way.clock.advance_to(990ms);
    EXPECT_FALSE(way.field.acknowledge(*tag, gen2::Session::S0));
}

TEST(Doorways, AShelfIsHeardWithNoiseUntilItsTagIsMoved) {
    Doorway way;
    way.configure("noise-db=6");
    const gen2::TagPtr tag = way.field.add({.name = "box", .epc = {0x12, 0x34}});
    way.door.shelve(Arguments(words_of("names=box at-cm=0")));
    std::set<double> levels;
    for (int round = 0; round < 100; ++round) {
        way.clock.advance_to(way.clock.now() + 1min);
        for (const auto& [epc, rssi] : way.hear(1 + round % 2)) {
            levels.insert(rssi);
        }
    }
    ASSERT_GT(levels.size(), 10U);
    EXPECT_GE(*levels.begin(), -70);

    way.field.move(*tag, 0b10, -33);
    EXPECT_TRUE(way.hear(1).empty());
    EXPECT_EQ(way.hear(2).at("1234"), -33);
}

TEST(Doorways, APalletLeavesAloneTheTagsThatWereTakenOffIt) {
    Doorway way;
    const gen2::TagPtr stays = way.field.add({.name = "stays", .epc = {0x11, 0x11}});
    const gen2::TagPtr falls = way.field.add({.name = "falls", .epc = {0x22, 0x22}});
    way.pass("in", "names=stays,falls");
    way.field.remove(way.field.find(way.pass("in", "")));
    way.field.move(*falls, 0b01, -40);
    way.clock.advance_to(2s);

    EXPECT_EQ(way.door.moving(), 0U);
    EXPECT_THAT(way.field.tags(), testing::ElementsAre(stays, falls));
    EXPECT_THAT(way.hear(1), testing::ElementsAre(testing::Key("2222")));
}

TEST(Doorways, AMistakeChangesNothing) {
    Doorway way;
    EXPECT_THROW(way.configure("outside=2"), BadInput);
    EXPECT_THROW(way.pass("up", ""), BadInput);
    for (const auto* const words : {"tags=0", "tags=1001", "ms=0", "turn-cm=301", "names=nobody", "speed=3"}) {
        EXPECT_THROW(way.pass("in", words), BadInput) << words;
    }
    EXPECT_TRUE(way.field.tags().empty());
    EXPECT_EQ(way.pass("in", ""), to_hex(pallet_epc(1, 1)));
}

}  // namespace
}  // namespace rfidsim::door
