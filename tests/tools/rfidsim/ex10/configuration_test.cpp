#include <array>

#include "tests/tools/rfidsim/ex10/fixture.h"

namespace rfidsim::ex10 {
namespace {

using Ex10Configuration = BareReader;

TEST_F(Ex10Configuration, BlocksHaveTheSizesOfTheManual) {
    const std::array<std::size_t, 6> sizes{100, 0, 24, 204, 16, 32};
    for (std::uint8_t number = 0; const std::size_t size : sizes) {
        EXPECT_EQ(from_hex(ask(Bytes{0x3E, number++})).size(), 2 + size);
    }
}

TEST_F(Ex10Configuration, EveryWriteWearsTheFlashAndSurvivesARestart) {
    EXPECT_EQ(patch(2, 1, "0CE4"), "3D 00");
    EXPECT_EQ(patch(2, 1, "0CE4"), "3D 00");
    EXPECT_EQ(board.counters.flash_writes, 2);
    reader->reboot();
    EXPECT_EQ(reader->status().power_dbm, 33);
}

TEST_F(Ex10Configuration, KeepsUnusedBytes) {
    EXPECT_EQ(patch(4, 15, "A5"), "3D 00");
    EXPECT_TRUE(ask("3E 04").ends_with("00 A5"));
}

TEST_F(Ex10Configuration, RefusesValuesOutsideTheManual) {
    struct Change {
        std::uint8_t block;
        std::size_t offset;
        std::string_view hex;
    };
    const Bytes before = reader->status().config;
    for (const Change& change : std::to_array<Change>({
             {0, 0x01, "02"},
             {0, 0x02, "02"},
             {0, 0x30, "00038400"},
             {0, 0x34, "06"},
             {0, 0x35, "03"},
             {0, 0x36, "03"},
             {1, 0, ""},
             {2, 0, "00"},
             {2, 1, "0CE5"},
             {2, 3, "0CE5"},
             {2, 5, "02"},
             {3, 0, "000D35A5"},
             {3, 0, "00000000 00000000 00000000 00000000"},
             {3, 200, "0191"},
             {3, 202, "0191"},
             {4, 0, "02"},
             {4, 6, "02"},
             {4, 8, "02"},
             {5, 0, "04"},
             {5, 1, "02"},
             {5, 2, "02"},
             {5, 12, "00"},
             {5, 12, "10"},
         })) {
        EXPECT_EQ(patch(change.block, change.offset, change.hex), "3D 15") << +change.block << ':' << change.offset;
    }
    EXPECT_EQ(ask("3D 04 00"), "3D 15");
    EXPECT_EQ(reader->status().config, before);
    EXPECT_EQ(board.counters.flash_writes, 0);
}

TEST_F(Ex10Configuration, RestoresOneBlockToItsDefaults) {
    patch(5, 0, "02");
    patch(2, 11, "01");
    EXPECT_EQ(status("session"), "2");
    EXPECT_EQ(ask("31 05"), "31 00");
    EXPECT_EQ(status("session"), "0");
    EXPECT_EQ(status("antennas"), "1,2");
    EXPECT_EQ(board.counters.flash_writes, 3);
    EXPECT_EQ(ask("31 01"), "31 15");
}

TEST_F(Ex10Configuration, LineAndAddressChangeAfterTheAnswerToAReset) {
    patch(0, 0x00, "07");
    patch(0, 0x30, "0001C200 08 01 01");
    reader->board_changed();
    EXPECT_EQ(board.line, (Line{19200, Parity::None}));
    EXPECT_EQ(board.address, 0xFF);

    reader->receive(from_hex("01 00 30"));
    run(10ms);
    EXPECT_EQ(port.frames.at(0).line, (Line{19200, Parity::None}));
    EXPECT_EQ(board.line, (Line{115200, Parity::Odd}));
    EXPECT_EQ(board.address, 7);
}

TEST_F(Ex10Configuration, LineCanChangeRightAfterTheAnswerToTheWrite) {
    set("line-change", "at-once");
    patch(0, 0x30, "000004B0 08 01 02");
    EXPECT_EQ(board.line, (Line{1200, Parity::Even}));
}

TEST_F(Ex10Configuration, IsDeafWhileItRestarts) {
    port.tcp = true;
    EXPECT_EQ(ask("30"), "30 00");
    EXPECT_EQ(ask("08", 1s), "silence");
    EXPECT_EQ(ask("08"), "08 00");
    EXPECT_EQ(board.counters.reboots, 1);
    EXPECT_EQ(port.vanished, 1);
}

TEST_F(Ex10Configuration, ShowsTheUsersLineInBlock0) {
    board.line = {9600, Parity::Even};
    reader->board_changed();
    EXPECT_EQ(to_hex(ByteView(block(0)).subspan(0x30, 7)), "00002580080102");
}

TEST_F(Ex10Configuration, TakesRfModesInOneCodingOnly) {
    const std::map<std::string, std::string> mode_13{{"literal", "13"}, {"binary", "0D"}, {"hundred", "71"}};
    for (const auto& [coding, code] : mode_13) {
        set("rf-mode", "1");
        set("rf-mode-coding", coding);
        for (const auto& [other_coding, other_code] : mode_13) {
            EXPECT_EQ(patch(5, 2, other_code), other_code == code ? "3D 00" : "3D 15") << coding << other_coding;
        }
        EXPECT_EQ(status("rf-mode"), "13");
    }
}

TEST_F(Ex10Configuration, AntennasCanCountFromZero) {
    set("antenna-count", "2");
    set("first-antenna", "0");
    EXPECT_EQ(ask("3E 02"), "3E 00 00 0A 8C 0A 8C 01 01 0A 8C 0A 8C 00");
    const auto tag = add("1234");
    EXPECT_EQ(ask("18 01 00"), "18 00 " + id_of(tag) + " 00");
    EXPECT_EQ(ask("FE 02"), "FE 15");
}

TEST_F(Ex10Configuration, MeasuresVswrOnEachChannel) {
    set("vswr", "1321");
    patch(3, 0, "000D35A4 000D3CAC 00000000 00000000");
    // 1.321 and 1.441 reflect 1.91 % and 3.26 % of the power. Their mean is that of 1.383, not of 1.381.
    EXPECT_EQ(ask("FE 01"), "FE 00 05 67 00 0D 35 A4 05 29 00 0D 3C AC 05 A1");
    board.antenna_fault = true;
    EXPECT_EQ(ask("FE 01"), "FE 00 FF FF 00 0D 35 A4 FF FF 00 0D 3C AC FF FF");
    EXPECT_EQ(ask("FE 00"), "FE 15");
}

TEST_F(Ex10Configuration, TellsTheUserWhatItCannotBe) {
    EXPECT_THROW(reader->set("framing", "morse"), BadInput);
    EXPECT_THROW(reader->set("rf-mode", "2"), BadInput);
    EXPECT_THROW(reader->set("block:4", "00"), BadInput);
    EXPECT_THROW(reader->get("block:6"), BadInput);
    EXPECT_FALSE(reader->set("colour", "red"));
    EXPECT_THROW(Bench(family(), [](Board& b) { b.line.baud = 230400; }), BadInput);
    EXPECT_THROW(Bench(family(), [](Board& b) { b.address = 256; }), BadInput);
    EXPECT_THROW(Bench(family(), [](Board& b) { b.serial = std::string(17, 'X'); }), BadInput);
}

}  // namespace
}  // namespace rfidsim::ex10
