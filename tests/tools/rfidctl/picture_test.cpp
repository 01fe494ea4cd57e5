#include "tools/rfidctl/picture.h"

#include <fmt/core.h>
#include <gmock/gmock.h>

namespace rfidd::ctl {
namespace {

using ::testing::AllOf;
using ::testing::Contains;
using ::testing::Each;
using ::testing::ElementsAre;
using ::testing::EndsWith;
using ::testing::HasSubstr;
using ::testing::Le;
using ::testing::Not;
using ::testing::ResultOf;
using ::testing::SizeIs;
using ::testing::StartsWith;

/// A cycle of 3.6 s, so that a column of an 80-column picture is 100 ms.
class CyclePicture : public ::testing::Test {
protected:
    static constexpr std::int64_t start = 1'798'135'507'000'000;
    static std::string epc(int number) { return fmt::format("3074257BF7194E400000{:04X}", number); }

    void hear(const std::string& tag, const std::string& reader, int ms, std::optional<double> rssi, int antenna = 1) {
        Values read{{"epc", tag}, {"reader", reader}, {"antenna", antenna}, {"time", start + ms * 1000L}};
        if (rssi) {
            read["rssi"] = *rssi;
        }
        recording.add(door, read);
    }

    /// 15 reads, which rise from -68 to -40 dBm and fall again.
    void pass(const std::string& tag, const std::string& reader, int peak_ms) {
        for (int step = -7; step <= 7; ++step) {
            hear(tag, reader, peak_ms + 100 * step, -40 - 4 * std::abs(step));
        }
    }

    void list(const std::string& tag, int count, const std::string& direction = {}) {
        tags.push_back({{"epc", tag}, {"count", count}});
        if (!direction.empty()) {
            tags.back()["direction"] = direction;
        }
    }

    std::vector<std::string> draw(std::size_t most_tags = 8) {
        report["tags"] = tags;
        return draw_cycle(report, recording, screen, most_tags);
    }

