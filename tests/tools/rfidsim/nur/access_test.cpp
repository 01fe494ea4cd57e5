#include "tests/tools/rfidsim/nur/fixture.h"

namespace rfidsim::nur {
namespace {

using NurAccess = NurTest;

// Common and singulation blocks for a tag whose EPC starts with 1111.
const std::string unsecured = " 02 00000000 09 01 20000000 1000 1111 ";
const std::string secured = " 03 78563412 09 01 20000000 1000 1111 ";
const std::string two_user_words = "0A 03 00000000 02 A0A1 A2A3";
const std::string plain_write = "34" + unsecured + two_user_words;

TEST_F(NurAccess, APrefixCanHitALongerTagThatMatches) {
    field.conditions.pick = gen2::Pick::Last;
    const auto meant = add("1111");
    const auto longer = add("11112222");
    add("3333");
    EXPECT_EQ(ask("34" + unsecured + two_user_words), "34 00 02");
    EXPECT_EQ(meant->counters().words_written, 0);
    EXPECT_EQ(longer->counters().words_written, 2);

    // With the PC's length in the mask, only the tag that was meant matches.
    EXPECT_EQ(ask("34 02 00000000 0B 01 10000000 2000 0800 1111" + two_user_words), "34 00 02");
    EXPECT_EQ(meant->counters().words_written, 2);
}

TEST_F(NurAccess, EitherOfTwoTwinsMayBeHit) {
    const auto one = add("1111");
    const auto other = add("1111");
    for (int write = 0; write < 20; ++write) {
        ASSERT_EQ(ask(plain_write), "34 00 02");
    }
    EXPECT_GT(one->counters().words_written, 0);
    EXPECT_GT(other->counters().words_written, 0);
    EXPECT_EQ(one->counters().words_written + other->counters().words_written, 40);
}

TEST_F(NurAccess, ATagThatMissesEveryAttemptIsAbsent) {
    const auto tag = add("1111 miss=100");
    set("access-tries", "5");
    EXPECT_EQ(ask("34" + unsecured + two_user_words), "34 22");
    EXPECT_EQ(ask("30"), "30 20");
    EXPECT_EQ(ask("38 00 01 20000000 10 1111"), "38 20");
    EXPECT_EQ(tag->counters().words_written, 0);
}

TEST_F(NurAccess, MoreTriesReachATagThatOftenMisses) {
    add("1111 miss=50");
    const auto failures = [this] {
        int count = 0;
        for (int write = 0; write < 100; ++write) {
            count += ask(plain_write) == "34 22" ? 1 : 0;
        }
        return count;
    };
    EXPECT_NEAR(failures(), 50, 15);
    set("access-tries", "20");
    EXPECT_EQ(failures(), 0);
}

TEST_F(NurAccess, AnAbsentTagCostsTheTimeout) {
    add("1111 antennas=2");
    EXPECT_EQ(ask("33" + unsecured + "06 03 00000000 01"), "33 22");
    EXPECT_GE(clock.now(), 500ms);
    EXPECT_EQ(ask("33 00 00000000 06 03 00000000 01"), "33 20");
}

TEST_F(NurAccess, TakesWideAddresses) {
    add("1111 user=AAAABBBB");
    const std::string wide = "33 0E 00000000 0D 01 2000000000000000 1000 1111 0A 03";
    EXPECT_EQ(ask(wide + "0100000000000000 01"), "33 00 BB BB");
    EXPECT_EQ(ask(wide + "0100000001000000 01"), "33 42 03");
}

TEST_F(NurAccess, NamesTheBlockThatIsWrong) {
    EXPECT_EQ(ask("33 02 00000000"), "33 05 01");
    EXPECT_EQ(ask("33 02 00000000 08 01 20000000 1000 11 06 03 00000000 01"), "33 05 02");
    EXPECT_EQ(ask("33" + unsecured + "06 04 00000000 01"), "33 05 04");
    EXPECT_EQ(ask("33" + unsecured + "06 03 00000000"), "33 05 05");
    EXPECT_EQ(ask("33" + unsecured + "06 03 00000000 00"), "33 05 07");
    EXPECT_EQ(ask("34" + unsecured + "08 03 00000000 02 1111"), "34 05 08");
    EXPECT_EQ(ask("36" + unsecured + "02 0000"), "36 05 09");
}

TEST_F(NurAccess, ALockedBankNeedsTheRightPassword) {
    add("1111 access=12345678 locks=user:lock");
    EXPECT_EQ(ask("34" + unsecured + two_user_words), "34 42 04 00");
    EXPECT_EQ(ask("34 01 12345678" + two_user_words), "34 24");
    EXPECT_EQ(ask("34" + secured + two_user_words), "34 00 02");
}

TEST_F(NurAccess, AWriteCountsTheWordsBeforeItsError) {
    add("1111 user=0000");
    EXPECT_EQ(ask("35" + unsecured + two_user_words), "35 42 03 00");
    EXPECT_EQ(ask("34" + unsecured + two_user_words), "34 42 03 01");
    EXPECT_EQ(ask("42" + unsecured + "0B 03 00000000 02 01 A0A1 A2A3"), "42 42 03 01");
    set("bare-errors", "1");
    EXPECT_EQ(ask("34" + unsecured + two_user_words), "34 42");
}

TEST_F(NurAccess, AWeakTagCannotBeWritten) {
    add("1111 weak=1");
    EXPECT_EQ(ask("34" + unsecured + two_user_words), "34 42 0B 00");
}

TEST_F(NurAccess, RssiFiltersHideATag) {
    add("1111 rssi=-70");
    set("write-rssi", "-60,0");
    EXPECT_EQ(ask("33" + unsecured + "06 03 00000000 01"), "33 00 00 00");
    EXPECT_EQ(ask("34" + unsecured + two_user_words), "34 22");
}

TEST_F(NurAccess, LockAndKillAlwaysUseThePassword) {
    const auto tag = add("1111 access=12345678 kill=12345678");
    EXPECT_EQ(ask("36" + unsecured + "04 3000 2000"), "36 24");
    EXPECT_EQ(ask("36 00 78563412 04 3000 2000"), "36 00");
    EXPECT_EQ(ask("37" + unsecured), "37 24");
    EXPECT_FALSE(tag->killed());
    EXPECT_EQ(ask("37 00 78563412"), "37 00");
    EXPECT_EQ(ask("37" + secured), "37 22");
}

TEST_F(NurAccess, MarksTheAnswersThatFaultsAimAt) {
    add("1111");
    const auto mark_on = [this](const std::string& request) {
        send(request);
        run(1s);
        return port.frames.back().answer;
    };
    EXPECT_EQ(mark_on("33" + unsecured + "06 03 00000000 01"), Answer::Other);
    EXPECT_EQ(mark_on("34" + unsecured + two_user_words), Answer::Write);
    EXPECT_EQ(mark_on("36" + unsecured + "04 3000 2000"), Answer::Lock);
    EXPECT_EQ(mark_on("37" + unsecured), Answer::Kill);
}

TEST_F(NurAccess, APermalockedBlockReadsBackAndRefusesWrites) {
    add("1111");
    EXPECT_EQ(ask("44" + unsecured + "09 01 03 00000000 01 0080"), "44 00");
    EXPECT_EQ(ask("44" + unsecured + "07 00 03 00000000 01"), "44 00 03 00 00 00 00 01 00 80");
    EXPECT_EQ(ask("34" + unsecured + two_user_words), "34 42 04 00");
}

TEST_F(NurAccess, TagsIgnoreCustomCommandsThatTheyLack) {
    add("1111");
    EXPECT_EQ(ask("3E" + unsecured + "11 C7000000 08 03000000 02 00000000 01 ABCD"), "3E 00 01");
    EXPECT_EQ(ask("3C" + unsecured + "0F C2000000 08 03000000 02 00000000 01"), "3C 00 AB CD");
    EXPECT_EQ(ask("3C" + unsecured + "0F 01E00000 10 03000000 02 00000000 01"), "3C 30");
    EXPECT_EQ(ask("3C" + unsecured + "0F C2000000 21 03000000 02 00000000 01"), "3C 05");
}

TEST_F(NurAccess, ACustomExchangeIsAsStrictAsTheAir) {
    const auto tag = add("1111");
    // Write ABCD to user word 0, then read it: 34 and 26 bits.
    const std::string write = " 2200 0000 14 C3 C0 2A F3 40";
    EXPECT_EQ(ask("3F" + unsecured + "0701" + write), "3F 00");
    EXPECT_EQ(ask("3F" + unsecured + "0201 1A00 2000 14 C2 C0 00 40"), "3F 00 AB CD");
    EXPECT_EQ(ask("3F" + unsecured + "8200 1A00 0000 14 C2 C0 00 40"), "3F 00 AB CD 5A 3C");

    EXPECT_EQ(ask("3F" + unsecured + "0001 1A00 2000 14 C2 C0 00 40"), "3F 30") << "without the handle";
    EXPECT_EQ(ask("3F" + unsecured + "0201 1A00 1000 14 C2 C0 00 40"), "3F 30") << "wrong length";
    EXPECT_EQ(ask("3F" + unsecured + "0201 1A00 2000 05 C2 C0 00 40"), "3F 05") << "timeout too short";
    EXPECT_EQ(ask("3F" + unsecured + "0301" + write), "3F 00");
    EXPECT_NE(tag->memory(gen2::Bank::User)[0], 0xAB) << "without the cover code";
}

TEST_F(NurAccess, AReadProtectedTagShowsZeros) {
    add("1111 access=12345678");
    EXPECT_EQ(ask("50" + unsecured + "01 01"), "50 24");
    EXPECT_EQ(ask("50" + secured + "01 01"), "50 00");
    EXPECT_EQ(ask("30"), "30 00 00 CE 64 00 00");
    EXPECT_EQ(ask("50" + secured + "01 00"), "50 00");
    EXPECT_EQ(ask("30"), "30 00 00 CE 64 11 11");
}

}  // namespace
}  // namespace rfidsim::nur
