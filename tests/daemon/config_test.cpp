#include "daemon/config/config.h"

#include <gmock/gmock.h>

#include "base/text_file.h"
#include "drivers/families.h"
#include "tools/rig/process.h"

namespace rfidd {
namespace {

std::string complaint_about(std::string_view text) {
    try {
        Config().merge(text, "x.toml");
    } catch (const Error& error) {
        return error.what();
    }
    return "accepted";
}

TEST(Config, ReadsTheSameHoweverItWasSaved) {
    const std::string clean = test::read_file(RFIDD_SEEDS "/config/full.toml");
    std::string crlf;
    for (const char c : clean) {
        crlf += c == '\n' ? "\r\n" : std::string(1, c);
    }
    std::string little;
    std::string big;
    for (const char c : crlf) {
        little += {c, '\0'};
        big += {'\0', c};
    }
    for (const std::string& saved :
         {clean, crlf, "\xEF\xBB\xBF" + crlf, "\xFF\xFE" + little, "\xFE\xFF" + big, little, big}) {
        Config config;
        config.merge(decode_text(saved), "x.toml");
        EXPECT_EQ(config.probe, ProbeMode::Usb);
        ASSERT_EQ(config.readers.size(), 2);
        EXPECT_EQ(config.readers[0].request.hints, (Hints{find_family("iur"), 9600, Parity::Even, 8, 1, 3}));
        EXPECT_EQ(config.readers[0].settings.at("iur.mask1").text(), "tid:0:E280");
        EXPECT_EQ(config.readers[1].serial, "K1");
    }
}

TEST(Config, AMistakeIsGivenWithItsLineAndCause) {
    const std::string reader = "[[reader]]\nport = '/dev/ttyS1'\n";
    const std::vector<std::pair<std::string, std::string>> cases{
        {"\nprob = 'usb'", "x.toml:2: unknown key 'prob'; did you mean 'probe'?"},
        {"probe = 'all'", "x.toml:1: probe takes one of known, usb, none, not 'all'"},
        {"probe = usb", "x.toml:1: Error while parsing value"},
        {"[reader]\nport = '/dev/ttyS1'", "x.toml:1: write each reader as [[reader]]"},
        {"[default.settings]", "x.toml:1: unknown key 'default'; did you mean 'defaults'?"},
        {"[defaults.settings]\npower-dbm = 99", "x.toml:2: power-dbm takes a number from"},
        {"[defaults.settings]\npower-dbm = 2026-01-01", "x.toml:2: 'power-dbm' must be a boolean, a number"},
        {"[defaults]\nmax-power-dbm = 500", "x.toml:2: max-power-dbm takes a number from 0 to 40 dBm"},
        {"[history]\nmax-events = 0", "x.toml:2: max-events takes a whole number from 1"},
        {"[history]\nmax-days = 7", "x.toml:2: unknown key 'max-days'"},
        {"[[reader]]\nname = 'a'", "x.toml:1: a [[reader]] needs a port or a serial"},
        {"[[reader]]\nport = 'COM3'", "x.toml:2: the port 'COM3' is neither a path"},
        {"[[reader]]\nserial = 'K1'\nbaud = 9600", "x.toml:1: line settings and an address need a port"},
        {reader + "inventroy = true", "x.toml:3: unknown key 'inventroy'; did you mean 'inventory'?"},
        {reader + "name = 'dock 1'", "x.toml:3: the name 'dock 1' must consist of"},
        {reader + "name = 'a-b'\n[[reader]]\nserial = 'K1'\nname = 'a_2db'",
         "x.toml:6: an earlier [[reader]] has the name 'a-b'"},
        {reader + "driver = 'nur'\nbaud = 12345", "x.toml:4: baud: 12345 is not a standard rate"},
        {reader + "power-dbm = 20",
         "x.toml:3: unknown key 'power-dbm'; it is a setting, and belongs in this section's settings"},
        {"[defaults]\nnur.rounds = 2",
         "x.toml:2: unknown key 'nur'; it starts a setting, which belongs under [defaults.settings]"},
        {reader + "settings = 3", "x.toml:3: 'settings' must be a table"},
        {reader + "driver = 'nur'\nsettings.indy.dwell-ms = 50",
         "x.toml:4: this reader has no setting 'indy.dwell-ms'"},
        {reader + reader, "x.toml:4: an earlier [[reader]] is for '/dev/ttyS1' too"},
    };
    for (const auto& [text, complaint] : cases) {
        EXPECT_THAT(complaint_about(text), ::testing::StartsWith(complaint));
    }
}

TEST(Config, AValueOfTheWrongFormIsShownInTheRightOne) {
    const auto complaint = [](const std::string& line) { return complaint_about("[defaults.settings]\n" + line); };
    EXPECT_THAT(complaint("antennas = '1,2'"), ::testing::EndsWith("; write it as [1,2]"));
    EXPECT_THAT(complaint("power-dbm = '20'"), ::testing::EndsWith("; write it without quotes"));
    EXPECT_THAT(complaint("region = 'USA'"), ::testing::EndsWith("; did you mean 'north-america'?"));
}

TEST(Config, WarnsOfASettingThatAWholeFamilyWouldRefuse) {
    Config config;
    config.merge(
        "[defaults.settings]\nq = 4\npower-dbm = 20\n"
        "[[reader]]\nserial = 'K1'\nsettings.power-dbm = 15\n"
        "[[reader]]\nserial = 'K2'\ndriver = 'nur'\nsettings.power-dbm = 15",
        "x.toml");
    EXPECT_THAT(config.warnings,
                ::testing::ElementsAre(::testing::ContainsRegex("^x.toml:2: 'q' .*iur: this reader has no setting"),
                                       ::testing::ContainsRegex("^x.toml:6: .*iur: power-dbm takes a number from 20")));
}

TEST(Config, WarnsOfACycleThatOnlyACountEnds) {
    Config config;
    config.merge(
        "[[station]]\nname = 'a'\nantennas = 'r'\nstop.count = 1\n"
        "[[station]]\nname = 'b'\nantennas = 'r'\nstop = { count = 1, after-ms = 1 }",
        "x.toml");
    EXPECT_THAT(config.warnings, ::testing::ElementsAre(::testing::StartsWith("x.toml:4: a cycle with fewer tags")));
}

TEST(Config, AValueThatTheFirstReleaseTookStillLoads) {
    Config config;
    config.merge("defaults.settings.nur.hop-channel-ms = 60000", "x.toml");
    EXPECT_EQ(config.defaults.settings.at("nur.hop-channel-ms"), 60000);
}

TEST(Config, ASectionWinsOverTheDefaultsAndOtherFamiliesDefaultsDoNotApply) {
    Config config;
    config.merge("[defaults]\ninventory = true\nsettings = { power-dbm = 20, session = 1, indy.dwell-ms = 50 }", "a");
    config.merge("[[reader]]\nserial = 'K1'\ninventory = false\nsettings.power-dbm = 12", "b");
    EXPECT_EQ(config.profile_for(*find_family("nur"), config.readers.data()),
              (Profile{{{"power-dbm", 12}, {"session", 1}}, false}));
    EXPECT_TRUE(config.profile_for(*find_family("indy"), nullptr).settings.contains("indy.dwell-ms"));
}

}  // namespace
}  // namespace rfidd
