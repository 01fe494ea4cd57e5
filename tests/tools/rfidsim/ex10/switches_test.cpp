// The other ways that the firmware might go. The defaults are tested with their subjects.

#include <gmock/gmock.h>

#include "tests/tools/rfidsim/ex10/fixture.h"
#include "tools/rfidsim/ex10/framing.h"

namespace rfidsim::ex10 {
namespace {

using Ex10Switches = BareReader;
using testing::StartsWith;

TEST_F(Ex10Switches, AFrameCanRunFromTheFirstSohToCr) {
    set("framing", "envelope");
    set("resync", "cr");
    const Bytes request = envelop(0xFF, from_hex("01 00 08"));
    exchange("01 00 34");
    EXPECT_EQ(exchange(request), Bytes());
    EXPECT_EQ(exchange(request), envelop(0xFF, from_hex("02 00 08 00")));
}

TEST_F(Ex10Switches, ABareFrameCanWaitLongOrForEver) {
    set("frame-wait-ms", "500");
    exchange("01 00", 450ms);
    EXPECT_EQ(exchange("08"), "02 00 08 00");
    exchange("01 00", 550ms);
    EXPECT_EQ(exchange("08"), "");
    set("frame-wait-ms", "forever");
    exchange("01 00", 1h);
    EXPECT_EQ(exchange("08"), "02 00 08 00");
}

TEST_F(Ex10Switches, RepliesAndRestartsCanBeSlowEvenUnpaced) {
    board.paced = false;
    set("reply-ms", "400");
    set("restart-ms", "3000");
    EXPECT_EQ(ask("30", 399ms), "silence");
    run(2900ms);
    EXPECT_EQ(to_hex(take()), "02003000");
    EXPECT_EQ(ask("08", 500ms), "silence");
    EXPECT_EQ(ask("08", 500ms), "08 00");
}

TEST_F(Ex10Switches, ARequestCanWaitItsTurn) {
    set("busy-requests", "queue");
    EXPECT_EQ(exchange("03 00 18 01 01  01 00 08"), "02 00 18 00 02 00 08 00");
}

TEST_F(Ex10Switches, RefusesCommandsAndBlocksInThreeWays) {
    board.refused = {"E9", "cfg:4"};
    EXPECT_EQ(ask("E9"), "E9 15");
    EXPECT_EQ(ask("3E 04"), "3E 15");
    EXPECT_EQ(ask("31 04"), "31 15");
    EXPECT_EQ(patch(4, 0, "01"), "3D 15");
    EXPECT_EQ(patch(5, 0, "01"), "3D 00");
    set("refusal", "silent");
    EXPECT_EQ(ask("E9"), "silence");
    set("refusal", "short-nak");
    set("framing", "envelope");
    EXPECT_EQ(to_hex(exchange(envelop(0xFF, from_hex("01 00 E9"))), " "), "01 46 46 15 14 0D");
}

TEST_F(Ex10Switches, AnotherProtocolsBytesCanClearTheDatabase) {
    EXPECT_EQ(exchange("02 00 08 FF"), "02 00 08 15");
    EXPECT_EQ(status("database-clears"), "0");
    set("surplus", "ignored");
    EXPECT_EQ(exchange("02 00 08 FF"), "02 00 08 00");
    EXPECT_EQ(status("database-clears"), "1");
}

TEST_F(Ex10Switches, AnUpdateCanWaitForAResetAndTextBePaddedWithZeros) {
    set("after-update", "waits");
    set("padding", "zeros");
    set("version", "1");
    set("next-version", "2");
    ask("33 0000 5A");
    EXPECT_EQ(ask("33 FFFF"), "33 00");
    EXPECT_THAT(ask("34"), StartsWith("34 00 31 00"));
    ask("30", 1s);
    EXPECT_THAT(ask("34"), StartsWith("34 00 32 00"));
}

TEST_F(Ex10Switches, FrequenciesCanBeLsbFirst) {
    set("frequency-order", "lsb");
    const std::string channels = ask("3E 03").substr(6);
    EXPECT_THAT(channels, StartsWith("A4 35 0D 00"));
    EXPECT_THAT(channels, testing::EndsWith("C8 00 C8 00"));
    EXPECT_EQ(ask("3D 03" + channels), "3D 00");
    EXPECT_EQ(patch(3, 0, ""), "3D 15");
    EXPECT_THAT(ask("FE 01"), testing::HasSubstr("A4 35 0D 00 B0 04"));
}

TEST_F(Ex10Switches, TheRfSwitchCanStartOffOrBeKeptInFlash) {
    set("rf-at-start", "off");
    ask("39 01");
    ask("30", 1s);
    EXPECT_EQ(status("rf-switch"), "off");
    EXPECT_EQ(board.counters.flash_writes, 0);

    set("rf-switch-store", "flash");
    ask("39 01");
    ask("30", 1s);
    EXPECT_EQ(status("rf-switch"), "on");
    EXPECT_EQ(board.counters.flash_writes, 1);
}

TEST_F(Ex10Switches, WithRfOffItCanRefuseOrReadAllTheSame) {
    const std::string id = id_of(add("AAAA"));
    ask("39 00");
    set("rf-off", "nak");
    EXPECT_EQ(ask("18 00 00"), "18 15");
    EXPECT_EQ(ask("19" + id + " 00000000 02 00000000 01"), "19 15");
    set("rf-off", "reads");
    EXPECT_EQ(ask("18 00 00"), "18 00 " + id);
}

TEST_F(Ex10Switches, AnIdCanBeInAnotherOrderAndComesBackSo) {
    const Bytes id = add("AABB")->reply();
    const std::string read = " 00000000 02 00000000 01";
    for (const auto& [order, bytes] : {std::pair{"crc-first", Bytes{id[4], id[5], id[0], id[1], id[2], id[3]}},
                                       {"little-endian", Bytes{id[1], id[0], id[2], id[3], id[5], id[4]}}}) {
        set("id-order", order);
        EXPECT_EQ(ask("18 00 00"), "18 00 03 " + to_hex(bytes, " "));
        for (const char* match : {"exact", "epc"}) {
            set("id-match", match);
            EXPECT_EQ(ask("19 03" + to_hex(bytes) + read), "19 00 E2 80") << order << match;
        }
    }
}

TEST_F(Ex10Switches, AddressesAndPasswordsCanBeReadInOtherWays) {
    const auto tag = add("AAAABBBB access=01020304");
    const std::string read = "19" + id_of(tag);
    set("pc-word", "0");
    EXPECT_EQ(ask(read + " 00000000 01 00000000 02"), "19 00 10 00 AA AA");
    set("address-order", "lsb");
    set("password-order", "lsb");
    set("wrong-password", "no-tag");
    EXPECT_EQ(ask(read + " 01020304 01 02000000 01"), "19 01");
    EXPECT_EQ(ask("1A" + id_of(tag) + " 04030201 01 02000000 01 CCCC"), "1A 00");
    EXPECT_EQ(to_hex(tag->epc()), "AAAACCCC");
}

TEST_F(Ex10Switches, FurtherRoundsFindTheTagsThatWereMissed) {
    field.generate(20);
    field.conditions.miss = 30;
    ask("18 00 00");
    const std::uint64_t in_one_round = board.counters.reads_sent;
    EXPECT_LT(in_one_round, 20);
    set("rounds", "8");
    ask("18 00 00");
    EXPECT_EQ(board.counters.reads_sent - in_one_round, 20);
}

TEST_F(Ex10Switches, TheDatabaseCanGiveItsOldestRecordsOrNone) {
    set("database", "oldest");
    set("continuous", "1");
    const std::string first = id_of(add("AAAA"));
    run(1s);
    add("BBBB");
    run(1s);
    EXPECT_THAT(ask("06 01 00"), StartsWith("06 00 " + first));
    set("database", "unused");
    EXPECT_EQ(ask("06 01 00"), "06 15 01");
}

}  // namespace
}  // namespace rfidsim::ex10
