#include <gmock/gmock.h>

#include "daemon/ports/absentees.h"
#include "daemon/ports/detection.h"
#include "daemon/ports/retry.h"
#include "drivers/families.h"

namespace rfidd {
namespace {

TEST(Sweep, RulesOutTheUnframedFamilyThenTriesWhatWorkedLastThenTheFactorySettings) {
    const Contact last{find_family("ex10"), LineSettings{2400, Parity::Odd}};
    std::vector<std::string> order;
    for (const Attempt& each : plan_sweep(families(), {.last = last})) {
        order.push_back(fmt::format("{} {}", each.contact.family->name, each.contact.line->describe()));
    }
    order.resize(7);
    EXPECT_THAT(order, ::testing::ElementsAre("indy 115200 8N1", "ex10 2400 8O1", "nur 115200 8N1", "iur 38400 8E1",
                                              "ex10 19200 8N1", "m100 115200 8N1", "mercury 115200 8N1"));
}

TEST(Sweep, KeepsToTheHints) {
    EXPECT_EQ(describe(plan_sweep(families(), {{.family = find_family("iur"), .baud = 9600, .data_bits = 7}})),
              "iur at 9600 7E1/7N1/7O1");
    EXPECT_EQ(describe(plan_sweep(families(), {.tcp = true})), "nur, iur, ex10");
}

TEST(PortPlan, OnlyAReasonOpensAPort) {
    const std::vector<SerialDevice> devices{
        {.node = "/dev/a", .place = "known", .usb = UsbId{0x0E05, 0x0112}},
        {.node = "/dev/b", .place = "generic", .usb = UsbId{0x0403, 0x6015}},
        {.node = "/dev/c", .place = "marked", .marked_probe = true},
        {.node = "/dev/d", .place = "on-board"},
        {.node = "/dev/e", .place = "vetoed", .usb = UsbId{0x0E05, 0x0112}, .marked_ignore = true},
    };
    const auto opened = [&](std::string_view toml) {
        Config config;
        config.merge(toml, "x.toml");
        std::string keys;
        for (const auto& [key, plan] : plan_ports(devices, {config})) {
            keys += plan.open ? key + " " : "";
        }
        return keys;
    };
    EXPECT_EQ(opened(""), "known marked ");
    EXPECT_EQ(opened("probe = 'usb'"), "generic known marked ");
    EXPECT_EQ(opened("probe = 'none'\n[[reader]]\nport = '/dev/d'\n[[reader]]\nport = '/dev/e'"), "on-board ");
}

TEST(PortPlan, TheTwinOfAnAddedAdapterIsNotOpened) {
    const std::vector<SerialDevice> twins{{.node = "/dev/a", .place = "one", .adapter = "SAME"},
                                          {.node = "/dev/b", .place = "two", .adapter = "SAME"}};
    const Config config;
    for (const std::size_t present_when_added : {1, 2}) {
        const std::array added{remember_device({"/dev/a"}, twins[0], std::span(twins).first(present_when_added))};
        const auto plans = plan_ports(twins, {config, added});
        EXPECT_TRUE(plans.at("one").open);
        EXPECT_FALSE(plans.at("two").open);
    }
}

/// The pauses in milliseconds after so many misses in a row, up to where the port is given up.
std::vector<std::int64_t> pauses_after(int misses, Miss miss, const PortPlan& plan) {
    std::vector<std::int64_t> pauses;
    TimePoint now;
    Retry retry(now);
    for (TimePoint next; std::ssize(pauses) < misses && (next = retry.after(miss, plan, now)) != never; now = next) {
        pauses.push_back((next - now) / 1ms);
    }
    return pauses;
}

TEST(Retry, ALostReaderIsSweptForEveryHalfSecondHoweverLongItHasBeenSilent) {
    TimePoint now;
    Retry retry(now);
    EXPECT_FALSE(retry.sweep_is_due(now + 900ms));
    for (int sweeps = 0; sweeps < 100; ++sweeps) {
        const TimePoint end_of_sweep = now + 6s;
        now = retry.after(Miss::Lost, {}, end_of_sweep);
        ASSERT_EQ(now, end_of_sweep + 500ms);
        ASSERT_TRUE(retry.sweep_is_due(now)) << sweeps;
    }
}

TEST(Retry, ANamedPortIsTriedForEverAndEverMoreRarelyUnlessItIsAbsent) {
    using ::testing::ElementsAre;
    EXPECT_THAT(pauses_after(7, Miss::Silent, {.asked_as = "/dev/a"}),
                ElementsAre(1000, 2000, 4000, 8000, 16000, 30000, 30000));
    EXPECT_EQ(pauses_after(100, Miss::Absent, {.asked_as = "/dev/a"}), std::vector<std::int64_t>(100, 1000));
}

TEST(Retry, APortThatNobodyNamedGetsSixTriesIfAReaderIsLikelyAndElseOne) {
    EXPECT_EQ(pauses_after(100, Miss::Silent, {}).size(), 0);
    EXPECT_EQ(pauses_after(100, Miss::Silent, {.hints = {find_family("nur")}}).size(), 5);
    EXPECT_EQ(pauses_after(100, Miss::Refused, {}).size(), 5);
}

TEST(Absentees, WishesAreKeptForAMinuteAndGivenOnce) {
    Absentees absentees;
    const TimePoint gone;
    absentees.keep("prompt", {}, {.detached = true}, gone);
    absentees.keep("late", {}, {.detached = true}, gone);
    EXPECT_TRUE(absentees.take("prompt", gone + 60s).detached);
    EXPECT_FALSE(absentees.take("prompt", gone + 60s).detached);
    EXPECT_FALSE(absentees.take("late", gone + 61s).detached);
}

TEST(ReaderId, FollowsAReaderThatMovesButNotItsTwin) {
    std::vector<IdRecord> records;
    const auto none_taken = [](const std::string& /*id*/) { return false; };
    EXPECT_EQ(assign_id(records, "nur_1", "left", none_taken), "nur_1");
    EXPECT_EQ(assign_id(records, "nur_1", "right", none_taken), "nur_1");
    EXPECT_EQ(assign_id(records, "nur_1", "left", [](const std::string& id) { return id == "nur_1"; }), "nur_1_2");
    EXPECT_EQ(assign_id(records, "nur_1", "left", none_taken), "nur_1_2");
    EXPECT_EQ(assign_id(records, "nur_1", "right", none_taken), "nur_1");
}

TEST(ReaderId, TextFromAReaderCannotLeaveItsPath) {
    EXPECT_EQ(to_id("../K1/ä x\n"), "K1_x");
}

}  // namespace
}  // namespace rfidd
