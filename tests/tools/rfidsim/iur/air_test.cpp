#include <array>
#include <set>

#include <fmt/ranges.h>
#include <gmock/gmock.h>

#include "tests/tools/rfidsim/iur/host.h"

namespace rfidsim::iur {
namespace {

struct IurAir : IurHost {
    struct Listed {
        std::multiset<std::string> epcs;
        unsigned status = 0;
    };

    /// All pages of one inventory.
    Listed inventory() {
        Listed listed;
        do {
            const Bytes reply = from_hex(ask(listed.status == 0 ? "B0 01 00" : "B0 01 80"));
            Cursor cursor(reply);
            listed.status = cursor.u8();
            for (unsigned count = cursor.empty() ? 0 : cursor.u8(); count > 0; --count) {
                cursor.take(2);
                listed.epcs.insert(to_hex(cursor.take(cursor.u8()).subspan(2)));
            }
        } while (listed.status == 0x94);
        return listed;
    }

    std::string epcs() { return fmt::format("{}", fmt::join(inventory().epcs, " ")); }

    /// A Select on the first byte of the EPC.
    void select(unsigned target, unsigned action, std::string_view byte) {
        ASSERT_EQ(ask(fmt::format("B3 0A 00 {:02X} {:02X} 01 00000020 08 {} 00", target, action, byte)), "00");
    }

    void miss(unsigned percent) { field.conditions.miss = percent; }

