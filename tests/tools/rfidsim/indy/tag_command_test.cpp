#include <set>

#include "tests/tools/rfidsim/indy/indy_bench.h"

namespace rfidsim::test {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;
using testing::UnorderedElementsAre;

TEST_F(IndyTags, AnEmptyFieldGivesOnlyBeginAndEnd) {
    write(0x0A04, 1);
    for (const std::uint32_t code : {0x0F, 0x10, 0x11, 0x12, 0x13}) {
        const auto packets = command(code);
        ASSERT_EQ(packets.size(), 2);
        EXPECT_EQ(packets[1].le16(12), 0);
    }
}

TEST_F(IndyTags, DynamicQHearsAWholeCrowdInOneRound) {
    field.generate(500);
    const auto epcs = inventory(10s);
    EXPECT_EQ(epcs.size(), 500);
    EXPECT_EQ(std::set(epcs.begin(), epcs.end()).size(), 500);
}

TEST_F(IndyTags, DynamicQClimbsFromItsStartButNotBeyondItsMaximum) {
    field.generate(200);
    write({{0x0902, 1}, {0x0903, 0x0F0}});
    EXPECT_EQ(inventory().size(), 200);
    write(0x0903, 0x030);
    EXPECT_THAT(inventory(), IsEmpty());
}

TEST_F(IndyTags, DynamicQBeginsAtItsStartOrItsMinimum) {
    // With capture, the stronger tag is always read first in a single slot, and only by chance among many.
    field.conditions.capture_db = 6;
    add("1111 rssi=-40");
    add("2222 rssi=-70");
    const auto weak_tag_leads = [this](std::uint32_t q) {
        write({{0x0902, 1}, {0x0903, q}});
        int count = 0;
        for (int round = 0; round < 40; ++round) {
            count += inventory().at(0) == "2222" ? 1 : 0;
        }
        return count;
    };
    EXPECT_EQ(weak_tag_leads(0x0F0), 0);
    EXPECT_GT(weak_tag_leads(0x0F8), 8);
    EXPECT_GT(weak_tag_leads(0x8F0), 8);
}

TEST_F(IndyTags, ARoundEndsWithoutTheTagsThatMissedIt) {
    field.generate(10);
    field.conditions.miss = 20;
    std::size_t reads = 0;
    for (int round = 0; round < 100; ++round) {
        reads += inventory().size();
    }
    EXPECT_GT(reads, 750);
    EXPECT_LT(reads, 880);
}

TEST_F(IndyTags, AnAccessThatTheTagMissesDoesNothing) {
    const auto tag = add("1111 miss=20");
    prepare_user_write();
    std::size_t reported = 0;
    for (int attempt = 0; attempt < 100; ++attempt) {
        reported += accesses(0x11).size();
    }
    EXPECT_GT(reported, 65);
    EXPECT_LT(reported, 95);
    EXPECT_EQ(tag->counters().words_written, reported);
}

TEST_F(IndyTags, Session0CanOutlastACommand) {
    field.conditions.s0_persistence = 200ms;
    add("1111");
    prepare_user_write();
    EXPECT_THAT(inventory(100ms), ElementsAre("1111"));
    EXPECT_THAT(accesses(0x11), IsEmpty());
    EXPECT_EQ(accesses(0x11).size(), 1);
}

TEST_F(IndyTags, ATagThatMissesASelectKeepsTheSlOfTheLastCommand) {
    add("1111");
    add("2222");
    write(
        {{0x0900, 0x180}, {0x0901, 0x4001}, {0x0801, 0x09}, {0x0802, 1}, {0x0803, 32}, {0x0804, 16}, {0x0805, 0x1111}});
    EXPECT_THAT(inventory(1s), ElementsAre("1111"));
    write(0x0805, 0x2222);
    field.conditions.miss_select = 100;
    EXPECT_THAT(inventory(1s), ElementsAre("1111"));
}

TEST_F(IndyTags, SelectsAreSentBeforeEachRound) {
    add("1111");
    // The Select makes session 0's flag A in every tag, and nothing toggles.
    write({{0x0707, 3}, {0x0902, 1}, {0x0905, 0}, {0x0901, 0x4001}, {0x0801, 0x01}, {0x0802, 1}});
    EXPECT_EQ(inventory().size(), 3);
}

TEST_F(IndyTags, FixedQLosesTagsWhenItIsTooSmallForTheCrowd) {
    field.generate(2);
    write({{0x0901, 0}, {0x0903, 0}, {0x0905, 2}});
    EXPECT_THAT(inventory(), IsEmpty());
    write(0x0903, 3);
    EXPECT_EQ(inventory().size(), 2);
}

TEST_F(IndyTags, StopsAfterTheGivenNumberOfTags) {
    field.generate(10);
    write({{0x0700, 0xFFFF}, {0x0901, 3 << 6 | 1}});
    EXPECT_EQ(inventory().size(), 3);
    EXPECT_FALSE(reader->status().rf);
}

TEST_F(IndyTags, MakesItsRoundsOnEachEnabledAntennaInEachPass) {
    add("1111 antennas=1");
    add("2222 antennas=2");
    EXPECT_THAT(inventory(), ElementsAre("1111"));

    write({{0x0701, 5}, {0x0702, 1}, {0x0704, 0x10001}, {0x0707, 1}, {0x0700, 2}, {0x0902, 1}, {0x0905, 0}});
    EXPECT_THAT(inventory(), ElementsAre("1111", "2222", "1111", "2222"));
}

TEST_F(IndyTags, TogglingReadsATagInEveryRound) {
    add("1111");
    write(0x0707, 4);
    EXPECT_EQ(inventory().size(), 4);
    write({{0x0902, 1}, {0x0905, 0}});
    EXPECT_EQ(inventory().size(), 1);
}

TEST_F(IndyTags, TheDwellTimeCutsARoundShort) {
    field.generate(200);
    write({{0x0705, 100}, {0x0707, 0}});
    EXPECT_THAT(inventory().size(), testing::AnyOf(board.read_rate / 10, board.read_rate / 10 + 1));
}

TEST_F(IndyTags, ATagReadInSession2StaysQuietForTheNextCommand) {
    add("1111");
    write(0x0900, 0xC0);
    EXPECT_THAT(inventory(1s), ElementsAre("1111"));
    EXPECT_THAT(inventory(1s), IsEmpty());
    write(0x0900, 0xD0);
    EXPECT_THAT(inventory(1s), ElementsAre("1111"));
}

TEST_F(IndyTags, ASelectMatchesAPrefixAndIsSentOnlyWhenAskedFor) {
    add("1122");
    add("11223344");
    add("2211");
    write({{0x0900, 0x180}, {0x0801, 0x09}, {0x0802, 1}, {0x0803, 32}, {0x0804, 16}});
    send("01 00 05 08 11 22 00 00");
    EXPECT_THAT(inventory(), IsEmpty());
    write(0x0901, 0x4001);
    EXPECT_THAT(inventory(), UnorderedElementsAre("1122", "11223344"));
}

TEST_F(IndyTags, TheEpcMatchKeepsTheMatchingTagsOrTheOthers) {
    add("1122");
    add("11223344");
    add("55663344");
    send("01 00 12 09 33 44 00 00");
    write(0x0911, 16 << 11 | 16 << 2 | 1);
    EXPECT_THAT(inventory(), UnorderedElementsAre("11223344", "55663344"));
    write(0x0911, 16 << 11 | 16 << 2 | 3);
    EXPECT_THAT(inventory(), ElementsAre("1122"));
}

TEST_F(IndyTags, TagFocusKeepsATagQuietBeyondSession1sPersistence) {
    add("1111");
    write({{0x0900, 0x20}, {0x0902, 1}, {0x0905, 0}, {0x0705, 2400}, {0x0707, 0}});
    EXPECT_EQ(inventory(5s).size(), 3);
    write(0x0203, 0x10);
    EXPECT_EQ(inventory().size(), 1);
}

TEST_F(IndyTags, FastIdPutsTheTidAfterTheCrc) {
    add("11112222 tid=E2801105200011112222AAAA");
    write(0x0203, 0x20);
    const IndyPacket packet = command(0x0F).at(1);
    EXPECT_EQ(packet.hex(1, 1), "06");
    EXPECT_EQ(packet.hex(28, 12), "E2801105200011112222AAAA");
}

TEST_F(IndyTags, CanMarkTheEndOfEachPass) {
    reader->set("pass-end-packets", "1");
    EXPECT_EQ(to_hex(command(0x0F).at(1).bytes, " "), "01 00 07 00 00 00 00 00");
}

TEST_F(IndyTags, ABadSetupEndsTheCommandWithItsError) {
    struct Case {
        unsigned address;
        std::uint32_t value;
        unsigned error;
    };
    for (const Case& bad : {Case{0x0707, 0, 0x0013}, Case{0x0702, 0, 0x0014}, Case{0x0901, 3, 0x0024},
                            Case{0x0704, 2, 0x002C}, Case{0x0706, 331, 0x0318}, Case{0x0801, 0x89, 0x0200}}) {
        reader->reboot();
        write({{0x0705, 0}, {0x0707, 1}, {0x0901, 0x4001}, {bad.address, bad.value}});
        EXPECT_EQ(end_status(0x0F), bad.error);
        EXPECT_EQ(read(0x0005), bad.error);
    }
}

TEST_F(IndyTags, HeatOrALostAntennaEndsAStream) {
    reader->set("streaming", "1");
    run(1s);
    board.overheated = true;
    run(1s);
    EXPECT_EQ(take_packets().back().le16(12), 0x0307);
    board.antenna_fault = true;
    EXPECT_EQ(end_status(0x0F), 0x031A);
}

TEST_F(IndyTags, RefusesWordCountsOutOfRange) {
    EXPECT_EQ(end_status(0x10), 0x0120);
    write(0x0A04, 33);
    EXPECT_EQ(end_status(0x10), 0);
    EXPECT_EQ(end_status(0x11), 0x0120);
    write(0x0A04, 256);
    EXPECT_EQ(end_status(0x10), 0x0120);
}

TEST_F(IndyTags, AWriteReachesEveryTagUnlessLimited) {
    field.generate(3);
    prepare_user_write();
    EXPECT_EQ(accesses(0x11).size(), 3);
    write(0x0901, 0x40);
    EXPECT_EQ(accesses(0x11).size(), 1);
}

TEST_F(IndyTags, AnAccessIsRepeatedInEachPass) {
    const auto tag = add("1111");
    prepare_user_write();
    write(0x0700, 3);
    command(0x11);
    EXPECT_EQ(tag->counters().words_written, 3);
}

TEST_F(IndyTags, AnAccessUsesOnlyTheLowestEnabledAntenna) {
    add("1111 antennas=2");
    prepare_user_write();
    write({{0x0701, 1}, {0x0702, 1}, {0x0704, 0x10001}});
    EXPECT_THAT(accesses(0x11), IsEmpty());
    write({{0x0701, 0}, {0x0702, 0}});
    EXPECT_EQ(accesses(0x11).size(), 1);
}

TEST_F(IndyTags, AWordGoesToThePointerPlusItsOwnOffset) {
    const auto tag = add("1111 user=0000000000000000");
    prepare_user_write();
    write(0x0A09, 2 << 16 | 0xBEEF);
    command(0x11);
    EXPECT_EQ(user_memory(tag), "000000000000BEEF");
}

TEST_F(IndyTags, WordsBeyondSixteenComeFromTheSecondDataBank) {
    const auto tag = add("1111");
    write({{0x0A02, 3}, {0x0A04, 17}});
    for (unsigned word = 0; word < 17; ++word) {
        write({{0x0A08, word / 16}, {0x0A09 + word % 16, word << 16 | word}});
    }
    EXPECT_THAT(accesses(0x11), ElementsAre("00 C3 00 00 00 11"));
    EXPECT_EQ(user_memory(tag).substr(4 * 15, 12), "000F00100000");
}

TEST_F(IndyTags, ThePasswordCountsOnlyIfItIsTheLastWrite) {
    add("1111 access=87654321 locks=user:lock");
    write(0x0A06, 0x87654321);
    prepare_user_write();
    EXPECT_THAT(accesses(0x11), ElementsAre("02 C3 04 00 00 00"));
    write(0x0A06, 0x87654321);
    EXPECT_THAT(accesses(0x11), ElementsAre("00 C3 00 00 00 01"));
    EXPECT_THAT(accesses(0x11), ElementsAre("02 C3 04 00 00 00"));
}

TEST_F(IndyTags, AWrongPasswordIsReportedUnderTheAccessCommand) {
    add("1111 access=87654321");
    prepare_user_write();
    write(0x0A06, 0x21436587);
    EXPECT_THAT(accesses(0x11), ElementsAre("01 C6 00 04 00 00"));
}

TEST_F(IndyTags, ATagThatLeavesIsReportedLostWithTheWordsItTook) {
    add("1111")->leave_after(1);
    prepare_user_write();
    write({{0x0A04, 2}, {0x0A0A, 1 << 16}});
    EXPECT_THAT(accesses(0x11), ElementsAre("01 C3 00 06 00 01"));
}

TEST_F(IndyTags, ALockFailsWhileTheSecondDataBankIsSelected) {
    const auto tag = add("1111");
    write({{0x0A05, 0xC020}, {0x0A08, 1}});
    EXPECT_THAT(accesses(0x12), ElementsAre("01 C5 00 09 00 00"));
    EXPECT_EQ(tag->lock_of(gen2::Area::Epc), gen2::Lock::Unlocked);
}

TEST_F(IndyTags, AKillNeedsAPasswordInReaderAndTag) {
    add("1111");
    EXPECT_THAT(accesses(0x13), ElementsAre("01 C4 00 05 00 00"));
    write(0x0A07, 1);
    EXPECT_THAT(accesses(0x13), ElementsAre("02 C4 00 00 00 00"));
}

TEST_F(IndyTags, BlockWriteAndEraseChangeTheirWords) {
    const auto tag = add("1111 user=FFFFFFFFFFFFFFFF");
    write({{0x0A02, 3}, {0x0A04, 3}, {0x0A09, 0x11112222}, {0x0A0A, 0x33334444}});
    EXPECT_THAT(accesses(0x1F), ElementsAre("00 C7 00 00 00 03"));
    write(0x0A04, 1);
    EXPECT_THAT(accesses(0x1E), ElementsAre("00 C8 00 00 00 01"));
    EXPECT_EQ(user_memory(tag), "000022223333FFFF");
}

TEST_F(IndyTags, TheAccessPacketIsMarkedAsTheAnswerForFaults) {
    add("1111");
    prepare_user_write();
    for (const auto& [code, answer] : {std::pair{0x11, Answer::Write}, {0x12, Answer::Lock}, {0x13, Answer::Kill}}) {
        write(0xF000, code);
        run(1s);
        EXPECT_EQ(port.frames.at(2).answer, answer);
        take();
    }
}

}  // namespace
}  // namespace rfidsim::test
