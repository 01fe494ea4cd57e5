// Framing, identity, setup and GPIO.

#include <random>

#include "tests/tools/rfidsim/nur/fixture.h"

namespace rfidsim::nur {
namespace {

using NurFraming = NurTest;
using NurIdentity = NurTest;
using NurSetup = NurTest;
using NurGpio = NurTest;

constexpr const char* pong = "01 00 4F 4B";
constexpr const char* two_channel_table = "02000000 64000000 00000000 00E80300 01000000 A0BB0D00 88BF0D00";

TEST_F(NurFraming, FindsARequestInNoiseAndInPieces) {
    Bytes bytes = from_hex("00 00 A5 FF A5");
    append(bytes, make_frame(Bytes{0x01}));
    for (const std::uint8_t byte : bytes) {
        reader->receive(Bytes{byte});
        run(1ms);
    }
    EXPECT_EQ(payloads(), Payloads{pong});
    EXPECT_EQ(board.counters.frames, 1);
    EXPECT_EQ(board.counters.bad_frames, 2);
}

TEST_F(NurFraming, RefusesABadCrcWithoutActing) {
    Bytes beep = make_frame(Bytes{0x0D});
    beep.back() ^= 1;
    EXPECT_EQ(payload_of(exchange(beep)), "0D 0B");
    EXPECT_EQ(status("beeps"), "0");
}

TEST_F(NurFraming, GivesUpAFrameThatPauses) {
    const Bytes frame = make_frame(Bytes(40, 0x22));
    EXPECT_EQ(exchange(ByteView(frame).first(10), 200ms), Bytes());
    EXPECT_EQ(ask("01"), pong);
    EXPECT_EQ(board.counters.bad_frames, 1);
}

TEST_F(NurFraming, NamesUnknownAndShortCommands) {
    EXPECT_EQ(ask("EE"), "EE 01");
    EXPECT_EQ(ask("3A 00"), "3A 02");
}

TEST_F(NurFraming, CountsARequestThatDidNotWaitAndAnswersInOrder) {
    send("30");
    send("01");
    EXPECT_EQ(listen(1s), (Payloads{"30 20", pong}));
    EXPECT_EQ(board.counters.overlaps, 1);
}

TEST_F(NurFraming, AnswersEveryRandomRequestOnce) {
    add("11112222");
    std::mt19937 random(1);
    for (int request = 0; request < 20'000; ++request) {
        Bytes payload(1 + random() % 24);
        std::ranges::generate(payload, [&] { return static_cast<std::uint8_t>(random() % (1U << random() % 9)); });
        payload[0] = static_cast<std::uint8_t>(3 + random() % 0x6D);
        ASSERT_EQ(from_hex(ask(to_hex(payload))).front(), payload[0]) << to_hex(payload);
        run(payload[0] == 0x14 ? 1s : 0s);
    }
}

TEST_F(NurFraming, ChangesItsBaudRateAfterTheReply) {
    const std::array rates{115'200, 230'400, 500'000, 1'000'000, 1'500'000, 38'400, 9600};
    for (std::size_t index = 0; index < rates.size(); ++index) {
        const Line before = board.line;
        send("20 0" + std::to_string(index));
        run(1s);
        EXPECT_EQ(port.frames.back().line, before);
        EXPECT_EQ(board.line.baud, rates.at(index));
    }
    take();
    EXPECT_EQ(ask("20 07"), "20 05");
    EXPECT_EQ(ask("20"), "20 00 06");
}

TEST_F(NurFraming, RestartsAtTheStoredBaudRate) {
    ask("20 01");
    ask("28 04");
    ask("20 03");
    reader->board_changed();
    reader->reboot();
    EXPECT_EQ(board.line.baud, 230'400);
}

TEST_F(NurFraming, RefusesALineThatNoNurHas) {
    EXPECT_THROW(Bench(family(), [](Board& wanted) { wanted.line.baud = 57'600; }), BadInput);
    EXPECT_THROW(Bench(family(), [](Board& wanted) { wanted.line.parity = Parity::Even; }), BadInput);
}

TEST_F(NurFraming, IsDeafWhileItRestartsAndThenSaysSo) {
    EXPECT_EQ(ask("14"), "14 00");
    send("01");
    EXPECT_EQ(listen(1s), Payloads{"80 00 41 50 50"});
    EXPECT_EQ(board.counters.reboots, 1);
}

TEST_F(NurIdentity, InfoHasTheLayoutOfItsFirmware) {
    board.serial = "S";
    EXPECT_TRUE(ask("09").starts_with("09 00 01 49 44 52 01 53 00 09 4E"));
    EXPECT_TRUE(ask("09").ends_with("05 10 41 04 00 14 04 04"));
    set("firmware", "4.8-A");
    EXPECT_TRUE(ask("09").ends_with("04 08 41 04 00 10 04"));
    set("firmware", "1.9-A");
    EXPECT_TRUE(ask("09").starts_with("09 00 01 53 09 4E"));
    EXPECT_EQ(ask("0B"), "0B 01");
}

TEST_F(NurIdentity, FirmwareInfoNamesTheImageForTheModule) {
    set("module", "nur2-0w1");
    const Bytes reply = from_hex(ask("1E"));
    EXPECT_TRUE(std::string(reply.begin() + 2, reply.end()).starts_with("<FWINFO>MODULE=NUR-0W1;TYPE=APP;VER=10.4-C;"));
}

TEST_F(NurIdentity, ListsItsAntennasAndRegions) {
    EXPECT_TRUE(ask("25").starts_with("25 00 04 00 04 41 55 58 31 01 04"));
    EXPECT_TRUE(ask("24 13").starts_with("24 00 13"));
    EXPECT_EQ(ask("24 14"), "24 05");
    set("firmware", "4.7-H");
    EXPECT_EQ(ask("25"), "25 01");
    EXPECT_EQ(ask("24 10"), "24 05");
}

TEST_F(NurIdentity, RefusesBadControlValues) {
    for (const auto& [key, value] : KeyValues{{"firmware", "5"},
                                              {"firmware", "5.300-A"},
                                              {"module", "NUR9"},
                                              {"session", "4"},
                                              {"read-rssi", "-60"},
                                              {"gpio1", "input,up,notify"},
                                              {"tap", "1"}}) {
        EXPECT_THROW(reader->set(key, value), BadInput) << key;
    }
    EXPECT_FALSE(reader->set("colour", "red"));
    EXPECT_THROW(reader->input(5, true), BadInput);
}

TEST_F(NurSetup, KnowsOnlyTheFlagsOfItsFirmware) {
    EXPECT_TRUE(ask("22").starts_with("22 00 FF FF FF 1F"));
    EXPECT_EQ(ask("22 00 00 00 20"), "22 05");
    set("firmware", "4.7-H");
    EXPECT_TRUE(ask("22").starts_with("22 00 FF FF FF 01"));
    EXPECT_EQ(ask("22 00 00 00 02"), "22 05");
    set("firmware", "3.0-A");
    EXPECT_TRUE(ask("22").starts_with("22 00 FF FF 7F 00"));
}

TEST_F(NurSetup, ABadWriteChangesNothing) {
    const Bytes before = reader->status().config;
    EXPECT_EQ(ask("22 44000000 05 04"), "22 05 44 00 00 00 00 00");
    EXPECT_EQ(ask("22 44000000 05"), "22 02");
    EXPECT_EQ(ask("22 00010000 10"), "22 05 00 01 00 00 01");
    EXPECT_EQ(reader->status().config, before);
    ask("22 44000000 05 03");
    EXPECT_NE(reader->status().config, before);
}

TEST_F(NurSetup, TxLevelAttenuatesTheModulesMaximum) {
    ask("22 04000000 03");
    EXPECT_EQ(reader->status().power_dbm, 24);
    set("module", "NUR-10W");
    EXPECT_EQ(reader->status().power_dbm, 27);
}

TEST_F(NurSetup, ThePowerIsThatOfTheStrongestEnabledAntenna) {
    set("tx-level", "17");
    ask("22 00008000 FF 02 FF FF");
    EXPECT_TRUE(status("antenna-levels").starts_with("-1,2,-1"));
    EXPECT_EQ(reader->status().power_dbm, 10);
    set("antenna-mask", "3");
    EXPECT_EQ(reader->status().power_dbm, 25);
    set("power-offsets", "1,0,0,0");
    EXPECT_EQ(reader->status().power_dbm, 26);
    ask("22 00000008" + to_hex(Bytes(32, 0xFF)));
    EXPECT_EQ(reader->status().power_dbm, 11);
    EXPECT_EQ(ask("22 00008000 14 FF FF FF"), "22 05 00 00 80 00 FF FF FF FF");
}

TEST_F(NurSetup, TheExtendedHopTableIsTheSameTableWithALimitForThePower) {
    const std::string table = "02000000 64000000 00000000 00E80300 01000000 B0FFFFFF 05000000 A0BB0D00 88BF0D00";
    EXPECT_EQ(from_hex(ask("2A " + table)), from_hex("2A 00 " + table));
    EXPECT_EQ(from_hex(ask("29")), from_hex(std::string("29 00 ") + two_channel_table));
    set("region", "0xFE");
    EXPECT_EQ(reader->status().power_dbm, 22);
}

TEST_F(NurSetup, BothAntennaMasksAreOneSetting) {
    ask("22 00010000 06");
    EXPECT_EQ(ask("22 00000002"), "22 00 00 00 00 02 06 00 00 00");
}

TEST_F(NurSetup, OnlyStoredGroupsSurviveAReset) {
    ask("22 04100000 07 02000000");
    EXPECT_EQ(ask("28 01"), "28 00");
    ask("22 04000000 09");
    EXPECT_EQ(ask("03"), "03 00");
    EXPECT_EQ(ask("22 04100000"), "22 00 04 10 00 00 07 00 00 00 00");
    EXPECT_EQ(board.counters.flash_writes, 1);
}

TEST_F(NurSetup, FactoryResetNeedsItsCode) {
    set("tx-level", "5");
    EXPECT_EQ(ask("13 00000000"), "13 05");
    EXPECT_EQ(reader->get("stored-tx-level"), "5");
}

TEST_F(NurSetup, HopsOnACustomTableUntilItRestarts) {
    EXPECT_EQ(ask("29"), "29 00 00 00 00 00");
    EXPECT_EQ(ask("22 10000000 FE").substr(0, 5), "22 05");
    ask(std::string("29 ") + two_channel_table);
    EXPECT_EQ(from_hex(ask("29")), from_hex(std::string("29 00 ") + two_channel_table));
    ask("22 10000000 FE");
    EXPECT_TRUE(ask("67").ends_with("A0 BB 0D 00"));

    ask("28 01");
    reader->reboot();
    EXPECT_EQ(status("custom-channels"), "0");
    EXPECT_EQ(status("region"), "0");
}

TEST_F(NurSetup, FlagsEveryFaultOfACustomTable) {
    EXPECT_EQ(ask("29 00000000 63000000 E9030000 00000000 03000000 A1BB0D00"), "29 05 7F");
    EXPECT_EQ(ask("29 01000000 A10F0000 00000000 00E80300 01000000 A0BB0D00"), "29 05 02");
    EXPECT_EQ(status("custom-channels"), "0");
}

TEST_F(NurGpio, NotifiesOnlyOfTheConfiguredEdge) {
    reader->input(1, true);
    EXPECT_EQ(payloads(), Payloads());
    EXPECT_EQ(ask("10 01"), "10 00 01 00 01 01 01");
    ask("0F 01 01 01 00 01");
    for (const bool level : {false, false, true}) {
        reader->input(1, level);
    }
    EXPECT_EQ(payloads(), Payloads{"81 00 00 00"});
}

TEST_F(NurGpio, SetsOnlyOutputs) {
    EXPECT_EQ(ask("11 05 01 01"), "11 05");
    EXPECT_EQ(ask("11 04"), "11 02");
    EXPECT_EQ(ask("0F 00"), "0F 05");
    EXPECT_EQ(status("outputs"), "0000");
    EXPECT_EQ(ask("11 0C 00 01"), "11 00 0C 02 00 03 01");
    EXPECT_EQ(status("outputs"), "0001");
    reader->reboot();
    EXPECT_EQ(status("outputs"), "0000");
}

TEST_F(NurGpio, CountsThePulsesOfEachOutput) {
    for (const auto* const request : {"11 0C 01 01", "11 0C 00 01", "11 0C 01 01"}) {
        ask(request);
    }
    EXPECT_EQ(status("gpio3-rises"), "2");
    EXPECT_EQ(status("gpio4-rises"), "1");
}

TEST_F(NurGpio, TimesAPulse) {
    const auto pulse_ms = [&] { return std::stoi(status("pulse-us")) / 1000; };
    ask("11 04 01");
    run(200ms);
    ask("11 0C 01 00");
    run(100ms);
    ask("11 04 00");
    const int length = pulse_ms();
    EXPECT_NEAR(length, 305, 5);
    run(1s);
    EXPECT_EQ(pulse_ms(), length);
}

TEST_F(NurGpio, AnInputCanRunAnInventoryForTheTriggerTimeout) {
    add("1111");
    set("gpio1", "input,rising,inventory");
    reader->input(1, true);
    const Payloads sent = listen(2s);
    EXPECT_TRUE(sent.at(0).starts_with("82 00 00"));
    EXPECT_TRUE(sent.back().starts_with("82 00 01"));
}

TEST_F(NurGpio, ATableReaderHasSensorsInPlaceOfPins) {
    EXPECT_EQ(ask("12"), "12 01");
    set("module", "SAMPO");
    EXPECT_EQ(ask("0F"), "0F 01");
    EXPECT_EQ(ask("12 02 01 01"), "12 00 03 00 00 01 01");
    EXPECT_EQ(ask("12 03 01 01"), "12 05 03 00 00 01 01");
    set("light", "1");
    EXPECT_EQ(payloads(), Payloads{"81 00 81 01"});
}

TEST_F(NurGpio, BeepsWithinItsLimits) {
    EXPECT_EQ(ask("0D 01000000 FFFF0000"), "0D 00");
    EXPECT_EQ(status("last-beep"), "500,1000,50");
    EXPECT_EQ(status("beeps"), "1");
}

}  // namespace
}  // namespace rfidsim::nur
