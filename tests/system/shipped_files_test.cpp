// The files that are installed beside the daemon must agree with it.

#include <set>
#include <sstream>

#include <fmt/core.h>
#include <gmock/gmock.h>

#include "drivers/families.h"
#include "tools/rig/rig.h"

namespace rfidd::test {
namespace {

Strings lines_in(const std::string& path) {
    Strings lines;
    std::istringstream text(read_file(path));
    for (std::string line; std::getline(text, line);) {
        lines.push_back(line);
    }
    return lines;
}

}  // namespace

TEST(UdevRules, NameExactlyTheUsbIdsOfTheFamilies) {
    std::set<std::string> declared;
    for (const Family& family : families()) {
        for (const auto& [vendor, product] : family.usb_ids) {
            declared.insert(fmt::format(
                R"(ATTRS{{idVendor}}=="{:04x}", ATTRS{{idProduct}}=="{:04x}", GOTO="rfidd_reader")", vendor, product));
        }
    }
    ASSERT_FALSE(declared.empty());
    declared.insert(R"(ENV{RFIDD_PROBE}=="1", GOTO="rfidd_reader")");

    std::set<std::string> claims;
    for (const std::string& line : lines_in(RFIDD_SOURCE "/udev/99-rfidd.rules")) {
        if (line.contains(R"(GOTO="rfidd_reader")") || line.contains("idVendor") || line.contains("ID_VENDOR")) {
            claims.insert(line);
        }
    }
    EXPECT_EQ(claims, declared);
}

TEST(UdevRules, ClaimNoGenericAdapter) {
    // FTDI, Prolific, Silicon Labs and WCH adapters; the stock serial ports of ST, Microchip, NXP, Atmel and Linux.
    const auto generic = std::to_array<UsbId>({
        {0x0403, 0x6001},
        {0x0403, 0x6010},
        {0x0403, 0x6011},
        {0x0403, 0x6014},
        {0x0403, 0x6015},
        {0x067B, 0x2303},
        {0x067B, 0x23A3},
        {0x10C4, 0xEA60},
        {0x10C4, 0xEA70},
        {0x1A86, 0x7523},
        {0x1A86, 0x55D4},
        {0x0483, 0x5740},
        {0x04D8, 0x000A},
        {0x04D8, 0x00DD},
        {0x1FC9, 0x0094},
        {0x03EB, 0x2404},
        {0x0525, 0xA4A7},
    });
    for (const Family& family : families()) {
        EXPECT_EQ(std::ranges::find_first_of(family.usb_ids, generic), family.usb_ids.end()) << family.name;
    }
}

TEST(SampleConfiguration, IsValidAsShippedAndWithItsExamplesSwitchedOn) {
    const TemporaryDirectory directory;
    std::string shipped;
    std::string switched_on;
    for (const std::string& line : lines_in(RFIDD_SOURCE "/daemon/rfidd.toml")) {
        shipped += line + "\n";
        switched_on += line.substr(line.starts_with('#') ? 1 : 0) + "\n";
    }
    for (const auto& [text, sections] : {std::pair(shipped, "sections: 0"), {switched_on, "sections: 3"}}) {
        write_file(directory / "rfidd.toml", text);
        const Outcome check = run({program("rfidd"), "--check-config", "--config", directory / "rfidd.toml"});
        EXPECT_THAT(check.output, ::testing::HasSubstr(sections)) << check.errors;
        EXPECT_EQ(check.errors, "");
    }
}

}  // namespace rfidd::test
