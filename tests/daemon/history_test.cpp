// The history's rules, with clocks that the test sets.

#include <gmock/gmock.h>

#include "daemon/events/event_line.h"
#include "daemon/history/database.h"
#include "tools/rig/process.h"

namespace rfidd {
namespace {

using ::testing::ElementsAre;
using ::testing::IsEmpty;

class HistoryFile : public ::testing::Test {
protected:
    /// A run of the daemon begins, on a machine that has just booted.
    void open(std::uint64_t name) {
        run = name;
        last = 0;
        now.uptime = 1min;
        database.emplace(directory / "history.db", run, now);
    }

    void pass(std::chrono::milliseconds time) { now = {now.uptime + time, now.wall + time}; }

    void add(std::size_t count, std::size_t padding = 0) {
        std::vector<Record> records;
        while (records.size() < count) {
            const Position position{run, ++last};
            records.push_back(
                {.position = position, .uptime = now.uptime, .line = position.cursor() + std::string(padding, ' ')});
        }
        database->append(records, last, limits, now);
    }

    /// The events of one page, as run and number.
    test::Strings read(std::optional<Position> after) {
        page = database->read(after);
        test::Strings events;
        for (const Record& record : page.records) {
            events.push_back(fmt::format("{}/{}", record.position.run, record.position.number));
        }
        return events;
    }

    test::TemporaryDirectory directory;
    HistorySettings limits{.max_age = 10h};
    Moment now{.wall = std::chrono::sys_days(std::chrono::year(2030) / 1 / 1).time_since_epoch()};
    std::uint64_t run = 0;
    std::uint64_t last = 0;
    std::optional<Database> database;
    Page page;
};

TEST_F(HistoryFile, ACursorLeadsOnThroughLaterRuns) {
    open(7);
    add(2);
    database->finish();
    open(3);
    EXPECT_FALSE(database->follows_a_crash());
    open(5);
    EXPECT_TRUE(database->follows_a_crash());
    add(1);
    EXPECT_THAT(read(Position{7, 1}), ElementsAre("7/2", "5/1"));
    EXPECT_EQ(page.missed, std::nullopt);
    EXPECT_THAT(read(Position{5, 1}), IsEmpty());
    EXPECT_EQ(page.missed, std::nullopt);
    EXPECT_EQ(page.start, (Position{5, 1}));
}

TEST_F(HistoryFile, WhatTheCountDropsIsCounted) {
    limits.max_events = 3;
    open(1);
    add(10);
    EXPECT_THAT(read(Position{1, 2}), ElementsAre("1/8", "1/9", "1/10"));
    EXPECT_EQ(page.missed, 5);
    read(page.start);
    EXPECT_EQ(page.missed, std::nullopt);
    EXPECT_THAT(read(std::nullopt), ElementsAre("1/8", "1/9", "1/10"));
    EXPECT_EQ(page.missed, std::nullopt);
}

TEST_F(HistoryFile, LargeEventsAreDroppedByTheirSize) {
    limits.max_events = 100;
    open(1);
    add(7, 3'000'000);
    EXPECT_THAT(read(Position{1, 0}), ElementsAre("1/3"));
    EXPECT_EQ(page.missed, 2);
    add(1);
    EXPECT_THAT(read(std::nullopt), ElementsAre("1/3"));
}

TEST_F(HistoryFile, APageEndsAtEventsThatNeverReachedIt) {
    open(1);
    add(2);
    last += 4;
    add(1);
    EXPECT_THAT(read(std::nullopt), ElementsAre("1/1", "1/2"));
    EXPECT_THAT(read(Position{1, 2}), ElementsAre("1/7"));
    EXPECT_EQ(page.missed, 4);
}

TEST_F(HistoryFile, ACursorThatItNeverStoredMissesAnUnknownNumber) {
    open(1);
    add(2);
    open(2);
    add(2);
    EXPECT_THAT(read(Position{1, 3}), ElementsAre("2/1", "2/2"));
    EXPECT_EQ(page.missed, 0);
    EXPECT_THAT(read(Position{9, 1}), ElementsAre("1/1", "1/2", "2/1", "2/2"));
    EXPECT_EQ(page.missed, 0);
}

TEST_F(HistoryFile, EventsAgeWhileItIsOpenAndWhileItIsNot) {
    open(1);
    add(1);
    pass(4h);
    add(1);
    pass(5h);
    open(2);
    add(0);
    EXPECT_THAT(read(std::nullopt), ElementsAre("1/1", "1/2"));
    pass(2h);
    add(0);
    EXPECT_THAT(read(std::nullopt), ElementsAre("1/2"));
    EXPECT_EQ(database->oldest(), now.uptime - 7h);
    pass(4h);
    add(0);
    EXPECT_THAT(read(Position{1, 1}), IsEmpty());
    EXPECT_EQ(page.missed, 1);
    read(Position{1, 2});
    EXPECT_EQ(page.missed, std::nullopt);
}

TEST_F(HistoryFile, ASteppedClockNeitherDropsEventsNorKeepsThem) {
    for (const std::chrono::hours step : {9000h, -9000h}) {
        open(run + 1);
        add(1);
        now.wall += step;
        pass(9h);
        add(0);
        open(run + 1);
        add(0);
        EXPECT_EQ(read(std::nullopt).size(), 1);
        pass(2h);
        add(0);
        EXPECT_THAT(read(std::nullopt), IsEmpty());
    }
}

TEST_F(HistoryFile, AClockThatHadNotBeenSetAgesNothing) {
    const auto true_time = std::exchange(now.wall, 1min);
    open(1);
    add(1);
    now.wall = true_time;
    open(2);
    add(0);
    EXPECT_THAT(read(std::nullopt), ElementsAre("1/1"));
}

TEST(EventCursor, OnlyWhatWasGivenOutIsTaken) {
    const Position position{0xAB, 12};
    EXPECT_EQ(Resumption::parse(position.cursor()).position, position);
    const Resumption unkept = Resumption::parse(position.cursor({0xCD, 1}, 3));
    EXPECT_EQ(unkept.position, position);
    EXPECT_EQ(unkept.unseen, 3);
    for (const std::string& text : test::Strings{"", "-", "ab-12", position.cursor() + "\n", position.cursor() + ".",
                                                 "00000000000000ab-99999999999999999999", "00000000000000ab--1"}) {
        EXPECT_THROW(Resumption::parse(text), Error) << text;
    }
}

TEST(EventLines, TextStaysText) {
    std::string text;
    EventLine line(text, EventKind::Fault, "dock");
    line("message", std::string_view("\"a\\b\"\n\xFF"));
    line("rssi", -50.0);
    line.end();
    EXPECT_EQ(text, R"({"event":"fault","reader":"dock","message":"\"a\\b\"\\x0A\\xFF","rssi":-50.0})"
                    "\n");
}

}  // namespace
}  // namespace rfidd
