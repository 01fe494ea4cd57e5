#include "tests/tools/rfidsim/iur/host.h"
#include "tools/rfidsim/iur/frame.h"

namespace rfidsim::iur {
namespace {

using IurFraming = IurHost;
using IurConfig = IurHost;
using IurControl = IurHost;

TEST_F(IurFraming, CrcHasThePublishedCheckValue) {
    EXPECT_EQ(frame_crc(from_hex("313233343536373839")), 0x6F91);
}

TEST_F(IurFraming, AnswersItsOwnAddressAndBroadcastOnly) {
    ASSERT_EQ(configure(1, 0, "12"), "00");
    EXPECT_EQ(ask("52 00", 0x00), "");
    EXPECT_EQ(ask("52 00", 0x12), "00");
    EXPECT_EQ(exchange(request_frame("52 00")).at(3), 0x12);
}

TEST_F(IurFraming, IgnoresAFrameWithABadCrc) {
    Bytes frame = request_frame("52 00");
    frame.back() ^= 1;
    EXPECT_EQ(exchange(frame), Bytes());
    EXPECT_EQ(board.counters.bad_frames, 1U);
    EXPECT_EQ(ask("52 00"), "00");
}

TEST_F(IurFraming, TakesAFrameInPiecesButNotAcrossAPause) {
    const Bytes frame = request_frame("52 00");
    exchange(ByteView(frame).first(4), 10ms);
    EXPECT_EQ(payload_of(exchange(ByteView(frame).subspan(4))), "00");
    exchange(ByteView(frame).first(4), 60ms);
    EXPECT_EQ(exchange(ByteView(frame).subspan(4)), Bytes());
    EXPECT_EQ(ask("52 00"), "00");
}

TEST_F(IurFraming, ALongFalseHeaderSwallowsRequestsUntilTheLineIsIdle) {
    reader->receive(from_hex("02 FF FF"));
    EXPECT_EQ(ask("52 00"), "");
    EXPECT_EQ(ask("52 00"), "00");
}

TEST_F(IurFraming, DropsARequestThatComesBeforeTheReply) {
    reader->receive(request_frame("52 00"));
    EXPECT_EQ(payload_of(exchange(request_frame("74"))), "00");
    EXPECT_EQ(board.counters.overlaps, 1U);
}

TEST_F(IurFraming, NamesUnknownCommandsAndWrongLengths) {
    EXPECT_EQ(ask("5F"), "80");
    EXPECT_EQ(ask("B3 77"), "80");
    EXPECT_EQ(ask("66"), "81");
    EXPECT_EQ(ask("74 00"), "81");
    EXPECT_EQ(ask("5F" + std::string(1100, '0')), "81");
}

TEST_F(IurFraming, AnswersEveryWellFramedRequestWhateverItHolds) {
    add("300000000000000000000001 key0=000102030405060708090A0B0C0D0E0F");
    for (const std::string command : {"B001", "B023", "B024", "B30A", "B318", "B322", "B325", "B326", "B330", "B331",
                                      "B332", "B333", "72", "85", "87", "A3", "AD"}) {
        for (const std::string mode : {"00", "20", "31", "71"}) {
            for (const char filler : {'0', '1', 'F'}) {
                for (std::size_t size = 0; size < 16; ++size) {
                    std::string body = command + mode;
                    body.append(2 * size, filler);
                    ASSERT_NE(ask(body), "") << body;
                }
            }
        }
    }
}

TEST_F(IurConfig, StartsWithFactoryDefaults) {
    EXPECT_EQ(ask("80 01"), hex("00 00 00 08 01 00 00 01 2C 00 00 00 02 95 00"));
    EXPECT_EQ(ask("80 A8"), hex("00 C0 A8 0A 0A 00 00 00 00 27 11 00 00 00 00"));
    EXPECT_EQ(reader->status().power_dbm, 30);
}

TEST_F(IurConfig, RamIsLostInAResetAndEepromIsNot) {
    const Bytes before = reader->status().config;
    ASSERT_EQ(configure(3, 2, "12"), "00");
    EXPECT_EQ(reader->status().power_dbm, 24.8);
    EXPECT_NE(reader->status().config, before);
    EXPECT_EQ(board.counters.flash_writes, 0U);
    ASSERT_EQ(ask("81 BF 0102030405060708090A0B0C0D0E"), "00");
    EXPECT_EQ(board.counters.flash_writes, 1U);
    reader->reboot();
    EXPECT_EQ(reader->status().power_dbm, 30);
    EXPECT_EQ(get("cfg:63"), "0102030405060708090A0B0C0D0E");
}

TEST_F(IurConfig, RefusesReservedBlocksAndImplausibleValues) {
    EXPECT_EQ(ask("80 87"), "15");
    EXPECT_EQ(ask("81 87" + std::string(28, '0')), "16");
    EXPECT_EQ(ask("83 07"), "16");
    EXPECT_EQ(configure(1, 2, "04"), "11");
    EXPECT_EQ(configure(3, 2, "24"), "11");
    EXPECT_EQ(configure(20, 12, "0F"), "11");
    EXPECT_EQ(configure(11, 0, "91 10"), "11");
    EXPECT_EQ(configure(11, 8, "00 21"), "11");
}

TEST_F(IurConfig, ANewLineSettingNeedsTheEepromAndASystemReset) {
    ASSERT_EQ(ask("81 81 00 00 0A 02 00 00 01 2C 00 00 00 02 95 00"), "00");
    reader->board_changed();
    EXPECT_EQ(payload_of(exchange(request_frame("63"))), "00");
    EXPECT_EQ(board.line, (Line{38400, Parity::Even}));
    reader->receive(request_frame("64 00"));
    run(1s);
    EXPECT_EQ(port.frames.at(0).line, (Line{38400, Parity::Even}));
    EXPECT_EQ(board.line, (Line{115200, Parity::Odd}));
}

TEST_F(IurConfig, ResetRestoresOneBlockOrAllButKeepsALockedRegion) {
    set("region", "04");
    configure(3, 2, "10");
    configure(5, 10, "00");
    ASSERT_EQ(ask("83 03"), "00");
    EXPECT_EQ(get("cfg:3").substr(4, 4), "1904");
    EXPECT_EQ(get("cfg:5").substr(20, 2), "00");
    ASSERT_EQ(ask("83 40"), "00");
    EXPECT_EQ(get("cfg:5").substr(20, 2), "02");
}

TEST_F(IurConfig, TheRegionChangesOnlyUntilItIsLocked) {
    EXPECT_EQ(configure(3, 3, "04"), "11");
    set("region-locked", "0");
    EXPECT_EQ(configure(3, 3, "56"), "11") << "Morocco allows half a watt";
    EXPECT_EQ(configure(3, 3, "04"), "00");
    EXPECT_EQ(ask("66 10").substr(14, 2), "42");
    EXPECT_EQ(ask("8D"), "00");
    EXPECT_EQ(ask("66 10").substr(14, 2), "46");
    EXPECT_EQ(configure(3, 3, "06"), "11");
}

TEST_F(IurConfig, ProtectedBlocksNeedALogin) {
    set("password", "11223344");
    EXPECT_EQ(ask("80 31"), "13");
    EXPECT_EQ(ask("A0 11223344"), "00");
    EXPECT_EQ(ask("80 00"), std::string(30, '0'));
    EXPECT_EQ(configure(3, 2, "10"), "00");
    EXPECT_EQ(configure(0, 0, "00000000"), "13") << "the password changes only right after a login";
    EXPECT_EQ(ask("A0 11223345"), "14");
    EXPECT_EQ(configure(3, 2, "11"), "13");
}

TEST_F(IurConfig, ANewPasswordGuardsTheChosenBlocksAfterASystemReset) {
    ASSERT_EQ(ask("81 80 AABBCCDD 00000000 08000001 0000"), "00");
    EXPECT_EQ(ask("80 03").substr(0, 2), "00");
    exchange(request_frame("64 00"));
    EXPECT_EQ(ask("80 03"), "13");
    EXPECT_EQ(ask("80 28"), "13");
    EXPECT_EQ(ask("80 04").substr(0, 2), "00");
}

TEST_F(IurControl, IsDeafFor300MsAfterAReset) {
    ASSERT_EQ(ask("63"), "00");
    run(290ms);
    EXPECT_EQ(ask("52 00"), "");
    EXPECT_EQ(ask("52 00"), "00");
    EXPECT_EQ(board.counters.reboots, 1U);
}

TEST_F(IurControl, OnlyASystemResetClosesTheTcpConnection) {
    port.tcp = true;
    exchange(request_frame("63"));
    EXPECT_EQ(port.vanished, 0);
    exchange(request_frame("64 00"));
    EXPECT_EQ(port.vanished, 1);
}

TEST_F(IurControl, DescribesItself) {
    EXPECT_EQ(ask("66 00"), hex("00 0206 00 00 5B 0010 0200 0200 0000 02 00"));
    EXPECT_EQ(ask("66 80").substr(0, 10), "001A2B3C4D");
    EXPECT_EQ(ask("66 51"), hex("00 02 C0A80A0A"));
    EXPECT_EQ(ask("66 60"), hex("00 02 02 02"));
    EXPECT_EQ(ask("66 41"), hex("00 0040 FC 7D 8B F0 60 C1 40 01"));
    EXPECT_EQ(from_hex(ask("66 FF")).size(), 2U + 12 * 31);
    EXPECT_EQ(ask("66 33"), "11");
}

TEST_F(IurControl, FaultsShowInInventoryAndDiagnostics) {
    add("300000000000000000000001");
    board.antenna_fault = true;
    EXPECT_EQ(ask("B0 01 00"), "84");
    EXPECT_EQ(ask("6E 01"), "00000F");
    board.antenna_fault = false;
    board.overheated = true;
    EXPECT_EQ(ask("6E 01"), "00A000");
    EXPECT_FALSE(reader->status().rf);
}

TEST_F(IurControl, OutputsHoldForTheirTime) {
    ASSERT_EQ(ask("72 01 02 01 07 0005 82 01 FFFF"), "00");
    EXPECT_EQ(status("out1"), "flash-4hz");
    run(1s);
    EXPECT_EQ(status("out1"), "off");
    EXPECT_EQ(status("relay2"), "on");
    EXPECT_EQ(ask("72 01 02 82 02 FFFF 03 01 0001"), "11");
    EXPECT_EQ(status("relay2"), "on");
    reader->reboot();
    EXPECT_EQ(status("relay2"), "off");
}

TEST_F(IurControl, TimesAPulseThatRunsOutOrIsCutShort) {
    ask("72 01 01 01 01 0005");
    run(1s);
    EXPECT_EQ(status("pulse-us"), "500000");
    ask("72 01 01 01 01 0032");
    run(1s);
    ask("72 01 01 01 02 0001");
    run(10s);
    EXPECT_NEAR(std::stoi(status("pulse-us")), 1'050'000, 50'000);
}

TEST_F(IurControl, CountsThePulsesOfEachOutput) {
    ask("72 01 02 01 01 0005 82 01 FFFF");
    run(1s);
    ask("72 01 02 01 01 0005 82 01 0005");
    EXPECT_EQ(status("out1-rises"), "2");
    EXPECT_EQ(status("out2-rises"), "0");
    EXPECT_EQ(status("relay2-rises"), "1");
}

TEST_F(IurControl, AReadPulsesTheOutputTiedToItsAntenna) {
    add("300000000000000000000001");
    configure(9, 7, "01");
    configure(2, 6, "0003");
    ask("B0 01 00");
    EXPECT_EQ(status("relay1"), "on");
    run(300ms);
    EXPECT_EQ(status("relay1"), "off");
}

TEST_F(IurControl, InputsCanBeInverted) {
    reader->input(2, true);
    EXPECT_EQ(ask("74"), "0002");
    configure(2, 4, "03");
    EXPECT_EQ(ask("74"), "0001");
    EXPECT_THROW(reader->input(3, true), BadInput);
}

TEST_F(IurControl, TheClockRunsOverMidnight) {
    ASSERT_EQ(ask("87 14 18 02 1C 01 17 3B E678"), "00");
    run(1999ms);
    EXPECT_EQ(ask("88"), hex("00 14 18 02 1D 01 00 00 03E8"));
    ASSERT_EQ(ask("85 0C 1E 0000"), "00");
    EXPECT_EQ(ask("86"), hex("00 0C 1E 0001"));
    EXPECT_EQ(ask("87 14 19 02 1D 00 00 00 0000"), "11");
    EXPECT_EQ(ask("85 18 00 0000"), "11");
}

TEST_F(IurControl, SummerTimeBeginsOnTheLastSundayOfMarch) {
    ask("87 14 18 03 1F 00 01 3B 0000");
    run(1min - 1ms);
    EXPECT_EQ(get("clock"), "2024-03-31T03:00:00.000");
}

TEST_F(IurControl, RefusesSettingsThatTheReaderCannotHave) {
    EXPECT_THROW(Bench(family(), [](Board& it) { it.line.baud = 230400; }), BadInput);
    EXPECT_THROW(Bench(family(), [](Board& it) { it.serial = "nine"; }), BadInput);
    EXPECT_THROW(reader->set("mode", "fast"), BadInput);
    EXPECT_THROW(reader->set("cfg:1", "00"), BadInput);
    EXPECT_THROW(reader->get("cfg:64"), BadInput);
    EXPECT_THROW(add("3000 key0=12"), BadInput);
    EXPECT_FALSE(reader->set("colour", "red"));
}

}  // namespace
}  // namespace rfidsim::iur