    static constexpr unsigned s2 = 2;
    static constexpr unsigned s3 = 3;
    static constexpr unsigned sl = 4;
};

TEST_F(IurAir, AnInventoryMissesTagsWithoutSayingSo) {
    field.generate(100);
    miss(50);
    const Listed listed = inventory();
    EXPECT_EQ(listed.status, 0U);
    EXPECT_THAT(listed.epcs.size(), testing::AllOf(testing::Gt(30U), testing::Lt(70U)));
    miss(0);
    EXPECT_EQ(inventory().epcs.size(), 100 - listed.epcs.size());
}

TEST_F(IurAir, AListedTagFallsSilentThoughTheLastAntennaMissedIt) {
    add("1111 antennas=1,2");
    configure(16, 2, "FFFF FFFF");
    miss(50);
    for (int count = 0; count < 20; ++count) {
        ask("6A 00");
        const bool listed = ask("B0 01 10 03") != "01";
        miss(0);
        EXPECT_EQ(ask("B0 01 10 03") == "01", listed);
        miss(50);
    }
}

TEST_F(IurAir, ATagCommandMakesOneAttempt) {
    const auto tag = add("1111");
    miss(50);
    std::multiset<std::string> replies;
    for (int count = 0; count < 100; ++count) {
        replies.insert(ask("B0 24 31 02 1111 03 0000 01 02 00A2"));
    }
    EXPECT_THAT(replies.count("01"), testing::AllOf(testing::Gt(30U), testing::Lt(70U)));
    EXPECT_EQ(replies.count("00"), 100 - replies.count("01"));
    EXPECT_EQ(tag->counters().words_written, replies.count("00"));
}

TEST_F(IurAir, AnUnaddressedWriteSucceedsWhenOneOfTwoTagsIsMissed) {
    add("1111");
    add("2222");
    miss(50);
    std::set<std::string> replies;
    for (int count = 0; count < 40; ++count) {
        replies.insert(ask("B0 24 30 03 0000 01 02 00A2"));
    }
    EXPECT_THAT(replies, testing::ElementsAre("00", "01", "83"));
}

TEST_F(IurAir, TheResponseTimeCutsACrowdShortPacedOrNot) {
    field.generate(250);
    board.read_rate = 100;
    for (const bool paced : {true, false}) {
        board.paced = paced;
        const Time start = clock.now();
        const Listed first = inventory();
        EXPECT_EQ(first.status, 0x83U);
        EXPECT_EQ(first.epcs.size(), 150U);
        EXPECT_GE(clock.now() - start, 1500ms);
        const Listed rest = inventory();
        EXPECT_EQ(rest.status, 0U);
        EXPECT_EQ(rest.epcs.size(), 100U);
        run(1s);
    }
}

TEST_F(IurAir, TheSearchLimitCutsAnInventoryShortAtARandomShare) {
    field.generate(10);
    EXPECT_THROW(reader->set("search-limit", "-1"), BadInput);
    EXPECT_EQ(get("search-limit"), "0");
    set("search-limit", "4");
    const Listed first = inventory();
    EXPECT_EQ(first.status, 0x83U);
    EXPECT_EQ(first.epcs.size(), 4U);
    run(1s);
    EXPECT_NE(inventory().epcs, first.epcs);
    set("search-limit", "10");
    run(1s);
    EXPECT_EQ(inventory().status, 0U);
}

TEST_F(IurAir, TwinsAreOneDataSetUnlessMergingIsOffOrTheTidTellsThemApart) {
    add("1111");
    add("1111");
    EXPECT_EQ(epcs(), "1111");
    set("merge", "0");
    run(1s);
    EXPECT_EQ(epcs(), "1111 1111");
    set("merge", "1");
    set("idd", "epc+tid");
    run(1s);
    EXPECT_EQ(inventory().epcs.size(), 2U);
}

TEST_F(IurAir, MergedTwinsListEachAntennaOnce) {
    add("1111 antennas=1,3");
    add("1111 antennas=2,3");
    EXPECT_THAT(ask("B0 01 10 0F"), testing::MatchesRegex("0001118400040800111103"
                                                          "010032....0000020032....0000030032....0000"));
}

TEST_F(IurAir, SelectsAddUpWithEachOfTheEightActions) {
    add("AA11");
    add("BB22");
    // What is listed after the action on AA, when AA alone was set before, and when BB alone was.
    const auto listed = std::to_array<std::array<std::string_view, 2>>({{"AA11", "AA11"},
                                                                        {"AA11", "AA11 BB22"},
                                                                        {"AA11", ""},
                                                                        {"", "AA11 BB22"},
                                                                        {"BB22", "BB22"},
                                                                        {"", "BB22"},
                                                                        {"AA11 BB22", "BB22"},
                                                                        {"AA11 BB22", ""}});
    for (const unsigned target : {s2, sl}) {
        for (unsigned action = 0; action < listed.size(); ++action) {
            for (const unsigned before : {0U, 1U}) {
                select(target, 0, before == 0 ? "AA" : "BB");
                select(target, action, "AA");
                EXPECT_EQ(epcs(), listed[action][before]) << target << " " << action << " " << before;
                run(1s);
            }
        }
    }
}

TEST_F(IurAir, AMaskOfNoBitsMatchesEveryTag) {
    add("AA11");
    add("BB22");
    select(sl, 0, "AA");
    ASSERT_EQ(ask("B3 0A 00 04 00 03 000000E0 00 00"), "00");
    EXPECT_EQ(epcs(), "AA11 BB22");
    EXPECT_EQ(status("selects"), "2");
    EXPECT_EQ(status("empty-selects"), "1");
}

TEST_F(IurAir, HostSelectDecidesWhichFlagsFilter) {
    add("AA11");
    add("BB22");
    const auto after_selects = [&](std::string_view choice) {
        set("host-select", choice);
        std::vector<std::string> lists;
        for (const unsigned target : {sl, s2}) {
            run(1s);
            select(target, 0, "AA");
            lists.push_back(epcs());
        }
        return lists;
    };
    EXPECT_THAT(after_selects("filters"), testing::ElementsAre("AA11", "AA11"));
    EXPECT_THAT(after_selects("session"), testing::ElementsAre("AA11 BB22", "AA11"));
    EXPECT_THAT(after_selects("sl"), testing::ElementsAre("AA11", "AA11 BB22"));
    EXPECT_THAT(after_selects("ignored"), testing::ElementsAre("AA11 BB22", "AA11 BB22"));
}

TEST_F(IurAir, APersistenceResetThatWasDueComesBeforeASelect) {
    add("AA11");
    add("BB22");
    inventory();
    run(1s);
    select(s2, 2, "AA");
    run(1s);
    EXPECT_EQ(epcs(), "AA11");
}

TEST_F(IurAir, APersistenceResetOrRfOffAfterASelectUndoesIt) {
    add("AA11");
    add("BB22");
    inventory();
    run(300ms);
    select(s2, 0, "AA");
    run(150ms);
    EXPECT_EQ(epcs(), "AA11 BB22");
    select(s2, 0, "AA");
    ask("6A 00");
    EXPECT_EQ(epcs(), "AA11 BB22");
}

TEST_F(IurAir, ASelectOnAnotherSessionChangesNothing) {
    add("AA11");
    add("BB22");
    inventory();
    run(1s);
    select(s3, 0, "AA");
    EXPECT_EQ(epcs(), "AA11 BB22");
}

TEST_F(IurAir, AMaskOverridesAHostsSelectOnSl) {
    add("AA11");
    add("BB22");
    configure(22, 0, "08 01 0020 BB");
    select(sl, 0, "AA");
    EXPECT_EQ(epcs(), "BB22");
}

TEST_F(IurAir, AnExactIdMustBeTheWholeEpcOrReportedTid) {
    add("11112222 tid=E2801105AABBCCDD");
    const auto reaches = [&](const std::string& id) { return ask("B0 23 31" + id + "03 0000 01") != "01"; };
    EXPECT_TRUE(reaches("02 1111"));
    set("id-match", "exact");
    EXPECT_FALSE(reaches("02 1111"));
    EXPECT_TRUE(reaches("04 11112222"));
    set("idd", "epc+tid");
    EXPECT_FALSE(reaches("04 E2801105"));
    EXPECT_TRUE(reaches("08 E2801105AABBCCDD"));
    configure(4, 13, "20");
    EXPECT_TRUE(reaches("04 E2801105"));
}

}  // namespace
}  // namespace rfidsim::iur
