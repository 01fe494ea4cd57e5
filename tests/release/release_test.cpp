// What has been released stays. See README.md.

#include <gmock/gmock.h>

#include "daemon/config/config.h"
#include "daemon/config/state.h"
#include "daemon/history/database.h"
#include "drivers/families.h"
#include "tools/rig/process.h"

namespace rfidd::test {
namespace {

Hints every_hint() {
    return {find_family("iur"), 9600, Parity::Odd, 7, 2, 3};
}

TEST(Release, TheProgramsHaveEverythingInTheLists) {
    const Outcome outcome =
        run({RFIDD_SOURCE "/tools/demo", "--", "tests/release/interface"}, {{"RFIDD_BIN=" RFIDD_BIN}});
    EXPECT_EQ(outcome.status, 0) << outcome.errors;
}

TEST(Release, ItsConfigurationOpensWhole) {
    const Config config = Config::load(RFIDD_SOURCE "/tests/release/rfidd.toml", true);
    EXPECT_EQ(config.probe, ProbeMode::None);
    EXPECT_EQ(config.defaults, (Profile{{{"power-dbm", 20.5}, {"nur.link-frequency", 256000}}, true}));
    ASSERT_EQ(config.readers.size(), 5);
    const ReaderConfig& dock = config.readers.front();
    EXPECT_EQ(dock.request, (PortRequest{"/dev/serial/by-id/dock", "dock1", every_hint()}));
    EXPECT_EQ(dock.serial, "1A2B3C4D");
    EXPECT_EQ(dock.inventory, false);
    EXPECT_EQ(dock.settings, (Values{{"antennas", Value::Reals{1, 2}}, {"iur.mask1", "tid:0:E280"}}));
    for (const ReaderConfig& exported : std::span(config.readers).subspan(1)) {
        const std::string text =
            read_file(fmt::format(RFIDD_SOURCE "/tests/release/conf.d/{}.toml", exported.request.name));
        const std::string settings = text.substr(text.find("[reader.settings]"));
        EXPECT_EQ(std::ssize(exported.settings), std::ranges::count(settings, '\n') - 1) << exported.request.name;
    }
}

TEST(Release, ItsStateFileOpensWhole) {
    const State state = State::parse(read_file(RFIDD_SOURCE "/tests/release/state.toml"), "state.toml");
    ASSERT_EQ(state.added.size(), 1);
    const AddedPort& added = state.added.front();
    EXPECT_EQ(added.request, (PortRequest{"/dev/ttyUSB0", "dock1", every_hint()}));
    EXPECT_EQ(added.place, "pci-0000:00:14.0-usb-0:2:1.0");
    EXPECT_EQ(added.adapter, "FTDI_FT232R_USB_UART_A50285BI");
    EXPECT_EQ(state.contacts.at(added.place), (Contact{find_family("iur"), LineSettings{19200, Parity::Odd, 7, 2}, 4}));
    EXPECT_THAT(state.ids, ::testing::ElementsAre(IdRecord{"nur_K123_2", "nur_K123", "pci-0000:00:14.0-usb-0:3:1.0"}));
}

TEST(Release, AStateFileWithAMovedReaderOpensWhole) {
    const State state = State::parse(read_file(RFIDD_SOURCE "/tests/release/state-moved-from.toml"), "state.toml");
    EXPECT_EQ(state.contacts.at("tcp://reader.example:10001"), (Contact{find_family("iur"), std::nullopt, 4, 3}));
}

TEST(Release, ItsHistoryOpensWhole) {
    const TemporaryDirectory directory;
    const std::string dump = read_file(RFIDD_SOURCE "/tests/release/history-1.sql");
    sqlite::Connection(directory / "history.db").script(dump.c_str());
    Database history(directory / "history.db", 1, Moment::now());
    EXPECT_FALSE(history.follows_a_crash());
    const Page page = history.read(Resumption::parse("c587caf07208c55c-1").position);
    EXPECT_EQ(page.missed, std::nullopt);
    std::vector<EventKind> kinds;
    for (const Record& record : page.records) {
        kinds.push_back(record.kind);
        EXPECT_EQ(record.source, "dock");
        EXPECT_TRUE(dump.contains(record.line.substr(0, record.line.size() - 1)));
    }
    using enum EventKind;
    ASSERT_THAT(kinds, ::testing::ElementsAre(Arrived, Pin, Reader, Departed, Reader));
    const TagFacts& tag = page.records.front().tag.value();
    EXPECT_EQ(tag.epc.hex(), "3074257BF7194E4000001A85");
    EXPECT_EQ(tag.rssi, -50);
    EXPECT_EQ(tag.antennas, 1);
}

}  // namespace
}  // namespace rfidd::test
