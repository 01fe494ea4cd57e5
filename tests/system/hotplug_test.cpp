// udev events, by way of umockdev. Each mocked adapter's node leads to a pty of the test's own.

#include <umockdev.h>

#include <fmt/core.h>

#include "tests/support/silent_port.h"
#include "tests/system/families.h"

namespace rfidd::test {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

const std::string known_usb_id = "0e05:0112";
const std::string generic_usb_id = "0403:6001";

struct Adapter {
    std::string tty = "ttyUSB0";
    std::string usb_id = generic_usb_id;
    int socket = 1;
    std::string serial;
    Strings properties;
    std::string folder;  ///< Under /sys/devices.
};

class Hotplug : public SystemTest {
protected:
    // Without the mock, the daemon would be told to probe this machine's own adapters.
    void SetUp() override { ASSERT_TRUE(umockdev_in_mock_environment()); }

    void start(const std::string& probe = "known") { rig.start({"--session", "--probe", probe}); }

    void plug(const Adapter& adapter, const std::string& pty) {
        std::filesystem::create_directories(node_in_testbed("").parent_path());
        std::filesystem::create_symlink(pty, node_in_testbed(adapter.tty));
        Strings properties{"DEVNAME",      "/dev/" + adapter.tty,
                           "ID_VENDOR_ID", adapter.usb_id.substr(0, 4),
                           "ID_MODEL_ID",  adapter.usb_id.substr(5),
                           "ID_PATH",      fmt::format("pci-0000:00:14.0-usb-0:{}:1.0", adapter.socket)};
        if (!adapter.serial.empty()) {
            properties =
                properties + Strings{"ID_SERIAL", "FTDI_UART_" + adapter.serial, "ID_SERIAL_SHORT", adapter.serial};
        }
        properties = properties + adapter.properties;
        std::vector<char*> pointers;
        std::ranges::transform(properties, std::back_inserter(pointers), [](std::string& each) { return each.data(); });
        pointers.push_back(nullptr);
        g_free(umockdev_testbed_add_devicev(testbed_.get(), "tty", (adapter.folder + adapter.tty).c_str(), nullptr,
                                            &pointers.back(), pointers.data()));
    }

    void unplug(const std::string& tty) {
        const std::string syspath = "/sys/devices/" + tty;
        umockdev_testbed_uevent(testbed_.get(), syspath.c_str(), "remove");
        umockdev_testbed_remove_device(testbed_.get(), syspath.c_str());
        std::filesystem::remove(node_in_testbed(tty));
    }

    /// As the kernel does: the folder in sysfs is renamed, and one event tells of it.
    void move(const std::string& from, const std::string& to) {
        const std::filesystem::path devices = std::filesystem::path(std::getenv("UMOCKDEV_DIR")) / "sys/devices";
        const std::string syspath = "/sys/devices/" + to;
        std::filesystem::create_directories((devices / to).parent_path());
        std::filesystem::rename(devices / from, devices / to);
        umockdev_testbed_set_property(testbed_.get(), syspath.c_str(), "DEVPATH_OLD", ("/devices/" + from).c_str());
        umockdev_testbed_uevent(testbed_.get(), syspath.c_str(), "move");
    }

