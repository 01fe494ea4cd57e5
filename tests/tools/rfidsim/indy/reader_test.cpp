// The host link: the FIFO, registers, control frames and short commands.

#include "tests/tools/rfidsim/indy/indy_bench.h"

namespace rfidsim::test {
namespace {

TEST_F(Indy, AHalfFrameWaitsForEver) {
    EXPECT_EQ(exchange("00 00 06", 1h), "");
    EXPECT_EQ(status("fifo"), "3");
    EXPECT_EQ(exchange("07 00 00 00 00"), "00 00 06 07 2C 01 00 00");
    EXPECT_EQ(status("fifo"), "0");
}

TEST_F(Indy, AStrayByteShiftsEveryFrameUntilZerosFillTheFifo) {
    send("7E");
    EXPECT_EQ(exchange("00 00 06 07 00 00 00 00"), complaint);
    EXPECT_EQ(exchange("00 00 00 00 00 00"), "");
    EXPECT_EQ(exchange("00"), version_answer);
    EXPECT_EQ(board.counters.bad_frames, 1);
}

TEST_F(Indy, ZerosCompleteAHalfCommandAndItRuns) {
    const auto tag = add("1111 kill=0000BEEF");
    write(0x0A07, 0xBEEF);
    send("01 00 00 F0 13");
    exchange("00 00 00");
    EXPECT_TRUE(tag->killed());
}

TEST_F(Indy, PowersUpAt30Dbm) {
    EXPECT_EQ(reader->status().power_dbm, 30);
}

TEST_F(Indy, TheCurrentErrorClearsAtTheNextAccessAndTheLastOneStays) {
    write(0x0000, 1);
    EXPECT_EQ(read(0x0005), 0x011A);
    EXPECT_EQ(read(0x0005), 0);

    write({{0x0999, 1}, {0x0706, 100}});
    EXPECT_EQ(read(0x0005), 0);
    EXPECT_EQ(read(0x0006), 0x010B);
    EXPECT_EQ(status("register-writes"), "3");
}

TEST_F(Indy, ReadingAnUnknownRegisterGetsEightFf) {
    EXPECT_EQ(exchange("00 00 99 09 00 00 00 00"), complaint);
    EXPECT_EQ(read(0x0005), 0x010B);
}

TEST_F(Indy, ASelectorPicksThePageAndRefusesOneThatIsMissing) {
    write({{0x0701, 15}, {0x0706, 120}, {0x0701, 16}});
    EXPECT_EQ(read(0x0005), 0x010E);
    EXPECT_EQ(read(0x0706), 120);
    write(0x0701, 0);
    EXPECT_EQ(read(0x0706), 300);
}

TEST_F(Indy, OnlyTheUserSeesTheAccessPassword) {
    send("01 00 06 0A 21 43 65 87");
    EXPECT_EQ(read(0x0A06), 0xFFFFFFFF);
    EXPECT_EQ(reader->get("reg:0A06"), "87654321");
    EXPECT_THROW(reader->get("reg:0999"), BadInput);
    EXPECT_THROW(reader->set("reg:0701", "00000010"), BadInput);
}

TEST_F(Indy, TheConfigurationChangesWithWritesButNotWithErrorsOrInventories) {
    const Bytes before = reader->status().config;
    write(0x0999, 1);
    command(0x0F);
    EXPECT_EQ(reader->status().config, before);
    write({{0x0800, 7}, {0x080C, 1}, {0x0800, 0}});
    EXPECT_NE(reader->status().config, before);
}

TEST_F(Indy, TemperaturesAreZeroUntilAnInventoryHasRun) {
    EXPECT_EQ(read(0x0B06), 0);
    EXPECT_EQ(read(0x0B0A), 0);
    command(0x0F);
    EXPECT_GT(read(0x0B06), 0);
    EXPECT_GT(read(0x0B0A), read(0x0B06));
}

TEST_F(Indy, AProfileTakesEffectOnlyWithItsCommand) {
    write(0x0B60, 3);
    EXPECT_EQ(status("profile"), "1");
    EXPECT_EQ(command(0x19).back().le16(12), 0);
    write(0x0B60, 4);
    EXPECT_EQ(command(0x19).back().le16(12), 0x0314);
    EXPECT_EQ(status("profile"), "3");
}

TEST_F(Indy, RefusesAFrequencyOrPowerModeItDoesNotHave) {
    write({{0x010A, 433'000}, {0x0108, 0x101}, {0x0200, 2}});
    EXPECT_EQ(command(0x27).back().le16(12), 0x011E);
    EXPECT_EQ(command(0x14).back().le16(12), 0x0025);
    EXPECT_EQ(status("frequency-khz"), "0");
}

TEST_F(Indy, ASoftResetKeepsOemMemoryAndNothingElse) {
    write({{0x0500, 0x0C60}, {0x0501, 0xCAFE}, {0x0706, 100}});
    command(0x02);
    EXPECT_EQ(board.counters.flash_writes, 1);
    EXPECT_EQ(exchange("40 02 00 00 00 00 00 00"), "40 02 BF FD BF FD BF FD");

    EXPECT_EQ(read(0x0706), 300);
    write(0x0500, 0x0C60);
    EXPECT_EQ(to_hex(command(0x03).at(1).bytes, " "), "01 00 07 30 02 00 00 00 60 0C 00 00 FE CA 00 00");
}

TEST_F(Indy, UnknownCommandsAndControlFramesOnlySetAnError) {
    EXPECT_TRUE(command(0x7F).empty());
    EXPECT_EQ(read(0x0005), 0x0001);
    EXPECT_EQ(exchange("40 55 00 00 00 00 00 00"), "");
    EXPECT_EQ(read(0x0005), 0x0113);
}

TEST_F(Indy, TheBootLoaderIsDeafUntilThePowerIsCut) {
    send("40 07 00 00 00 00 00 00");
    EXPECT_EQ(exchange(version_request), "");
    reader->reboot();
    EXPECT_EQ(exchange(version_request), version_answer);
}

TEST_F(Indy, AReadDuringACommandIsAnsweredAfterItsEnd) {
    write({{0x0705, 100}, {0xF000, 0x0F}});
    take();
    EXPECT_EQ(exchange(version_request, 90ms), "");
    run(100ms);
    const auto packets = take_packets();
    ASSERT_EQ(packets.size(), 2);
    EXPECT_TRUE(packets[0].is(IndyPacket::end));
    EXPECT_EQ(to_hex(packets[1].bytes, " "), version_answer);
    EXPECT_EQ(board.counters.overlaps, 1);
}

TEST_F(Indy, LeftStreamingItAnswersNoReadUntilAborted) {
    reader->set("streaming", "1");
    take();
    EXPECT_EQ(exchange(version_request, 10s), "");
    EXPECT_TRUE(reader->status().inventory);

    EXPECT_EQ(exchange(abort_frame), abort_answer);
    EXPECT_FALSE(reader->status().rf);
    EXPECT_EQ(exchange(version_request), version_answer);
}

TEST_F(Indy, AnAbortThatIsOutOfStepStopsNothing) {
    reader->set("streaming", "1");
    send("00");
    exchange(abort_frame);
    EXPECT_TRUE(reader->status().inventory);
}

TEST_F(Indy, RestsOnlyAfterAbortingAnInventory) {
    reader->set("abort-rest-ms", "500");
    EXPECT_EQ(exchange(abort_frame, 1ms), abort_answer);
    EXPECT_EQ(exchange(version_request), version_answer);

    reader->set("streaming", "1");
    exchange(abort_frame, 400ms);
    EXPECT_EQ(exchange(version_request, 200ms), "");
    EXPECT_EQ(exchange(version_request), version_answer);
}

TEST_F(Indy, CanSendAnEndPacketBeforeTheAnswerToAnAbort) {
    reader->set("abort-end-packet", "1");
    reader->set("streaming", "1");
    send(abort_frame);
    const auto packets = take_packets();
    ASSERT_EQ(packets.size(), 3);
    EXPECT_TRUE(packets[1].is(IndyPacket::end));
}

TEST_F(Indy, AStreamWaitsWhilePausedOrCongested) {
    add("1111");
    reader->set("streaming", "1");
    exchange("40 04 00 00 00 00 00 00");
    EXPECT_EQ(board.counters.reads_sent, 0);
    congest(true);
    exchange("40 05 00 00 00 00 00 00");
    EXPECT_EQ(board.counters.reads_sent, 0);
    congest(false);
    run(1s);
    EXPECT_GT(board.counters.reads_sent, 0);
}

}  // namespace
}  // namespace rfidsim::test
