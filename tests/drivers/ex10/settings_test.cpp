#include <gmock/gmock.h>

#include "drivers/ex10/setting_rows.h"

namespace rfidd::ex10 {
namespace {

SettingRow row_named(std::string_view key) {
    const auto rows = setting_rows(std::vector<Antenna>{1, 2});
    return rows.at(std::ranges::find(rows, key, [](const auto& row) { return row.setting.param.name; }) - rows.begin());
}

/// The block after `value` is put in, which must also read back.
std::string with_setting(Bytes block, std::string_view key, const Value& value) {
    const SettingRow row = row_named(key);
    row.set(block, row.setting.param.check(value));
    EXPECT_EQ(row.get(block), value) << key;
    return to_hex(block);
}

TEST(Ex10Settings, EachLandsOnItsOwnBytesAndLeavesTheRest) {
    const std::vector<std::tuple<std::string, Value, std::size_t, std::string>> cases{
        {"ex10.address", 7, 0x00, "07"},
        {"ex10.continuous-mode", true, 0x01, "01"},
        {"ex10.spontaneous-mode", false, 0x02, "00"},
        {"ex10.inventory-ms", 1200, 0x03, "0C"},
        {"ex10.ip-address", "192.0.2.72", 0x10, "C0000248"},
        {"ex10.netmask", "255.255.255.0", 0x14, "FFFFFF00"},
        {"ex10.tcp-port", 3000, 0x18, "0BB8"},
        {"ex10.baud", 115200, 0x30, "0001C200"},
        {"ex10.data-bits", 7, 0x34, "07"},
        {"ex10.stop-bits", 2, 0x35, "02"},
        {"ex10.parity", "even", 0x36, "02"},
        {"ex10.frequencies", std::vector{865'700, 867'500}, 0, "000D35A4000D3CAC" + std::string(48 * 8, '0')},
        {"ex10.antenna-dwell-ms", 400, 200, "0190"},
        {"ex10.frequency-dwell-ms", 1, 202, "0001"},
        {"ex10.unique-by-antenna", true, 0, "00"},
        {"ex10.highest-rssi", true, 6, "01"},
        {"ex10.unique-by-data", false, 8, "01"},
        {"session", 2, 0, "02"},
        {"target", "B", 1, "01"},
        {"q", "auto", 0x0C, "FF"},
        {"q", 4, 0x0C, "04"},
    };
    const Bytes unknown(204, 0x55);
    for (const auto& [key, value, offset, hex] : cases) {
        EXPECT_EQ(with_setting(unknown, key, value), to_hex(unknown).replace(offset * 2, hex.size(), hex)) << key;
    }
}

TEST(Ex10Settings, AntennasCountFromOneWhereverThePortsStart) {
    EXPECT_EQ(with_setting(parse_hex("000000000001 010000000000"), "antennas", std::vector{2}),
              "000000000000010000000001");
    EXPECT_EQ(with_setting(parse_hex("010000000001 020000000000"), "antennas", std::vector{2}),
              "010000000000020000000001");

    const AntennaMap map(parse_hex("000000000001 010000000000"));
    EXPECT_EQ(map.antenna_at(1), 2);
    EXPECT_EQ(map.antenna_at(2), std::nullopt);
    EXPECT_EQ(map.port_of(1), 0);
}

TEST(Ex10Settings, PowerIsSetForAllAntennasOrForEach) {
    Bytes block = parse_hex("010000000001 020000000000");
    EXPECT_EQ(with_setting(block, "power-dbm", 33.0), "010CE4000001020CE4000000");
    EXPECT_EQ(with_setting(block, "power-dbm", 20.15), "0107DF0000010207DF000000");
    EXPECT_EQ(with_setting(block, "ex10.tx-power", std::vector{1, 2}), "010001000001020002000000");
    EXPECT_EQ(with_setting(block, "ex10.rx-power", std::vector{3}), "010000000301020000000300");
    EXPECT_THROW(row_named("ex10.tx-power").set(block, std::vector{1, 2, 3}), Error);

    row_named("power-dbm").set(block, 10.019);
    EXPECT_EQ(row_named("power-dbm").get(block), Value(10.01));
}

TEST(Ex10Settings, TheRfModeKeepsTheCodingThatTheReaderShows) {
    for (const std::uint8_t code : Bytes{0x11, 0x0B, 0x6F}) {
        EXPECT_EQ(rf_mode_of(code), 11);
    }
    EXPECT_EQ(rf_mode_code(13, 0x11), 0x13);
    EXPECT_EQ(rf_mode_code(13, 0x0B), 13);
    EXPECT_EQ(rf_mode_code(13, 0x6F), 113);
    EXPECT_EQ(rf_mode_code(13, 0x07), 0x13);
    EXPECT_EQ(rf_mode_code(5, 0x11), 5);
}

TEST(Ex10Settings, AMalformedAddressOrAShortBlockIsRefused) {
    Bytes block(100);
    EXPECT_THROW(row_named("ex10.ip-address").set(block, "192.0.2"), Error);
    EXPECT_THROW(check_block(Section::General, Bytes(0x36)), Error);
    EXPECT_THROW(check_block(Section::Antennas, Bytes(7)), Error);
}

}  // namespace
}  // namespace rfidd::ex10
