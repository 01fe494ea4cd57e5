#include <fcntl.h>

#include "tests/support/system_test.h"

namespace rfidd::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

class Mercury : public SystemTest {
protected:
    static inline const std::string tag = "300011112222333344445555";

    void plug(const Strings& keys, const Strings& more = {}) {
        Strings options{"--no-pace", "--read-rate", "200", "--link", rig.path("tty"), "--tag", tag + " user=CAFE"};
        for (const std::string& key : keys) {
            options.insert(options.end(), {"--set", key});
        }
        unit.reset();
        unit.emplace("mercury", options + more);
    }
    void connect(const Strings& keys = {}) {
        plug(keys);
        add(rig.path("tty"), {{"driver", "mercury"}});
    }
    void disconnect() { client.call(manager, "Manager.RemovePort", {rig.path("tty")}); }
    Simulator::Fields tell(const std::string& command) { return (*unit)(command); }
    Message read_word() { return try_call("Tags.Read", {tag, "user", 0U, 1U, no_options}); }
    std::string wait_for_fault(const std::string& kind) {
        return client.wait_signal("Fault", [&](const Message& signal) { return signal.text() == kind; }).text(1);
    }

    static std::string section(char sector, char size) {
        return "TM-SPaik" + std::string{0, 0, 0, sector, 0, 0, 0, size} +
               std::string(static_cast<std::uint8_t>(size), 'x');
    }
    Message update(const std::string& image, const Values& options = {{"force", true}}) {
        write_file(rig.path("image"), image);
        const Descriptor file(::open(rig.path("image").c_str(), O_RDONLY | O_CLOEXEC));
        return try_call("Firmware.Update", {file, options});
    }

    std::optional<Simulator> unit;
};

TEST_F(Mercury, EachModelIsNamedAndReads) {
    const std::map<std::string, std::string> names{{"micro", "M6e Micro"}, {"nano", "M6e Nano"}, {"m7e", "M7e Hecto"}};
    for (const auto& [model, name] : names) {
        connect({"model=" + model, "firmware=old"});
        EXPECT_THAT(property("Reader.Model").text(), testing::StartsWith(name));
        EXPECT_THAT(column(scan({{"duration-ms", 50}}), "epc"), ElementsAre(tag));
        EXPECT_EQ(read_word().text(), "CAFE");
        EXPECT_EQ(settings().contains("mercury.rf-mode"), model == "m7e");
        disconnect();
    }
}

TEST_F(Mercury, IsFoundWithNoHintHoweverItWasLeft) {
    for (const Strings& keys : {Strings{"streaming=1"}, Strings{"power-mode=4", "wake-ms=200", "dozes=at-once"},
                                Strings{"program=loader"}, Strings{"link=usb", "key:1B=00"}}) {
        SCOPED_TRACE(keys.front());
        plug(keys);
        tell("move " + tag + " antennas=none");
        add(rig.path("tty"));
        tell("move " + tag + " antennas=1");
        EXPECT_EQ(read_word().text(), "CAFE");
        EXPECT_EQ(unit->count("flash-writes"), 0);
        disconnect();
    }
}

TEST_F(Mercury, ASilionModuleIsNamedAndDeclined) {
    plug({"model=silion"});
    rig.start();
    const Values hints{{"driver", "mercury"}, {"baud", 115200U}};
    EXPECT_THAT(client.try_call(manager, "Manager.AddPort", {rig.path("tty"), hints}),
                FailsWith("NoReader", "it is a Silion module"));
}

TEST_F(Mercury, AKillPasswordOfZeroIsNamedAsTheCause) {
    connect();
    EXPECT_THAT(try_call("Tags.Kill", {tag, "11112222", no_options}), FailsWith("TagFailed", "kill password is zero"));
}

TEST_F(Mercury, WithNoRegionItIsFailedUntilOneIsSet) {
    connect({"model=nano", "region=none"});
    set({{"power-dbm", 10}});
    EXPECT_EQ(property("Reader.State"), "failed");
    EXPECT_THAT(property("Reader.StateReason").text(), HasSubstr("rfidctl config set --store region=NAME"));
    EXPECT_THAT(read_word(), FailsWith("ReaderFault", "no region"));
    EXPECT_EQ(unit->status("region"), "none");

    set({{"region", "north-america"}});
    EXPECT_EQ(property("Reader.State"), "ready");
    EXPECT_EQ(unit->status("region"), "0D");
    call("Reader.Reboot");
    EXPECT_EQ(read_word().text(), "CAFE");
}