    static std::filesystem::path node_in_testbed(const std::string& tty) {
        return std::filesystem::path(std::getenv("UMOCKDEV_DIR")) / "dev" / tty;
    }

private:
    std::shared_ptr<UMockdevTestbed> testbed_{umockdev_testbed_new(), g_object_unref};
};

TEST_F(Hotplug, AReaderWithAKnownUsbIdComesAndGoesWithItsPort) {
    start();
    const Simulator simulator("nur", {"--no-pace", "--serial", "K123"});
    for (const char* tty : {"ttyACM0", "ttyACM1"}) {
        plug({tty, known_usb_id}, simulator.port());
        EXPECT_EQ(client.wait_signal("InterfacesAdded").text(), "/org/rfidd1/reader/nur_K123");
        EXPECT_THAT(wait_for_port(std::string("/dev/") + tty, "reader"), HasSubstr(known_usb_id));
        unplug(tty);
        EXPECT_EQ(client.wait_signal("InterfacesRemoved").text(), "/org/rfidd1/reader/nur_K123");
        EXPECT_TRUE(listing(std::string("/dev/") + tty).empty());
    }
}

TEST_F(Hotplug, AReaderWithAKnownUsbIdThatIsSlowToStartIsTriedAgain) {
    start();
    Simulator simulator("nur");
    simulator("fault silence on");
    plug({"ttyACM0", known_usb_id}, simulator.port());
    wait_for_port("/dev/ttyACM0", "no-reader");
    simulator("fault silence off");
    client.wait_for_readers(1);
}

TEST_F(Hotplug, APortThatUdevMarksIsFoundAtStartAndNamedAfterItsPlace) {
    const Simulator simulator("indy");
    plug({.properties = {"RFIDD_PROBE", "1"}}, simulator.port());
    start();
    EXPECT_THAT(client.wait_for_readers(1), ElementsAre("/org/rfidd1/reader/indy_pci_0000_00_14_0_usb_0_1_1_0"));
    unplug("ttyUSB0");
    client.wait_for_readers(0);
}

TEST_F(Hotplug, APortWithNoReasonToBeOpenedIsNeverOpened) {
    SilentPort printer;
    SilentPort forbidden;
    const Simulator simulator("indy");
    plug({}, printer.name());
    start();
    plug({"ttyACM0", known_usb_id, 2, "", {"RFIDD_IGNORE", "1", "RFIDD_PROBE", "1"}}, forbidden.name());
    plug({"ttyUSB1", generic_usb_id, 3, "", {"RFIDD_PROBE", "1"}}, simulator.port());
    client.wait_for_readers(1);
    EXPECT_THAT(wait_for_port("/dev/ttyUSB0", "ignored"), HasSubstr("rfidctl port add /dev/ttyUSB0"));
    EXPECT_THAT(wait_for_port("/dev/ttyACM0", "ignored"), HasSubstr("RFIDD_IGNORE"));
    EXPECT_THAT(client.try_call(manager, "Manager.AddPort", {"/dev/ttyACM0", no_options}),
                FailsWith("NotAuthorized", "RFIDD_IGNORE"));
    EXPECT_EQ(rig.stop(), 0);
    EXPECT_FALSE(printer.was_opened());
    EXPECT_FALSE(forbidden.was_opened());
}

TEST_F(Hotplug, ASilentPortIsProbedOnceAndGetsItsLineSettingsBack) {
    SilentPort port;
    port.set_speed(B4800);
    const termios before = port.line();
    start("usb");
    plug({}, port.name());
    EXPECT_THAT(wait_for_port("/dev/ttyUSB0", "no-reader"), HasSubstr("indy at 115200"));
    EXPECT_TRUE(port.was_opened());
    const termios after = port.line();
    EXPECT_EQ(cfgetospeed(&after), B4800);
    EXPECT_EQ(after.c_lflag, before.c_lflag);
}

TEST_F(Hotplug, AddedAdaptersKeepTheirPathsWhenTheySwapNamesAndSockets) {
    const Simulator first("indy");
    const Simulator second("ex10");
    start();
    plug({"ttyUSB0", generic_usb_id, 1, "AAA"}, first.port());
    plug({"ttyUSB1", generic_usb_id, 2, "BBB"}, second.port());
    wait_for_port("/dev/ttyUSB1", "ignored");
    const std::string first_path = add("/dev/ttyUSB0", {{"remember", true}});
    const std::string second_path = add("/dev/ttyUSB1", {{"remember", true}});
    EXPECT_EQ(first_path, "/org/rfidd1/reader/indy_FTDI_UART_AAA");
    EXPECT_EQ(rig.stop(), 0);
    unplug("ttyUSB0");
    unplug("ttyUSB1");

    SilentPort stranger;
    plug({"ttyUSB0", generic_usb_id, 1, "CCC"}, stranger.name());
    plug({"ttyUSB1", generic_usb_id, 3, "AAA"}, first.port());
    start();
    EXPECT_THAT(wait_for_port("adapter:FTDI_UART_BBB", "absent"), HasSubstr("not plugged in"));
    plug({"ttyUSB2", generic_usb_id, 4, "BBB"}, second.port());
    client.wait_for_readers(2);
    EXPECT_EQ(client.property(first_path, "Reader.Port"), "/dev/ttyUSB1");
    EXPECT_EQ(client.property(second_path, "Reader.Port"), "/dev/ttyUSB2");
    EXPECT_FALSE(stranger.was_opened());
}

TEST_F(Hotplug, TwinAdaptersBothAppearAndEachKeepsItsPath) {
    const Simulator first("indy");
    const Simulator second("indy");
    const std::string path = "/org/rfidd1/reader/indy_FTDI_UART_SAME";
    start("usb");
    plug({"ttyUSB0", generic_usb_id, 1, "SAME"}, first.port());
    client.wait_for_readers(1);
    plug({"ttyUSB1", generic_usb_id, 2, "SAME"}, second.port());
    EXPECT_THAT(client.wait_for_readers(2), ElementsAre(path, path + "_2"));
    EXPECT_EQ(rig.stop(), 0);
    unplug("ttyUSB0");
    unplug("ttyUSB1");

    start("usb");
    plug({"ttyUSB0", generic_usb_id, 2, "SAME"}, second.port());
    EXPECT_THAT(client.wait_for_readers(1), ElementsAre(path + "_2"));
}

TEST_F(Hotplug, APluggedReaderAndItsSpareAreConfiguredAndReadWithNoClient) {
    rig.configure(R"(
        [[reader]]
        name = "dock1"
        port = "/dev/serial/by-path/dock"
        inventory = true
        settings = { power-dbm = 20 })");
    start();
    for (const char* family : {"nur", "indy"}) {
        Simulator simulator(family, {"--no-pace", "--read-rate", "200", "--tag", "1234"});
        plug({.properties = {"DEVLINKS", "/dev/serial/by-path/dock"}}, simulator.port());
        EXPECT_EQ(wait_for_tag("TagsArrived", "1234").path, "/org/rfidd1/reader/dock1");
        EXPECT_EQ(simulator.status("power-dbm"), "20");
        simulator.unplug();
        unplug("ttyUSB0");
        wait_for_tag("TagsDeparted", "1234");
        client.wait_for_readers(0);
    }
}

TEST_F(Hotplug, ARemovedPortStaysClosedUntilItIsReplugged) {
    const Simulator simulator("nur");
    start();
    plug({"ttyACM0", known_usb_id}, simulator.port());
    client.wait_for_readers(1);
    client.call(manager, "Manager.RemovePort", {"/dev/ttyACM0"});
    EXPECT_TRUE(client.readers().empty());
    EXPECT_THAT(wait_for_port("/dev/ttyACM0", "ignored"), HasSubstr("removed"));
    unplug("ttyACM0");
    plug({"ttyACM0", known_usb_id}, simulator.port());
    client.wait_for_readers(1);
}

/// The kernel moves its tty under the Bluetooth adapter for as long as it is connected.
TEST_F(Hotplug, ABluetoothPortIsOpenedOnlyWhenAddedAndIsFollowedAsItMoves) {
    const Simulator simulator("nur");
    start("usb");
    plug({.tty = "rfcomm0", .folder = "virtual/tty/"}, simulator.port());
    wait_for_port("/dev/rfcomm0", "ignored");
    add("/dev/rfcomm0", {{"driver", "nur"}});
    move("virtual/tty/rfcomm0", "usb1/hci0/rfcomm0");

    const SilentPort later;
    plug({.tty = "ttyACM0", .socket = 2, .properties = {"RFIDD_IGNORE", "1"}}, later.name());
    wait_for_port("/dev/ttyACM0", "ignored");
    EXPECT_THAT(column(client.call(manager, "Manager.ListPorts").rows(), "state"), ElementsAre("reader", "ignored"));
    EXPECT_TRUE(client.take_signals("InterfacesRemoved").empty());
}

/// A reader on an added adapter has been given a power and a detached inventory, and has then been unplugged.
class Replug : public Hotplug, public ::testing::WithParamInterface<Subject> {
protected:
    void SetUp() override {
        ASSERT_NO_FATAL_FAILURE(Hotplug::SetUp());
        rig.configure("defaults.settings = { power-dbm = 25, depart-after-ms = 1000 }");
        start();
        plug_in("1");
        wait_for_port("/dev/ttyUSB0", "ignored");
        add_it();
        set({{"power-dbm", 23}, {"depart-after-ms", 1500}});
        call("Inventory.Start", {Values{{"detach", true}}});
        pull_out();
    }

