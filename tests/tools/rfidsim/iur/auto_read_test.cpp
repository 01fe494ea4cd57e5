#include <gmock/gmock.h>

#include "tests/tools/rfidsim/iur/host.h"

namespace rfidsim::iur {
namespace {

struct IurBuffered : IurHost {
    /// Enters the mode as a host would, with these first bytes of CFG11.
    void start(std::string_view read_data) {
        ASSERT_EQ(configure(11, 0, read_data), "00");
        ASSERT_EQ(configure(1, 13, "80"), "00");
        run(50ms);
    }
};

TEST_F(IurBuffered, EachModeRefusesTheOthersCommands) {
    EXPECT_EQ(ask("22 0001"), "82");
    start("01");
    EXPECT_EQ(ask("B0 01 00"), "82");
    EXPECT_EQ(ask("22 0001"), "92");
    EXPECT_TRUE(reader->status().inventory);
}

TEST_F(IurBuffered, RecordsRepeatUntilTheyAreCleared) {
    add("1111");
    start("11");
    add("2222");
    run(50ms);
    EXPECT_EQ(ask("32"), "92");
    EXPECT_EQ(ask("22 0001"), hex("00 11 0001 000A 84 00 04 0800 1111 01"));
    EXPECT_EQ(ask("22 0001"), hex("00 11 0001 000A 84 00 04 0800 1111 01"));
    EXPECT_EQ(ask("32"), "00");
    EXPECT_EQ(ask("31"), hex("00 03C0 0001 0001"));
    EXPECT_EQ(ask("22 00FF"), hex("00 11 0001 000A 84 00 04 0800 2222 01"));
    EXPECT_EQ(board.counters.reads_sent, 2U);
}

TEST_F(IurBuffered, FieldsComeInTheOrderOfTable294) {
    add("1111 user=00A2B1B2 rssi=-60");
    reader->input(1, true);
    start("EB 13 02 03 0000 0000 0002");
    EXPECT_THAT(ask("22 0001"), testing::MatchesRegex("00EB1300010028"
                                                      "84000408001111"
                                                      "000202A200B2B1"
                                                      "000000..1400010100"
                                                      "0101001C9B2B3C4D"
                                                      "01013C0...0000"));
}

TEST_F(IurBuffered, ATagWithoutTheWantedDataIsLeftOut) {
    add("1111 user=0000");
    start("03 00 02 03 0000 0000 0002");
    EXPECT_EQ(ask("22 0001"), "92");
}

TEST_F(IurBuffered, ATagIsStoredOnceInTheValidTimeWhichFollowsTheEeprom) {
    add("1111");
    configure(12, 0, "0001");
    start("01");
    run(5s);
    EXPECT_EQ(status("buffered"), "1");
    run(1s);
    EXPECT_EQ(status("buffered"), "2");
}

TEST_F(IurBuffered, AntennasShareADataSetOnlyIfPooled) {
    add("1111 antennas=1,4");
    configure(15, 0, "01 48");
    start("10");
    EXPECT_EQ(ask("22 00FF"), hex("00 10 0001 0003 09"));
    configure(11, 2, "00");
    ask("33");
    run(1s);
    EXPECT_EQ(ask("22 00FF"), hex("00 10 0002 0003 01 0003 08"));
}

TEST_F(IurBuffered, StatisticModeReportsAtTheEndOfTheValidTime) {
    const auto tag = add("1111 rssi=-60");
    set("valid-time-ms", "1000");
    configure(12, 8, "01");
    start("90 08 00");
    field.move(*tag, 1, -30);
    EXPECT_EQ(ask("22 0001"), "92");
    run(1s);
    EXPECT_EQ(ask("22 0001"), hex("00 90 08 0001 000B 01 0003 1E 28 00000000"));
}

TEST_F(IurBuffered, AnOverflowIsReportedUntilCleared) {
    field.generate(1000);
    start("01");
    run(3400ms);
    EXPECT_EQ(status("buffered"), "960");
    EXPECT_EQ(status("dropped"), "40");
    EXPECT_EQ(ask("22 00FF").substr(0, 8), "9301001A");
    ask("32");
    EXPECT_EQ(ask("22 00FF").substr(0, 8), "9401001A");
}

TEST_F(IurBuffered, AnInjectedOverflowOfAnEmptyBufferIsReportedOnce) {
    EXPECT_THROW(reader->overflow(), BadInput);
    start("01");
    reader->overflow();
    EXPECT_EQ(ask("22 0001"), "93010000");
    EXPECT_EQ(ask("22 0001"), "92");
}

TEST_F(IurBuffered, RfOffLetsHostCommandsIn) {
    start("01");
    ask("6A 00");
    add("1111 antennas=2");
    ask("6A 82");
    EXPECT_EQ(ask("B0 24 31 02 1111 01 0002 01 02 2222"), "00");
    EXPECT_EQ(status("buffered"), "0");
    ask("6A 02");
    EXPECT_EQ(ask("22 0001"), hex("00 01 0001 0009 84 00 04 0800 2222"));
}

TEST_F(IurBuffered, ALevelTriggerReadsUntilTheHoldTimeAfterRelease) {
    add("1111");
    configure(10, 0, "80 01");
    configure(12, 7, "01");
    start("81 01");
    EXPECT_FALSE(reader->status().rf);
    reader->input(1, true);
    run(2s);
    reader->input(1, false);
    run(490ms);
    EXPECT_TRUE(reader->status().rf);
    run(20ms);
    EXPECT_FALSE(reader->status().rf);
    EXPECT_EQ(ask("22 00FF"),
              hex("00 81 01 0003  0007 000000 01 01  000B 84 00 04 0800 1111 01 01  0007 000000 00 02"));
}

TEST_F(IurBuffered, AnEdgeTriggerThatReadsNothingSignalsIt) {
    configure(10, 0, "A0 04 0005 0002 00000000000000 04");
    configure(2, 13, "0A");
    start("01");
    reader->input(2, true);
    run(210ms);
    EXPECT_FALSE(reader->status().inventory);
    EXPECT_EQ(status("out2"), "on");
}

TEST_F(IurBuffered, AfterANewDateNothingIsStoredUntilTheBufferIsInitialized) {
    start("41");
    ASSERT_EQ(ask("87 14 18 02 1C 01 00 00 0000"), "00");
    add("1111");
    run(1s);
    EXPECT_EQ(ask("22 0001"), "92");
    EXPECT_EQ(status("buffer-suspended"), "1");
    ASSERT_EQ(ask("33"), "00");
    run(500ms);
    EXPECT_EQ(ask("22 0001"), hex("00 41 0001 000E 84 00 04 0800 1111 14 18 02 1C 01"));
}

TEST_F(IurBuffered, APresetModeSurvivesAReboot) {
    add("1111");
    set("mode", "buffered");
    reader->reboot();
    run(400ms);
    EXPECT_EQ(status("buffered"), "1");
    EXPECT_EQ(board.counters.flash_writes, 0U);
}

struct IurNotification : IurHost {
    IurNotification() {
        set("mode", "notification");
        set("cfg:11", "0100020100000000000100000004");
        set("valid-time-ms", "60000");
        set("notify", "127.0.0.1:4000");
        add("1111");
    }
    test::FakePort::Call& accept() {
        run(300ms);
        port.calls.at(port.calls.size() - 1)->handlers.connected();
        return *port.calls.back();
    }

