#include "tests/tools/rfidsim/ex10/fixture.h"

namespace rfidsim::ex10 {
namespace {

using Ex10Access = BareReader;

TEST_F(Ex10Access, ReadsWordsAtGen2Addresses) {
    const std::string id = id_of(add("AAAABBBB tid=E28011052000"));
    EXPECT_EQ(ask("19" + id + " 00000000 02 00000001 02"), "19 00 11 05 20 00");
    EXPECT_EQ(ask("19" + id + " 00000000 01 00000001 02"), "19 00 10 00 AA AA");
    EXPECT_EQ(ask("19" + id + " 00000000 02 01000000 01"), "19 02");
}

TEST_F(Ex10Access, ReachesOnlyATagWithExactlyThatIdOnAnActiveAntenna) {
    add("AAAABBBB");
    const auto tag = add("AAAA antennas=2");
    const std::string read = " 00000000 02 00000000 01";
    EXPECT_EQ(ask("19" + id_of(tag) + read), "19 01");
    patch(2, 11, "01");
    EXPECT_EQ(ask("19" + id_of(tag) + read), "19 00 E2 80");
    EXPECT_EQ(ask("19 03 0800 AAAA 0000" + read), "19 01");
    ask("39 00");
    EXPECT_EQ(ask("19" + id_of(tag) + read), "19 01");
}

TEST_F(Ex10Access, WritesLockedMemoryOnlyWithThePassword) {
    const auto tag = add("AAAA user=000000000000 access=01020304 locks=user:lock");
    const std::string write = " 03 00000001 02 CAFEF00D";
    EXPECT_EQ(ask("1A" + id_of(tag) + " 00000000" + write), "1A 02");
    EXPECT_EQ(ask("1A" + id_of(tag) + " 04030201" + write), "1A 02");
    EXPECT_EQ(tag->counters().words_written, 0);
    EXPECT_EQ(ask("1A" + id_of(tag) + " 01020304" + write), "1A 00");
    EXPECT_EQ(to_hex(tag->memory(gen2::Bank::User)), "0000CAFEF00D");
}

TEST_F(Ex10Access, AWriteFailsHalfDoneWhenTheTagLeaves) {
    const auto tag = add("AAAA user=00000000");
    tag->leave_after(1);
    EXPECT_EQ(ask("1A" + id_of(tag) + " 00000000 03 00000000 02 20012002"), "1A 02");
    EXPECT_EQ(to_hex(tag->memory(gen2::Bank::User)), "20010000");
}

TEST_F(Ex10Access, MovesAtMost64Words) {
    const std::string target = id_of(add("AAAA user=" + to_hex(Bytes(130)))) + " 00000000 03 00000000 ";
    EXPECT_EQ(ask("1A" + target + "40" + to_hex(Bytes(128, 0x20))), "1A 00");
    EXPECT_EQ(ask("19" + target + "40"), "19 00 " + to_hex(Bytes(128, 0x20), " "));
    EXPECT_EQ(ask("1A" + target + "41" + to_hex(Bytes(130))), "1A 15");
    EXPECT_EQ(ask("19" + target + "41"), "19 15");
}

TEST_F(Ex10Access, RefusesMalformedRequests) {
    const std::string target = id_of(add("AAAA")) + " 00000000 ";
    EXPECT_EQ(ask("19" + target + "04 00000000 01"), "19 15");
    EXPECT_EQ(ask("19" + target + "03 00000000 00"), "19 15");
    EXPECT_EQ(ask("1A" + target + "03 00000000 02 1111"), "1A 15");
    EXPECT_EQ(ask("1E" + target), "1E 15");
    EXPECT_EQ(ask("1E" + target + "112233"), "1E 15");
    EXPECT_EQ(ask("1E" + target + to_hex(Bytes(64))), "1E 15");
    EXPECT_EQ(ask("1C" + target + "00"), "1C 15");
    EXPECT_EQ(ask("1C 08 3000"), "1C 15");
}

TEST_F(Ex10Access, AnEpcWriteSetsTheLengthAndKeepsTheRestOfThePc) {
    const auto tag = add("AAAA pc=09A1");
    const std::string request = "1E" + id_of(tag) + " 00000000 111122223333";
    EXPECT_EQ(ask(request), "1E 00");
    EXPECT_EQ(to_hex(tag->epc()), "111122223333");
    EXPECT_EQ(tag->pc(), 0x19A1);
    EXPECT_EQ(ask(request), "1E 01");
}

TEST_F(Ex10Access, AReaderThatBuildsThePcClearsItsOtherBits) {
    const auto tag = add("AAAA pc=09A1");
    set("write-epc-pc", "build");
    EXPECT_EQ(ask("1E" + id_of(tag) + " 00000000 111122223333"), "1E 00");
    EXPECT_EQ(to_hex(tag->epc()), "111122223333");
    EXPECT_EQ(tag->pc(), 0x1800);
}

TEST_F(Ex10Access, MatchingByEpcIgnoresPcAndCrcAndReachesALongerEpc) {
    const auto longer = add("AAAABBBB kill=01020304");
    const std::string kill = "1C 03 0800 AAAA 0000 01020304";
    EXPECT_EQ(ask(kill), "1C 01");
    set("id-match", "epc");
    EXPECT_EQ(ask("1C 03 0800 AAAB 0000 01020304"), "1C 01");
    EXPECT_EQ(ask(kill), "1C 00");
    EXPECT_TRUE(longer->killed());
}

TEST_F(Ex10Access, ACommandMakesOneAttemptHoweverManyAntennasReachTheTag) {
    const auto tag = add("AAAA antennas=1,2");
    patch(2, 11, "01");
    field.conditions.miss = 50;
    std::size_t missed = 0;
    for (int count = 0; count < 200; ++count) {
        missed += ask("1A" + id_of(tag) + " 00000000 03 00000001 01 1234") == "1A 01" ? 1 : 0;
    }
    EXPECT_GT(missed, 75);
    EXPECT_LT(missed, 125);
    EXPECT_EQ(tag->counters().words_written, 200 - missed);
}

TEST_F(Ex10Access, OnlyTheReportOfNoTagTakesTheAbsentTime) {
    const std::string present = id_of(add("AAAA"));
    const std::string absent = "03 0800 BBBB 0000";
    const auto time_to_read = [&](const std::string& id) {
        const Time start = clock.now();
        reader->receive(with_length(from_hex("19" + id + " 00000000 02 00000000 01")));
        run(1s);
        return port.frames.back().at - start;
    };
    EXPECT_EQ(time_to_read(absent), 20ms);
    for (const int time : {5, 700}) {
        set("absent-ms", std::to_string(time));
        EXPECT_EQ(time_to_read(absent), time * 1ms);
        EXPECT_EQ(time_to_read(present), 20ms);
    }
    board.paced = false;
    EXPECT_EQ(time_to_read(absent), 700ms);
    EXPECT_LT(time_to_read(present), 1ms);
}

TEST_F(Ex10Access, TakesNoRequestWhileItLooksForAnAbsentTag) {
    set("absent-ms", "700");
    EXPECT_EQ(ask("1C 03 0800 BBBB 0000 01020304"), "silence");
    EXPECT_EQ(ask("34", 1s), "1C 01");
    EXPECT_EQ(board.counters.overlaps, 1);
}

TEST_F(Ex10Access, KillsOnlyWithTheRightPasswordAndNeverWithZero) {
    EXPECT_EQ(ask("1C" + id_of(add("BBBB")) + " 00000000"), "1C 02");
    const auto tag = add("AAAA kill=01020304");
    EXPECT_EQ(ask("1C" + id_of(tag) + " 04030201"), "1C 02");
    EXPECT_EQ(ask("1C" + id_of(tag) + " 01020304"), "1C 00");
    EXPECT_TRUE(tag->killed());
    EXPECT_EQ(ask("1C" + id_of(tag) + " 01020304"), "1C 01");
}

TEST_F(Ex10Access, MarksTheAnswersThatFaultsAimAt) {
    const auto tag = add("AAAA kill=01020304");
    const auto mark = [&](const std::string& request) {
        reader->receive(with_length(from_hex(request)));
        run(1s);
        return port.frames.back().answer;
    };
    EXPECT_EQ(mark("19" + id_of(tag) + " 00000000 03 00000000 01"), Answer::Other);
    EXPECT_EQ(mark("1A" + id_of(tag) + " 00000000 03 00000001 01 1234"), Answer::Write);
    EXPECT_EQ(mark("1E" + id_of(tag) + " 00000000 BBBB"), Answer::Write);
    EXPECT_EQ(mark("1C" + id_of(tag) + " 01020304"), Answer::Kill);
    EXPECT_EQ(mark("1C" + id_of(tag) + " 01020304"), Answer::Other);
}

}  // namespace
}  // namespace rfidsim::ex10