    void plug_in(const std::string& serial, const std::string& adapter = "1") {
        simulator.emplace(GetParam().family, Strings{"--no-pace", "--read-rate", "200", "--serial", serial});
        plug({.serial = adapter}, simulator->port());
    }
    void pull_out() {
        // The pty's number may go to another test at once, and the daemon must not follow the link there.
        std::filesystem::remove(node_in_testbed("ttyUSB0"));
        simulator->unplug();
        unplug("ttyUSB0");
        client.wait_for_readers(0);
        wait_for_port("adapter:FTDI_UART_1", "absent");
    }
    void add_it() { add("/dev/ttyUSB0", {{"driver", GetParam().family}, {"name", "dock"}}); }

    void expect_state(double power, bool running) {
        client.wait_for_readers(1);
        EXPECT_NEAR(settings().at("power-dbm").real(), power, 0.5);  // An IUR rounds down.
        EXPECT_EQ(property("Inventory.Running"), running);
    }

    std::optional<Simulator> simulator;
};

TEST_P(Replug, TheSameReaderGetsItsSettingsAndItsInventoryBack) {
    plug_in("1");
    (*simulator)("add 1234");
    (*simulator)("wait reads-sent>=1");
    EXPECT_NEAR(std::stod(simulator->status("power-dbm")), 23, 0.5);
    expect_state(23, true);
}

TEST_P(Replug, WhatTheConfigurationHasChangedMeanwhileWins) {
    rig.configure("defaults.settings = { power-dbm = 20, depart-after-ms = 1000 }");
    rig.reload();
    plug_in("1");
    expect_state(20, true);
    EXPECT_EQ(settings().at("depart-after-ms"), 1500);
}

TEST_P(Replug, ASpareWithTheSameNameGetsNothing) {
    rig.configure("defaults.settings.power-dbm = 25\n[[reader]]\nport = '/dev/ttyUSB0'\nname = 'dock'");
    rig.reload();
    const bool is_known_by_adapter = GetParam().family == "indy" || !GetParam().has_serial_number;
    plug_in("2", is_known_by_adapter ? "2" : "1");
    expect_state(25, false);
}

TEST_P(Replug, RemovingThePortForgetsThemWhetherItIsPluggedInOrNot) {
    client.call(manager, "Manager.RemovePort", {"adapter:FTDI_UART_1"});
    plug_in("1");
    for (int round = 0; round < 2; ++round) {
        wait_for_port("/dev/ttyUSB0", "ignored");
        add_it();
        expect_state(25, false);
        call("Inventory.Start", {Values{{"detach", true}}});
        client.call(manager, "Manager.RemovePort", {"/dev/ttyUSB0"});
    }
}

INSTANTIATE_TEST_SUITE_P(Families, Replug, ::testing::ValuesIn(serial_subjects()), subject_name);

}  // namespace
}  // namespace rfidd::test

int main(int argc, char** argv) {
    // umockdev's library has to be loaded first, into the test and all that it starts.
    if (std::getenv("RFIDD_UNDER_UMOCKDEV") == nullptr) {
        ::setenv("RFIDD_UNDER_UMOCKDEV", "1", 1);
        ::setenv("LD_PRELOAD", "libumockdev-preload.so.0", 1);
        ::setenv("ASAN_OPTIONS", "verify_asan_link_order=0", 1);
        ::execv("/proc/self/exe", argv);
    }
    ::testing::InitGoogleTest(&argc, argv);
    return RUN_ALL_TESTS();
}
