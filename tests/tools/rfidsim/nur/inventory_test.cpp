#include <set>

#include "tests/tools/rfidsim/nur/fixture.h"

namespace rfidsim::nur {
namespace {

using NurInventory = NurTest;
using NurStream = NurTest;

/// The EPCs in inventory notifications without read data.
std::set<std::string> streamed_epcs(const Payloads& notifications) {
    std::set<std::string> epcs;
    for (const std::string& notification : notifications) {
        const Bytes bytes = from_hex(notification);
        Cursor in(bytes);
        for (in.take(7); !in.empty();) {
            epcs.insert(to_hex(in.take(in.u8()).subspan(12)));
        }
    }
    return epcs;
}

/// The reply to an inventory (section 7.3.6).
struct SearchReply {
    explicit SearchReply(const std::string& payload) {
        const Bytes bytes = from_hex(payload);
        Cursor in(bytes);
        in.u8();
        status = in.u8();
        found = in.le16();
        in.le16();
        rounds = in.u8();
        collisions = in.le16();
        q = in.u8();
    }

    unsigned status = 0;
    unsigned found = 0;
    unsigned rounds = 0;
    unsigned collisions = 0;
    unsigned q = 0;
};

/// Two tags with one EPC, which inventory+read could tell apart. The one with AAAA is heard first.
struct NurTwins : NurTest {
    NurTwins() {
        add("1111 user=AAAA antennas=1 rssi=-70");
        add("1111 user=BBBB antennas=2 rssi=-40");
        set("antenna-mask", "3");
        ask("41 01 00 03 00000000 01");
    }
};

TEST_F(NurTwins, AreOneRecordWithTheDataOfTheFirstOrTheLast) {
    EXPECT_EQ(SearchReply(ask("31")).found, 1);
    EXPECT_TRUE(ask("07 01").ends_with("11 11 AA AA"));
    set("merge-keeps", "last");
    EXPECT_EQ(SearchReply(ask("31")).found, 1);
    EXPECT_TRUE(ask("07 01").ends_with("11 11 BB BB"));
}

TEST_F(NurTwins, AreOneRecordInAStreamToo) {
    ask("39 00");
    const std::string notification = listen(100ms).at(0);
    EXPECT_TRUE(notification.ends_with("11 11 AA AA")) << notification;
    EXPECT_FALSE(notification.contains("BB BB")) << notification;
}

TEST_F(NurTwins, AreTwoRecordsWithoutMerging) {
    set("merge", "none");
    EXPECT_EQ(SearchReply(ask("31")).found, 2);
}

TEST_F(NurTwins, MergeByDataThatIsReadInPlaceOfTheEpc) {
    add("2222 user=AAAA");
    ask("41 01 01 03 00000000 01");
    ask("31");
    EXPECT_EQ(ask("06 01"), "06 00 03 00 AA AA 03 01 BB BB");
}

TEST_F(NurInventory, AnAutomaticQCollidesOnItsWayThroughACrowd) {
    field.generate(300);
    const SearchReply reply(ask("31 00 00 00"));
    EXPECT_EQ(reply.found, 300);
    EXPECT_GT(reply.rounds, 4);
    EXPECT_GT(reply.collisions, 150);
    EXPECT_LT(reply.q, 6);
    EXPECT_LT(clock.now(), 300 * board.read_time() + 4ms);
}

TEST_F(NurInventory, FixedRoundsLeaveTagsUnheardButQIsRemembered) {
    field.generate(300);
    set("no-tag-counters", "1");
    EXPECT_EQ(ask("31 00 00 01"), "31 20 00 00 00 00 01 10 00 04");
    const SearchReply reply(ask("31 00 00 02"));
    EXPECT_EQ(reply.rounds, 2);
    EXPECT_EQ(reply.q, 8);
    EXPECT_GT(reply.found, 50);
    EXPECT_LT(reply.found, 200);
}

TEST_F(NurInventory, AFullBufferCutsItShort) {
    field.generate(100);
    set("tag-buffer", "10");
    const SearchReply reply(ask("31 00 02"));
    EXPECT_EQ(reply.status, 0x1F);
    EXPECT_EQ(reply.found, 10);
    EXPECT_LT(clock.now(), 15 * board.read_time());
    EXPECT_EQ(field.query(1, {.session = gen2::Session::S2}).tags.size(), 89);
}

TEST_F(NurInventory, ASearchLimitCountsTheTagsThatAreLeftAsCollisions) {
    field.generate(5);
    add("1111 antennas=2");
    set("antenna-mask", "3");
    set("search-limit", "2");
    EXPECT_EQ(ask("31 0F 00"), "31 00 02 00 02 00 01 04 00 0F");
    set("search-limit", "6");
    EXPECT_EQ(ask("31 0F 00"), "31 00 04 00 06 00 01 00 00 0F");
}

TEST_F(NurInventory, Session0PersistsFromTheEndOfTheCommand) {
    field.conditions.s0_persistence = 200ms;
    field.generate(100);
    EXPECT_EQ(SearchReply(ask("31")).found, 100);
    run(150ms);
    EXPECT_EQ(ask("31"), "31 20");
    run(250ms);
    EXPECT_EQ(SearchReply(ask("31")).status, 0);
}

TEST_F(NurStream, OneRoundAtATimeStillReadsACrowdAtTheReadRate) {
    field.generate(500);
    ask("39 00 00 01");
    run(10s);
    EXPECT_GT(board.counters.reads_sent, 9 * board.read_rate);
}

TEST_F(NurInventory, AnEmptyFieldIsStatus20) {
    EXPECT_EQ(ask("31"), "31 20");
    set("no-tag-counters", "1");
    EXPECT_EQ(ask("31 04 00 02"), "31 20 00 00 00 00 02 00 00 04");
}

TEST_F(NurInventory, FlagsBadParameters) {
    EXPECT_EQ(ask("31 10 04"), "31 05 03");
    EXPECT_EQ(ask("31 04"), "31 05 08");
    EXPECT_EQ(ask("32 00 00 00 08 00 00 20000000 08 11"), "32 05 04");
    EXPECT_EQ(ask("32 00 00 00 08 01 00 20000000 10 11"), "32 05 08");
    EXPECT_EQ(ask("3B 00 00 00 00 0000 00 00 09"), "3B 05 08");
    EXPECT_EQ(ask("3B 02"), "3B 05");
}

TEST_F(NurInventory, ASmallQLosesTagsToCollisions) {
    field.generate(50);
    set("no-tag-counters", "1");
    EXPECT_EQ(ask("31 01 00 01"), "31 20 00 00 00 00 01 02 00 01");
    EXPECT_TRUE(ask("31").starts_with("31 00 32 00 32 00"));
}

TEST_F(NurInventory, TagsStayQuietInSession2UntilReset) {
    add("1111");
    EXPECT_TRUE(ask("31 00 02").starts_with("31 00"));
    EXPECT_EQ(ask("31 00 02"), "31 20");
    EXPECT_EQ(ask("3A 02 01"), "3A 00");
    EXPECT_TRUE(ask("31 00 02").starts_with("31 00"));
    set("target", "2");
    EXPECT_TRUE(ask("31 00 02").starts_with("31 00"));
}

TEST_F(NurInventory, SelectsByMaskOrItsInverse) {
    add("1111");
    add("2222");
    ask("32 00 00 00 08 01 01 20000000 08 11");
    EXPECT_EQ(ask("06 01"), "06 00 03 00 22 22");
    ask("32 00 00 00 0C 01 02 2000000000000000 08 11");
    EXPECT_EQ(ask("06 01"), "06 00 03 00 11 11");
    ask("3B 00 00 00 00 0000 00 02 01 00 04 00 01 20000000 08 11");
    EXPECT_EQ(ask("06 01"), "06 00 03 00 22 22");
}

TEST_F(NurInventory, UsesTheEnabledAntennas) {
    add("1111 antennas=1");
    add("3333 antennas=3");
    ask("31");
    EXPECT_EQ(ask("06 01"), "06 00 03 00 11 11");
    set("antenna-mask", "5");
    ask("31");
    EXPECT_EQ(ask("06 01"), "06 00 03 00 11 11 03 02 33 33");
    set("antenna", "2");
    ask("31");
    EXPECT_EQ(ask("06 01"), "06 00 03 02 33 33");
    set("antenna", "1");
    EXPECT_EQ(ask("31"), "31 61");
}

TEST_F(NurInventory, FiltersByRssiAndEpcLength) {
    add("1111 rssi=-70");
    add("2222 rssi=-50");
    add("33333333 rssi=-50");
    set("inventory-rssi", "-60,0");
    set("epc-length", "2");
    ask("31");
    EXPECT_EQ(ask("06"), "06 00 03 00 22 22");
}

TEST_F(NurInventory, ReportsAFullBuffer) {
    field.generate(700);
    EXPECT_TRUE(ask("31").starts_with("31 1F B8 02 B8 02"));
    EXPECT_EQ(from_hex(ask("07 01")).size(), 2 + 696 * 25);
    EXPECT_EQ(board.counters.reads_sent, 696);
}

TEST_F(NurInventory, ReadsAlongAndLeavesOutTagsThatCannotBeRead) {
    add("1111 user=ABCD1234");
    add("2222 user=ABCD");
    EXPECT_EQ(ask("41 01 01 03 01000000 21"), "41 05");
    ask("41 01 01 03 01000000 01");
    EXPECT_EQ(ask("41"), "41 00 01 01 03 01 00 00 00 01");
    ask("31");
    EXPECT_EQ(ask("06 01"), "06 00 03 00 12 34");
    ask("41 00");
    ask("31");
    const std::string both = ask("06 01");
    EXPECT_TRUE(both == "06 00 03 00 11 11 03 00 22 22" || both == "06 00 03 00 22 22 03 00 11 11") << both;
}

TEST_F(NurInventory, CountsAsRunningForAMomentAfterAPoll) {
    ask("31");
    EXPECT_TRUE(reader->status().inventory);
    run(400ms);
    EXPECT_FALSE(reader->status().inventory);
}

TEST_F(NurStream, StopsItselfWithTagsInTheLastNotification) {
    add("1111");
    EXPECT_EQ(ask("39 00"), "39 00");
    EXPECT_TRUE(listen(19'900ms).back().starts_with("82 00 00"));
    const std::string last = listen(200ms).back();
    EXPECT_TRUE(last.starts_with("82 00 01") && last.ends_with("11 11")) << last;
    EXPECT_EQ(listen(5s), Payloads());
    EXPECT_FALSE(reader->status().rf);
    EXPECT_EQ(status("stream-expiries"), "1");
}

TEST_F(NurStream, CanBeRefused) {
    set("stream-status", "0x0B");
    EXPECT_EQ(ask("39 00"), "39 0B");
    EXPECT_EQ(status("running"), "none");
    EXPECT_EQ(ask("39"), "39 00");
    set("stream-status", "0");
    EXPECT_EQ(ask("39 00"), "39 00");
}

TEST_F(NurStream, StartingAgainRenewsItsTime) {
    set("stream-limit-ms", "1000");
    ask("39 00");
    run(800ms);
    ask("39 00");
    EXPECT_EQ(listen(800ms), Payloads());
    EXPECT_EQ(listen(300ms), Payloads{"82 00 01 01 00 00 04"});
    EXPECT_EQ(status("stream-starts"), "2");
}

TEST_F(NurStream, GoesOnAfterATagCommand) {
    add("1111");
    ask("39 00");
    EXPECT_EQ(ask("33 00 00000000 06 01 02000000 01"), "33 00 11 11");
    EXPECT_EQ(streamed_epcs(listen(100ms)), std::set<std::string>{"1111"});
    EXPECT_EQ(status("interruptions"), "1");
}

TEST_F(NurStream, ReportsEmptyRoundsOnlyIfAsked) {
    ask("39 00");
    EXPECT_EQ(listen(100ms), Payloads());
    ask("22 00100000 02000000");
    EXPECT_EQ(listen(100ms).at(0), "82 00 00 01 00 00 04");
}

TEST_F(NurStream, WorksThroughAPopulationLargerThanItsBufferAtTheReadRate) {
    field.generate(1000);
    ask("39 00");
    EXPECT_EQ(streamed_epcs(listen(4s)).size(), 1000);
    EXPECT_LE(board.counters.reads_sent, 4 * board.read_rate);
}

TEST_F(NurStream, WaitsForAHostThatDoesNotDrain) {
    add("1111");
    ask("39 00");
    congest(true);
    EXPECT_EQ(listen(1s), Payloads());
    congest(false);
    EXPECT_GT(listen(100ms).size(), 1);
}

TEST_F(NurStream, ReportsAnOverflowOnce) {
    add("1111");
    reader->overflow();
    ask("39 00");
    const Payloads sent = listen(100ms);
    EXPECT_TRUE(sent.at(0).starts_with("82 1F 00"));
    EXPECT_TRUE(sent.at(1).starts_with("82 00 00"));
}

TEST_F(NurStream, EndsWhenTheReaderCannotTransmit) {
    ask("39 00");
    board.overheated = true;
    EXPECT_EQ(listen(1s), Payloads{"82 63 01 00 00 00 00"});
    board.overheated = false;
    board.antenna_fault = true;
    EXPECT_EQ(ask("39 00"), "39 61");
}

TEST_F(NurStream, EndsWithAReboot) {
    add("1111");
    ask("39 00");
    reader->reboot();
    EXPECT_EQ(listen(1s), Payloads{"80 00 41 50 50"});
    EXPECT_FALSE(reader->status().inventory);
}

}  // namespace
}  // namespace rfidsim::nur