    const std::string notice = hex("00 01 0001 0009 84 00 04 0800 1111");
};

TEST_F(IurNotification, CallsSendsAndHangsUpAfterTheHoldTime) {
    const auto& call = accept();
    EXPECT_EQ(call.port, 4000);
    EXPECT_EQ(payload_of(call.sent), notice);
    EXPECT_EQ(ask("22 0001"), "82");
    EXPECT_FALSE(call.hung_up);
    run(5s);
    EXPECT_TRUE(call.hung_up);
    EXPECT_EQ(port.calls.size(), 1U);
}

TEST_F(IurNotification, RepeatsUntilAcknowledged) {
    set("ack", "1");
    auto& call = accept();
    call.sent.clear();
    run(5s);
    EXPECT_EQ(payload_of(std::exchange(call.sent, {})), notice);
    call.handlers.received(request_frame("32"));
    run(20s);
    EXPECT_EQ(call.sent, Bytes());
    EXPECT_EQ(status("acks"), "1");
    EXPECT_EQ(status("repeats"), "1");
    EXPECT_EQ(status("buffered"), "0");
}

TEST_F(IurNotification, AnAcknowledgementCanBeAnswered) {
    set("ack", "1");
    set("ack-reply", "1");
    auto& call = accept();
    call.sent.clear();
    call.handlers.received(request_frame("32"));
    EXPECT_EQ(payload_of(call.sent), "00");
    EXPECT_EQ(call.sent.at(4), 0x32);
}

TEST_F(IurNotification, KeepsItsDataAndCallsAgainWhenRefused) {
    run(20ms);
    port.calls.at(0)->handlers.closed();
    EXPECT_EQ(payload_of(accept().sent), notice);
    EXPECT_EQ(port.calls.size(), 2U);
}

TEST_F(IurNotification, CallsNobodyIfTheDestinationIsNotLoopback) {
    set("cfg:49", "00000000 01 0001 C0000201 0FA0 05");
    run(3s);
    EXPECT_TRUE(port.calls.empty());
    EXPECT_EQ(status("buffered"), "1");
    EXPECT_THROW(reader->set("notify", "192.0.2.1:4000"), BadInput);
}

TEST_F(IurNotification, KeepAlivesCarryTheFaultFlags) {
    set("keep-alive", "1");
    auto& call = accept();
    call.sent.clear();
    board.antenna_fault = true;
    run(1s);
    EXPECT_EQ(payload_of(call.sent), "00000F");
}

struct IurScan : IurHost {
    std::string text(Duration time = 50ms) {
        run(time);
        const Bytes bytes = take();
        return {bytes.begin(), bytes.end()};
    }
};

TEST_F(IurScan, ThePresetPrintsOneEpcALine) {
    add("1111");
    add("2222");
    set("mode", "scan");
    EXPECT_THAT(text(), testing::AnyOf("1111\r\n2222\r\n", "2222\r\n1111\r\n"));
    set("scan-pc", "1");
    EXPECT_THAT(text(500ms), testing::AnyOf("08001111\r\n08002222\r\n", "08002222\r\n08001111\r\n"));
}

TEST_F(IurScan, GoesToUsbUntilTheSerialPortIsChosen) {
    add("1111");
    set("valid-time-ms", "0");
    configure(1, 13, "01");
    EXPECT_EQ(text(), "");
    configure(1, 11, "00");
    EXPECT_THAT(text(400ms), testing::MatchesRegex("1111,00000...,01\r\n"));
}

TEST_F(IurScan, FollowsTheConfiguredFormat) {
    add("1111 user=00A2B1B2");
    set("mode", "scan");
    set("cfg:11", "03 00 03 03 0000 0000 0001 00 01 0002");
    set("cfg:13", "02 10 00 80 3E2100 00 3C3C0000 00 22");
    EXPECT_EQ(text(), "00;<<1111;A2B1>!");
    set("cfg:13", "00 00 00 02 000000 00 00000000 00 00");
    run(500ms);
    EXPECT_EQ(to_hex(take()), hex("00 1111 A2B1 0A"));
}

TEST_F(IurScan, WaitsWhileTheHostDoesNotDrain) {
    add("1111");
    set("mode", "scan");
    congest(true);
    EXPECT_EQ(text(2s), "");
    congest(false);
    EXPECT_EQ(text(), "1111\r\n");
}

}  // namespace
}  // namespace rfidsim::iur