    StationInfo door{.properties = {{"Antennas", Value::Texts{"left", "right:1"}},
                                    {"Outside", Value::Texts{"left"}},
                                    {"Inside", Value::Texts{"right:1"}}}};
    Values report{{"station", "dock1"},  {"number", 7},           {"start", start},  {"end", start + 3'600'000},
                  {"started-by", "pin"}, {"stopped-by", "quiet"}, {"complete", true}};
    Value::Rows tags;
    Recording recording;
    Screen screen{.is_terminal = true, .has_unicode = true, .columns = 80};
};

TEST_F(CyclePicture, ShowsBothSidesOfEachTagOnOneScale) {
    pass(epc(1), "left", 1000);
    pass(epc(1), "right", 2000);
    list(epc(1), 30, "in");
    for (int ms = 0; ms <= 3600; ms += 200) {
        hear(epc(2), "right", ms, -60);
    }
    list(epc(2), 19, "none");
    EXPECT_THAT(draw(), ElementsAre("dock1, cycle 7: 2 tags: 1 in, 1 none",
                                    "Started by pin at 18:05:07.000Z, stopped by quiet after 3.60 s.",
                                    "EPC                              0 s       1         2         3      READS PEAK",
                                    "3074257BF7194E4000000001 outside│   ▁▂▃▄▅▆▇█▇▆▅▄▃▂▁                  │   15  -40",
                                    "  ↓ in                    inside│             ▁▂▃▄▅▆▇█▇▆▅▄▃▂▁        │   15  -40",
                                    "3074257BF7194E4000000002 outside│                                    │    0",
                                    "    none                  inside│▃ ▃ ▃ ▃ ▃ ▃ ▃ ▃ ▃ ▃ ▃ ▃ ▃ ▃ ▃ ▃ ▃ ▃▃│   19  -60",
                                    "-68 ▁▂▃▄▅▆▇█ -40 dBm"));
}

TEST_F(CyclePicture, IsAsciiUnlessTheLocaleIsUtf8) {
    screen.has_unicode = false;
    const std::string long_epc = std::string(100, 'A') + "1234";
    pass(long_epc, "right", 1000);
    list(long_epc, 15, "out");
    EXPECT_THAT(draw(), AllOf(Contains(StartsWith("~AAAAAAAAAAAAAAAAAAA1234 outside|")),
                              Contains(StartsWith("  ^ out                   inside|   .:-=+*#@#*+=-:. ")),
                              Each(Each(AllOf(::testing::Ge(' '), Le('~'))))));
}

TEST_F(CyclePicture, MarksReadsThatHaveNoRssiAndNeedsNoSides) {
    hear(epc(1), "left", 0, std::nullopt);
    hear(epc(1), "right", 250, std::nullopt);
    list(epc(1), 2);
    const auto lines = draw();
    EXPECT_EQ(lines.front(), "dock1, cycle 7: 1 tag");
    EXPECT_THAT(lines, SizeIs(4));
    EXPECT_THAT(lines.back(), AllOf(StartsWith(epc(1) + " │• • "), EndsWith(" │    2")));
}

TEST_F(CyclePicture, LeavesOutOtherAntennasAndOtherTimesAndSaysWhatItLacks) {
    hear(epc(1), "left", -1, -30);
    hear(epc(1), "left", 3601, -30);
    hear(epc(1), "right", 500, -30, 2);
    hear(epc(1), "leftmost", 500, -30);
    hear(epc(1), "left", 500, -50);
    list(epc(1), 40, "none");
    EXPECT_THAT(draw(),
                AllOf(Contains(EndsWith("│    1  -50")), Contains(EndsWith("│    0")), Contains("-66 ▁▂▃▄▅▆▇█ -50 dBm"),
                      Contains("The picture has only 1 of these tags' 40 reads.")));
}

TEST_F(CyclePicture, DrawsTheStrayAmong500Tags) {
    for (int number = 0; number < 500; ++number) {
        hear(epc(number), "left", number, -50);
        list(epc(number), 1, number == 400 ? "out" : "in");
    }
    const auto lines = draw();
    EXPECT_THAT(lines, AllOf(SizeIs(Le(23)), Contains(StartsWith(epc(400))), Contains(StartsWith(epc(6))),
                             Not(Contains(StartsWith(epc(7))))));
    EXPECT_EQ(lines.front(), "dock1, cycle 7: 500 tags: 499 in, 1 out");
    EXPECT_EQ(lines.back(), "And 492 more: 492 in. --tags 500 draws them all.");
    EXPECT_THAT(draw(500), SizeIs(1004));
    EXPECT_THAT(draw(0), SizeIs(2));
}

TEST_F(CyclePicture, FitsTheScreenHoweverLongTheCycle) {
    pass(epc(1), "left", 700);
    list(epc(1), 15, "none");
    list("", 1, "in");
    list(std::string(124, 'F'), 1, "out");
    report["complete"] = false;
    report["reason"] = "/etc/rfidd/conf.d/a-door-with-a-long-name.toml:12: the reader 'right' has no pin 'relay1'";
    for (const std::int64_t length : {-5L, 0L, 900L, 70'000L, 2'000'000L, 86'400'000'000L}) {
        report["end"] = start + length;
        for (const std::size_t columns : {40, 60, 80, 200}) {
            screen.columns = columns;
            EXPECT_THAT(draw(), Each(ResultOf(width_of, Le(columns)))) << length;
        }
    }
    EXPECT_THAT(draw(), Contains(HasSubstr("Incomplete: /etc/rfidd")));
}

TEST_F(CyclePicture, TakesAReadWithNoAntennaOnlyIfItsSideIsPlain) {
    const Values read{{"epc", epc(1)}, {"reader", "right"}, {"time", start}};
    recording.add(door, read);
    door.properties["Outside"] = Value::Texts{"right:2"};
    recording.add(door, read);
    ASSERT_EQ(recording.samples().size(), 1);
    EXPECT_TRUE(recording.samples().front().is_inside);
}

TEST_F(CyclePicture, KeepsOnlyTheLatestReads) {
    const Values read{{"epc", "01"}, {"reader", "left"}, {"time", start}};
    for (std::size_t count = 0; count < Recording::most_samples; ++count) {
        recording.add(door, read);
    }
    hear(epc(1), "left", 1, -50);
    EXPECT_EQ(recording.samples().size(), Recording::most_samples);
    recording.forget_until(start);
    EXPECT_EQ(recording.samples().size(), 1);
}

}  // namespace
}  // namespace rfidd::ctl