TEST_F(Mercury, ABrownOutIsReportedWithItsCureAnnouncedOrNot) {
    for (const char* announces : {"announces=1", "announces=0"}) {
        connect({announces, "brown-out-dbm=20"});
        EXPECT_FALSE(read_word().ok());
        EXPECT_THAT(wait_for_fault("hardware"), HasSubstr("lower power-dbm"));
        set({{"power-dbm", 20}});
        EXPECT_EQ(read_word().text(), "CAFE");
        disconnect();
        client.take_signals("Fault");
    }
}

TEST_F(Mercury, TellsOfItsHeatItsAntennasAndItsChannels) {
    connect({"return-loss=12"});
    EXPECT_EQ(call("Diagnostics.GetHealth").values().at("temperature-celsius"), 35.0);
    EXPECT_EQ(call("Diagnostics.MeasureAntenna", {std::uint16_t{2}}).values().at("return-loss-db"),
              Value(Value::Reals{12}));
    EXPECT_EQ(call("Vendor.ListCommands").rows().size(), 2);
    EXPECT_THAT(command("detect-antennas").at("antennas").integers(), ElementsAre(1, 2, 3, 4));
    EXPECT_THAT(command("get-hop-table").at("frequencies").integers(),
                testing::UnorderedElementsAre(865700, 866300, 866900, 867500));
    tell("fault heat on");
    EXPECT_THAT(try_call("Inventory.Scan", {no_options}), FailsWith("ReaderFault", "heat sink"));
    EXPECT_THAT(wait_for_fault("heat"), HasSubstr("mercury.off-ms"));
    EXPECT_THAT(call("Diagnostics.GetHealth").values().at("warnings").texts(),
                testing::Contains(HasSubstr("90 degrees")));
}

TEST_F(Mercury, TheInventoryBringsTidsAndWatchesInputsEvenIfNoCommandMayGoInsideIt) {
    connect({"wrapped=refused"});
    EXPECT_THAT(try_call("Gpio.SetPin", {"gpio3", true, no_options}),
                FailsWith("InvalidArgument", "mercury.gpio3-mode"));
    set({{"mercury.tid-words", 6}, {"mercury.gpio3-mode", "output"}});
    call("Gpio.SetPin", {"gpio3", true, no_options});
    EXPECT_EQ(unit->status("outputs"), "0010");
    call("Gpio.GetPins");
    call("Inventory.Start", {no_options});
    EXPECT_EQ(wait_for_tag("TagsRead", tag).rows(1).at(0).at("tid"), unit->tag(tag, "tid"));
    tell("input 2 1");
    EXPECT_EQ(client.wait_signal("PinChanged").text(), "gpio2");
}

TEST_F(Mercury, WhatATagOperationBorrowsIsNeitherStoredNorLeft) {
    connect({"gen2:00=02"});
    EXPECT_EQ(read_word().text(), "CAFE");
    call("Config.SetSettings", {no_options, Values{{"store", true}}});
    call("Reader.Reboot");
    EXPECT_EQ(read_word().text(), "CAFE");
    disconnect();
    tell("wait session=2");
    tell("wait target=A");
}

TEST_F(Mercury, FirmwareNeedsForceAndARejectedImageCanBeReplaced) {
    connect({"model=m7e", "reject-firmware=1", "loader-baud=9600"});
    const std::string image = section(2, static_cast<char>(250)) + section(4, static_cast<char>(240));
    EXPECT_THAT(update(image, {}), FailsWith("InvalidArgument", "'force'"));
    EXPECT_THAT(update(image.substr(1)), FailsWith("BadImage", "TM-SPaik"));
    EXPECT_EQ(unit->count("reboots"), 0);

    ASSERT_THAT(update(image), Succeeds());
    EXPECT_THAT(client.wait_signal("Finished").text(1), HasSubstr("0200"));
    EXPECT_EQ(property("Reader.State"), "bootloader");
    tell("set reject-firmware 0");
    ASSERT_THAT(update(image), Succeeds());
    EXPECT_EQ(client.wait_signal("Finished").text(1), "the reader runs firmware 02.01.06.09");
    EXPECT_EQ(unit->status("image-size") + " " + unit->status("radio-image-size"), "250 240");
    EXPECT_EQ(read_word().text(), "CAFE");
}

}  // namespace
}  // namespace rfidd::test
