#include <fmt/format.h>
#include <gmock/gmock.h>

#include "tests/tools/rfidsim/iur/host.h"

namespace rfidsim::iur {
namespace {

using IurRefusal = IurHost;
using IurCondition = IurHost;

TEST_F(IurRefusal, ExactlyWhatIsImplementedCanBeRefused) {
    std::vector<std::string> implemented;
    const auto probe = [&](const std::string& name, const std::string& request, std::string_view refusal) {
        if (ask(request) != refusal) {
            implemented.push_back(name);
            run(1s);
            board.refused = {name};
            EXPECT_EQ(ask(request), refusal) << name;
            board.refused = {};
        }
    };
    for (unsigned number = 0; number < 256; ++number) {
        const std::string code = fmt::format("{:02X}", number);
        probe(code, code, "80");
        probe("B0:" + code, "B0" + code, "80");
        probe("B3:" + code, "B3" + code, "80");
        probe("66:" + code, "66" + code, "11");
        probe("6E:" + code, "6E" + code, "11");
    }
    for (unsigned block = 0; block < 64; ++block) {
        probe(fmt::format("cfg:{}", block), fmt::format("80 {:02X}", 0x80 | block), "15");
    }
    EXPECT_THAT(reader->refusable(), testing::UnorderedElementsAreArray(implemented));
}

TEST_F(IurRefusal, WhatIsRefusedIsLeftOutOfTheReadersOwnLists) {
    board.refused = {"cfg:4", "66:10"};
    EXPECT_EQ(ask("80 04"), "15");
    EXPECT_EQ(configure(4, 12, "02"), "16");
    EXPECT_EQ(ask("83 04"), "16");
    EXPECT_EQ(ask("66 41").substr(0, 8), "000040F4");
    EXPECT_EQ(from_hex(ask("66 FF")).size(), 2U + 11 * 31);
}

TEST_F(IurRefusal, ReservedBitsAndValuesOutOfRangeGet11) {
    EXPECT_EQ(ask("6A 0C"), "11");
    EXPECT_EQ(ask("B0 01 10 11"), "11");
    EXPECT_EQ(ask("B0 01 10 00"), "11");
    EXPECT_EQ(configure(15, 0, "01 88"), "11");
    EXPECT_EQ(configure(15, 0, "01 0C"), "11");
    EXPECT_EQ(configure(15, 0, "01 78"), "00");
    EXPECT_EQ(configure(11, 0, "05"), "11");
    EXPECT_EQ(configure(11, 3, "04"), "11");
    EXPECT_EQ(configure(11, 4, "0100"), "11");
    EXPECT_EQ(configure(11, 3, "03 0000 0000 0000"), "11");
    EXPECT_EQ(configure(11, 3, "07 0000 0000 0000"), "00") << "authentication alone reads no words";
}

TEST_F(IurCondition, ABadChecksumStopsAllButDiagnosticsUntilASystemReset) {
    add("1111");
    configure(5, 10, "00");
    set("mode", "buffered");
    set("condition", "eeprom-checksum");
    EXPECT_EQ(ask("66 00"), "10");
    EXPECT_EQ(ask("63"), "10");
    EXPECT_EQ(ask("6E 04"), "000001");
    EXPECT_EQ(get("cfg:5").substr(20, 2), "02");
    EXPECT_EQ(status("buffered"), "0");
    EXPECT_EQ(ask("64 00"), "00");
    run(400ms);
    EXPECT_EQ(ask("6E 04"), "000000");
    EXPECT_EQ(status("buffered"), "1");
}

TEST_F(IurCondition, AWornEepromRefusesOnlyWritesToIt) {
    set("condition", "eeprom-worn");
    reader->reboot();
    run(400ms);
    EXPECT_EQ(ask("81 85" + get("cfg:5")), "10");
    EXPECT_EQ(ask("AD 01 03 04 12345678"), "10");
    EXPECT_EQ(ask("AD 00 03 04 12345678"), "00");
    EXPECT_EQ(configure(5, 10, "00"), "00");
    EXPECT_EQ(board.counters.flash_writes, 0U);
}

TEST_F(IurCondition, FirmwareThatCannotRunGivesOnlyWhatItsRepairNeeds) {
    set("condition", "activation-required");
    EXPECT_EQ(ask("66 00"), "17");
    EXPECT_EQ(ask("66 80").substr(0, 10), "001A2B3C4D");
    set("condition", "wrong-firmware");
    EXPECT_EQ(ask("66 80"), "18");
    EXPECT_THAT(ask("6E 20"), testing::StartsWith("00524643"));
}

TEST_F(IurCondition, NoiseIsAWarningThatComesWithTheTags) {
    add("1111");
    set("noise", "1");
    EXPECT_EQ(ask("B0 01 00"), hex("84 01 84 00 04 0800 1111"));
    EXPECT_EQ(ask("6E 01"), "000200");
}

}  // namespace
}  // namespace rfidsim::iur
