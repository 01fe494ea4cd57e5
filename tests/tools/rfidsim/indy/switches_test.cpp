// The other ways that the firmware might go. The defaults are tested with their subjects.

#include "tests/tools/rfidsim/indy/indy_bench.h"

namespace rfidsim::test {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;

constexpr std::string_view cancel_frame = "40 01 00 00 00 00 00 00";
constexpr std::string_view reset_frame = "40 02 00 00 00 00 00 00";

struct IndySwitches : IndyTags {
    void set(std::string_view key, std::string_view value) const { ASSERT_TRUE(reader->set(key, value)) << key; }
    void stream() {
        set("streaming", "1");
        take();
    }
};

TEST_F(IndySwitches, ARefusedRegisterIsUnknownAndKeepsItsValue) {
    board.refused = {"0706", "0A09"};
    write(0x0706, 100);
    EXPECT_EQ(read(0x0005), 0x010B);
    EXPECT_EQ(reader->status().power_dbm, 30);
    EXPECT_EQ(status("last-written"), "0706");

    const std::string_view last_of_the_run = "00 00 18 0A 00 00 00 00";
    EXPECT_EQ(exchange(last_of_the_run), complaint);
    set("unknown-register", "zero");
    EXPECT_EQ(read(0x0706), 0);
    set("unknown-register", "ones");
    EXPECT_EQ(read(0x0706), 0xFFFFFFFF);
    set("unknown-register", "silent");
    EXPECT_EQ(exchange(last_of_the_run), "");
    EXPECT_EQ(read(0x0005), 0x010B);
}

TEST_F(IndySwitches, EveryRefusableNameIsRefused) {
    for (const std::string& name : reader->refusable()) {
        board.refused = {name};
        const Bytes code = from_hex(name.substr(0, 2) + name.substr(name.size() - 2));
        if (name.starts_with("F000:")) {
            EXPECT_THAT(command(code[1]), IsEmpty()) << name;
            EXPECT_EQ(read(0x0005), 0x0001) << name;
        } else if (name.starts_with("40:")) {
            EXPECT_EQ(exchange(to_hex(code) + "000000000000"), "") << name;
            EXPECT_EQ(read(0x0005), 0x0113) << name;
        } else {
            const Bytes head = name == "C0:06" ? Bytes{code[0], code[1], 0, 0} : Bytes{0, 0, code[1], code[0]};
            EXPECT_EQ(exchange(to_hex(head) + "00000000"), complaint) << name;
        }
    }
    board.refused = {"F000:19"};
    set("unknown-command", "packets");
    EXPECT_EQ(end_status(0x19), 0x0001);
}

TEST_F(IndySwitches, AnErrorCanOutlastGoodWrites) {
    set("error-register", "until-read");
    write({{0x0999, 1}, {0x0706, 100}});
    EXPECT_EQ(read(0x0005), 0x010B);
    EXPECT_EQ(read(0x0005), 0);
}

TEST_F(IndySwitches, ARegisterCanWorkThoughItDoesNotReadBack) {
    const auto tag = add("1111 user=00000000");
    prepare_user_write();
    set("buffers-read", "ones");
    EXPECT_EQ(read(0x0A09), 0xFFFFFFFF);
    set("buffers-read", "zero");
    write(0x0805, 7);
    EXPECT_EQ(read(0x0805), 0);
    command(0x11);
    EXPECT_EQ(user_memory(tag), "0000BEEF");

    set("keep-alive", "0");
    write(0x0201, 0x210);
    EXPECT_EQ(read(0x0201), 0x10);
}

TEST_F(IndySwitches, PowerUpValuesFollowTheSwitchAndLeaveTheRest) {
    set("power-up", "busy");
    EXPECT_EQ(read(0x0700), 0xFFFF);
    EXPECT_EQ(read(0x0707), 1);
    reader->reboot();
    write(0x0701, 15);
    EXPECT_EQ(read(0x0702), 1);
}

TEST_F(IndySwitches, DynamicQCanHaveAnotherNumberOrNone) {
    field.generate(100);
    set("dynamic-q", "3");
    write(0x0902, 1);
    EXPECT_EQ(read(0x0005), 0x010E);
    EXPECT_EQ(read(0x0901), 3);
    EXPECT_EQ(inventory().size(), 100);

    set("dynamic-q", "none");
    EXPECT_EQ(read(0x0901), 0);
    write(0x0901, 1);
    EXPECT_EQ(end_status(0x0F), 0x0024);
}

TEST_F(IndySwitches, ATagMustBeInViewOfBothHalvesOfThePortRegister) {
    add("1111 antennas=1");
    add("2222 antennas=2");
    add("3333 antennas=1,2");
    write(0x0704, 1);
    EXPECT_THAT(inventory(), ElementsAre("3333"));
    write(0x0704, 0x10001);
    EXPECT_THAT(inventory(), testing::UnorderedElementsAre("2222", "3333"));

    set("rx-port", "tx");
    write(0x0704, 0x10001);
    EXPECT_EQ(read(0x0704), 1);
    EXPECT_THAT(inventory(), testing::UnorderedElementsAre("2222", "3333"));
}

TEST_F(IndySwitches, TheRoundsRegisterCanCountTags) {
    set("rounds-count", "tags");
    EXPECT_THAT(inventory(), IsEmpty());
    EXPECT_TRUE(reader->status().rf);
    exchange(abort_frame);

    field.generate(10);
    write(0x0707, 3);
    EXPECT_EQ(inventory().size(), 3);
    EXPECT_FALSE(reader->status().rf);
}

TEST_F(IndySwitches, AFrameDuringACommandCanBeDroppedRefusedOrAnswered) {
    set("busy-frames", "drop");
    write(0xF000, 0x0F);
    EXPECT_THAT(exchange(version_request), testing::Not(testing::HasSubstr(version_answer)));
    stream();
    set("busy-frames", "ff");
    EXPECT_EQ(exchange(version_request), complaint);
    set("busy-frames", "answer");
    EXPECT_EQ(exchange(version_request), version_answer);
}

TEST_F(IndySwitches, ACancelCanBeSlowOrTooLate) {
    EXPECT_EQ(exchange(cancel_frame), "");
    set("cancel", "late-ff");
    EXPECT_EQ(exchange(cancel_frame), complaint);

    set("cancel", "slow");
    stream();
    EXPECT_EQ(exchange(cancel_frame, 900ms), "");
    EXPECT_THAT(exchange(cancel_frame, 200ms), testing::StartsWith("01 00 01 00"));
}

TEST_F(IndySwitches, ASoftResetCanBeIgnoredOrSilentAndSlow) {
    set("soft-reset", "ignored");
    EXPECT_EQ(exchange(reset_frame), "");
    EXPECT_EQ(board.counters.reboots, 0);

    set("soft-reset", "silent");
    set("restart-ms", "1500");
    EXPECT_EQ(exchange(reset_frame, 1400ms), "");
    EXPECT_EQ(exchange(version_request), "");
    EXPECT_EQ(read(0x0707), 0);
}

TEST_F(IndySwitches, ASelectOfNoBitsMatchesEveryTagAndCanBeSentOnceADwell) {
    field.generate(2);
    write({{0x0707, 3}, {0x0902, 1}, {0x0905, 0}, {0x0901, 0x4001}, {0x0801, 0x01}, {0x0802, 3}, {0x0803, 0xE0}});
    EXPECT_EQ(inventory().size(), 6);
    EXPECT_EQ(status("empty-selects"), "3");
    set("selects", "each-dwell");
    EXPECT_EQ(inventory().size(), 2);
}

TEST_F(IndySwitches, ASteadyCarrierKeepsSession0UntilTheCommandEnds) {
    add("1111");
    write({{0x0700, 2}, {0x0705, 600}, {0x0707, 0}, {0x0902, 1}, {0x0905, 0}});
    EXPECT_EQ(inventory().size(), 4);
    set("carrier", "steady");
    EXPECT_EQ(inventory().size(), 1);
}

TEST_F(IndySwitches, APasswordCanBeKeptAndItsFailureReportedInOtherWays) {
    add("1111 access=87654321");
    set("password", "kept");
    write(0x0A06, 0x11111111);
    prepare_user_write();
    set("access-errors", "own-command");
    EXPECT_THAT(accesses(0x11), ElementsAre("01 C3 00 04 00 00"));
    set("access-errors", "no-reply");
    EXPECT_THAT(accesses(0x11), ElementsAre("01 C6 00 03 00 00"));
    set("access-errors", "retries");
    EXPECT_THAT(accesses(0x11), ElementsAre("01 C6 00 09 00 00"));
}

TEST_F(IndySwitches, AnAccessCanUseEveryEnabledAntenna) {
    add("1111 antennas=2");
    prepare_user_write();
    write({{0x0701, 1}, {0x0702, 1}, {0x0704, 0x10001}});
    set("access-setup", "inventory");
    EXPECT_EQ(accesses(0x11).size(), 1);
}

TEST_F(IndySwitches, BlockWriteAndFastIdCanHaveAnotherLayout) {
    const auto tag = add("1111 user=00000000 tid=E2801105200011112222AAAA");
    set("fast-id", "in-epc");
    write(0x0203, 0x20);
    EXPECT_EQ(command(0x0F).at(1).hex(20, 16), "38001111E2801105200011112222AAAA");

    set("block-write", "low-first");
    write({{0x0A02, 3}, {0x0A04, 2}, {0x0A09, 0x11112222}});
    command(0x1F);
    EXPECT_EQ(user_memory(tag), "22221111");
}

TEST_F(IndySwitches, ACommandCanUndoAFixedFrequency) {
    write({{0x010A, 865'700}, {0x0108, 0x101}, {0xF000, 0x27}, {0x0108, 0}, {0xF000, 0x27}});
    EXPECT_EQ(status("frequency-khz"), "865700");
    set("frequency-undo", "command");
    command(0x27);
    EXPECT_EQ(status("frequency-khz"), "0");
}

}  // namespace
}  // namespace rfidsim::test
