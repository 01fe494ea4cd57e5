#include <gmock/gmock.h>

#include "tests/tools/rfidsim/iur/host.h"

namespace rfidsim::iur {
namespace {

using IurInventory = IurHost;
using IurAccess = IurHost;

TEST_F(IurInventory, ReportsPcAndEpc) {
    EXPECT_EQ(ask("B0 01 00"), "01");
    add("11112222");
    EXPECT_EQ(ask("B0 01 00"), hex("00 01 84 00 06 1000 11112222"));
    EXPECT_TRUE(reader->status().inventory);
    run(300ms);
    EXPECT_FALSE(reader->status().inventory);
}

TEST_F(IurInventory, ListsEachAntennaThatHeardTheTag) {
    add("1111 antennas=2,4 rssi=-72");
    EXPECT_EQ(ask("B0 01 10 01"), "01");
    EXPECT_THAT(ask("B0 01 10 0F"), testing::MatchesRegex("00011184000408001111020200480...0000"
                                                          "0400480...0000"));
}

TEST_F(IurInventory, PagesUntilAnotherCommandIntervenes) {
    field.generate(5);
    set("page-size", "2");
    EXPECT_EQ(ask("B0 01 10 01").substr(0, 4), "9402");
    EXPECT_EQ(ask("B0 01 80"), "82");
    EXPECT_EQ(ask("B0 01 90 01").substr(0, 4), "9402");
    EXPECT_EQ(ask("B0 01 90 01").substr(0, 4), "0001");
    EXPECT_EQ(board.counters.reads_sent, 5U);
    run(1s);
    EXPECT_EQ(ask("B0 01 00").substr(0, 4), "9402");
    ask("74");
    EXPECT_EQ(ask("B0 01 80"), "82");
}

TEST_F(IurInventory, APageFitsTheTransmitBuffer) {
    field.generate(40);
    EXPECT_EQ(ask("B0 01 00").substr(0, 4), "941D");
}

TEST_F(IurInventory, StopsAtTheResponseTime) {
    field.generate(40);
    configure(1, 6, "0002");
    EXPECT_EQ(ask("B0 01 00").substr(0, 4), "8303");
}

TEST_F(IurInventory, ATagIsQuietUntilThePersistenceReset) {
    add("1111");
    ask("B0 01 00");
    run(350ms);
    EXPECT_EQ(ask("B0 01 00"), "01");
    run(50ms);
    EXPECT_NE(ask("B0 01 00"), "01");
}

TEST_F(IurInventory, WithoutAPersistenceResetOnlyRfOffWakesATag) {
    add("1111");
    configure(16, 2, "FFFF");
    ask("B0 01 00");
    run(1min);
    ask("69");
    EXPECT_EQ(ask("B0 01 00"), "01");
    ask("6A 00");
    EXPECT_FALSE(reader->status().rf);
    EXPECT_NE(ask("B0 01 00"), "01");
}

TEST_F(IurInventory, AnRfResetWakesATagInSession0) {
    add("1111");
    configure(5, 10, "00");
    ask("B0 01 00");
    EXPECT_EQ(ask("B0 01 00"), "01");
    ask("69");
    EXPECT_NE(ask("B0 01 00"), "01");
}

TEST_F(IurInventory, MasksCombineFromLeftToRight) {
    add("AA11");
    add("BB22");
    add("BB11");
    add("CC22");
    configure(22, 0, "08 01 0020 AA");
    configure(24, 0, "08 01 0020 BB");
    configure(26, 0, "08 0D 0028 11");
    EXPECT_EQ(ask("B0 01 00"), hex("00 01 84 00 04 0800 BB22"));
}

TEST_F(IurInventory, TheRssiFilterHidesWeakTags) {
    add("1111 rssi=-70");
    add("2222 rssi=-50");
    configure(20, 0, "3C");
    EXPECT_EQ(ask("B0 01 00"), hex("00 01 84 00 04 0800 2222"));
}

TEST_F(IurInventory, SelectNarrowsTheNextOne) {
    add("1111");
    add("2222");
    for (const std::string target : {"02", "04"}) {
        ASSERT_EQ(ask("B3 0A 00" + target + "00 01 00000020 04 20 00"), "00");
        EXPECT_EQ(ask("B0 01 00"), hex("00 01 84 00 04 0800 2222"));
        run(1s);
    }
}

TEST_F(IurAccess, WithTidIdentifiersOnlyTheTidAddressesATag) {
    add("1111 tid=E2801105AABBCCDD user=BEEF");
    set("idd", "epc+tid");
    EXPECT_EQ(ask("B0 01 00"), hex("00 01 84 02 0C 0C00 1111 E2801105AABBCCDD"));
    EXPECT_EQ(ask("B0 23 31 02 1111 03 0000 01"), "01");
    EXPECT_EQ(ask("B0 23 31 08 E2801105AABBCCDD 03 0000 01"), hex("00 01 02 00BEEF"));
}

TEST_F(IurAccess, ReadsWordsOrAWholeBank) {
    add("111122223333444455556666 user=0001A1A2B1B2");
    EXPECT_EQ(ask("B0 23 21 111122223333444455556666 03 0001 02"), hex("00 02 02 00A1A2 00B1B2"));
    EXPECT_EQ(ask("B0 23 71 02 1111 03 0000 00"), hex("00 03 02 000001 00A1A2 00B1B2"));
    EXPECT_EQ(ask("B0 23 31 02 1111 03 0002 02"), "9503");
    EXPECT_EQ(ask("B0 23 31 02 1111 03 0000 A8"), "04");
}

TEST_F(IurAccess, ReachesOnlyTheSelectedAntenna) {
    add("1111 antennas=3");
    EXPECT_EQ(ask("B0 23 31 02 1111 01 0002 01"), "01");
    ask("6A 03");
    EXPECT_EQ(ask("B0 23 31 02 1111 01 0002 01"), hex("00 01 02 001111"));
}

TEST_F(IurAccess, AnUnaddressedWriteNeedsASingleTag) {
    const auto tag = add("1111");
    EXPECT_EQ(ask("B0 24 30 01 0001 03 02 1000 AAAABBBB"), "00");
    EXPECT_EQ(to_hex(tag->epc()), "AAAABBBB");
    add("2222");
    EXPECT_EQ(ask("B0 24 30 01 0002 01 02 CCCC"), "83");
}

TEST_F(IurAccess, AFailedWriteNamesTheWord) {
    const auto tag = add("1111 user=000000000000");
    EXPECT_EQ(ask("B0 24 31 02 1111 03 0002 02 02 A1A2B1B2"), hex("95 03 0003"));
    tag->leave_after(1);
    reader->receive(request_frame("B0 24 31 02 1111 03 0000 02 02 C1C2D1D2"));
    run(1s);
    EXPECT_EQ(port.frames.at(0).answer, Answer::Write);
    EXPECT_EQ(payload_of(take()), hex("03 0001"));
    EXPECT_EQ(to_hex(tag->memory(gen2::Bank::User)), "C1C20000A1A2");
}

TEST_F(IurAccess, ALockedBankNeedsThePassword) {
    const auto tag = add("1111 access=12345678");
    EXPECT_EQ(ask("B3 22 11 02 1111 84 03 008020 00"), "01");
    ASSERT_EQ(ask("B3 22 11 02 1111 84 03 308C20 04 12345678"), "00");
    EXPECT_EQ(tag->lock_of(gen2::Area::User), gen2::Lock::Locked);
    EXPECT_EQ(tag->lock_of(gen2::Area::AccessPassword), gen2::Lock::Permalocked);
    EXPECT_EQ(ask("B0 24 31 02 1111 03 0000 01 02 A1A2"), hex("95 04 0000"));
    EXPECT_EQ(ask("B0 24 31 02 1111 83 04 12345679 0000 01 02 A1A2"), "08");
    EXPECT_EQ(ask("B0 24 31 02 1111 83 04 12345678 0000 01 02 A1A2"), "00");
}

TEST_F(IurAccess, KillNeedsTheKillPassword) {
    const auto tag = add("1111 kill=DEADBEEF");
    EXPECT_EQ(ask("B3 18 11 02 1111 04 00000001"), "08");
    EXPECT_FALSE(tag->killed());
    EXPECT_EQ(ask("B3 18 11 02 1111 04 DEADBEEF"), "00");
    EXPECT_EQ(ask("B0 01 00"), "01");
}

TEST_F(IurAccess, PermalockedBlocksAreListedAndRefuseWrites) {
    add("1111");
    ASSERT_EQ(ask("B3 25 31 02 1111 03 0000 01 6000"), "00");
    EXPECT_EQ(ask("B3 26 31 02 1111 03 0000 01"), "006000");
    EXPECT_EQ(ask("B0 24 31 02 1111 03 0003 02 02 A1A2B1B2"), hex("95 04 0004"));
    EXPECT_EQ(ask("B3 26 31 02 1111 01 0000 01"), "11");
}

TEST_F(IurAccess, UntraceableHidesMemoryFromTheOpenState) {
    const auto tag = add("11112222 access=12345678 tid=E2801105AABBCCDD");
    ASSERT_EQ(ask("B3 30 31 04 11112222 80 04 12345678 00 2103 02"), "00");
    EXPECT_EQ(tag->custom["range"], "reduced");
    EXPECT_EQ(ask("B0 01 00"), hex("00 01 84 00 04 0800 1111"));
    EXPECT_EQ(ask("B0 23 31 02 1111 01 0003 01"), "9503");
    EXPECT_EQ(ask("B0 24 31 02 1111 03 0000 01 02 A1A2"), hex("95 03 0000"));
    EXPECT_EQ(ask("B0 23 71 02 1111 02 0000 00"), hex("00 02 02 00E280 001105"));
    EXPECT_EQ(ask("B0 23 31 02 1111 81 04 12345678 0003 01"), hex("00 01 02 002222"));
}

TEST_F(IurAccess, ATagWithoutAPasswordIgnoresUntraceable) {
    const auto tag = add("1111");
    EXPECT_EQ(ask("B3 30 31 02 1111 00 00 0101 00"), "01");
    EXPECT_EQ(tag->custom["hide-user"], "0");
}

TEST_F(IurAccess, TheStoredPasswordUncoversHiddenMemory) {
    add("1111 access=12345678 hide-user=1 user=00EF");
    configure(4, 10, "01");
    EXPECT_EQ(ask("B0 23 31 02 1111 03 0000 01"), "08");
    ASSERT_EQ(ask("AD 00 03 04 12345678"), "00");
    EXPECT_EQ(ask("B0 23 31 02 1111 03 0000 01"), hex("00 01 02 0000EF"));
}

}  // namespace
}  // namespace rfidsim::iur
