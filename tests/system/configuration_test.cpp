// The configuration file at work: auto-configuration, reloading and --check-config.

#include <sstream>

#include <fmt/core.h>

#include "tests/system/families.h"

namespace rfidd::test {
namespace {

using ::testing::HasSubstr;

class Configuration : public SystemTest {
protected:
    static std::string section(const std::string& name, const Simulator& simulator, const std::string& more = {}) {
        return fmt::format("[[reader]]\nname = '{}'\nport = '{}'\n{}\n", name, simulator.port(), more);
    }
    static std::string path_of(const std::string& name) { return "/org/rfidd1/reader/" + name; }

    Outcome check() { return run({program("rfidd"), "--check-config", "--config", rig.path("rfidd.toml")}); }

    const Strings with_a_tag{"--no-pace", "--read-rate", "200", "--tag", "1234"};
};

TEST_F(Configuration, DefaultsSectionsAndDropInsApplyWithNoClient) {
    Simulator indy("indy", with_a_tag);
    Simulator nur("nur", with_a_tag);
    rig.configure("[defaults.settings]\npower-dbm = 20\nindy.dwell-ms = 50\n" +
                  section("dock1", indy, "inventory = true"));
    write_file(rig.path("conf.d/10-gate.toml"), section("gate", nur, "settings = { power-dbm = 12 }"));
    write_file(rig.path("conf.d/10-gate.toml.bak"), "not a configuration");
    rig.start();
    indy("wait inventory=on");
    EXPECT_EQ(indy.status("power-dbm"), "20");
    nur("wait power-dbm=12");
    client.wait_for_readers(2);
    EXPECT_EQ(client.property(path_of("gate"), "Inventory.Running"), false);

    reader = path_of("dock1");
    EXPECT_EQ(settings().at("indy.dwell-ms"), 50);
    call("Inventory.Stop");
    call("Inventory.StopDetached");
    EXPECT_EQ(property("Inventory.Running"), true);
}

TEST_F(Configuration, ASectionFindsItsReaderBySerialNumber) {
    Simulator wanted("nur", {"--no-pace", "--serial", "K777"});
    const Simulator other("nur", {"--no-pace", "--serial", "K888"});
    rig.configure("[[reader]]\nname = 'gate'\nserial = 'K777'\nsettings.power-dbm = 12");
    EXPECT_EQ(add(other.port()), path_of("nur_K888"));
    EXPECT_EQ(add(wanted.port()), path_of("gate"));
    EXPECT_EQ(wanted.status("power-dbm"), "12");
}

TEST_F(Configuration, AReaderThatRefusesItsSettingsFailsAndDoesNotRead) {
    Simulator simulator("indy", with_a_tag);
    rig.configure(section("dock1", simulator, "inventory = true\nsettings = { antennas = [4] }"));
    rig.start();
    reader = client.wait_for_readers(1).front();
    EXPECT_EQ(property("Reader.State"), "failed");
    EXPECT_THAT(property("Reader.StateReason").text(), HasSubstr("antennas"));
    EXPECT_EQ(property("Inventory.Running"), false);
    EXPECT_THAT(try_call("Inventory.Scan", {no_options}), FailsWith("ReaderFault", "antennas"));
    EXPECT_THAT(try_call("Inventory.Start", {no_options}), FailsWith("ReaderFault", "antennas"));
    EXPECT_EQ(simulator.count("reads-sent"), 0);

    set({{"antennas", 1}});
    EXPECT_EQ(property("Reader.State"), "ready");
    wait_for_tag("TagsArrived", "1234");
}

TEST_F(Configuration, AReloadDisturbsOnlyTheReadersThatChanged) {
    Simulator steady("indy", with_a_tag);
    Simulator changed("nur", with_a_tag);
    const Simulator renamed("ex10");
    const Simulator dropped("iur");
    const std::string unchanged = section("steady", steady, "inventory = true");
    rig.configure(unchanged + section("changed", changed) + section("old", renamed) + section("dropped", dropped));
    rig.start();
    client.wait_for_readers(4);
    wait_for_tag("TagsArrived", "1234");

    rig.configure(unchanged + section("changed", changed, "inventory = true\nsettings.power-dbm = 12") +
                  section("new", renamed));
    rig.reload();
    client.wait_for(path_of("new"), "Reader.State", "ready");
    EXPECT_EQ(wait_for_tag("TagsArrived", "1234").path, path_of("changed"));
    EXPECT_EQ(changed.status("power-dbm"), "12");
    EXPECT_THAT(client.wait_for_readers(3),
                ::testing::ElementsAre(path_of("changed"), path_of("new"), path_of("steady")));
    EXPECT_EQ(client.take_signals("InterfacesRemoved").size(), 2);
    EXPECT_TRUE(client.take_signals("TagsDeparted").empty());
    EXPECT_EQ(steady.count("connections"), 1);
}

TEST_F(Configuration, OnlyAHintThatContradictsTheReaderReopensItsPort) {
    Simulator simulator("iur", {"--no-pace", "--serial", "1A2B3C4D", "--address", "3"});
    const auto reload_with = [&](const std::string& keys) {
        rig.configure(fmt::format("[[reader]]\nport = '{}'\n{}", simulator.port(), keys));
        rig.reload();
    };
    rig.start();
    reload_with("name = 'iur_1A2B3C4D'");
    reader = client.wait_for_readers(1).front();
    for (const char* keys : {"driver = 'iur'\nbaud = 38400\nparity = 'even'\ndata-bits = 8\nstop-bits = 1", ""}) {
        reload_with(keys);
        EXPECT_THAT(try_call("Config.GetSettings"), Succeeds()) << keys;
    }
    EXPECT_TRUE(client.take_signals("InterfacesRemoved").empty());
    for (const char* keys : {"address = 4", "baud = 9600", "driver = 'nur'"}) {
        reload_with(keys);
        EXPECT_EQ(client.wait_signal("InterfacesRemoved").text(), reader) << keys;
        reload_with("address = 3");
        client.wait_for_readers(1);
    }
}

using Export = EveryReader;

TEST_P(Export, IsAppliedInPlace) {
    call("Inventory.Start", {no_options});
    const Outcome exported = run({program("rfidctl"), "--session", "config", "export"}, {rig.environment()});
    ASSERT_EQ(exported.status, 0) << exported.errors;
    set({{"depart-after-ms", 1234}});
    write_file(rig.path("conf.d/reader.toml"), exported.output);
    rig.reload();
    EXPECT_THAT(rig.log(), HasSubstr("the configuration is reloaded"));
    EXPECT_NE(settings().at("depart-after-ms"), 1234);
    EXPECT_EQ(property("Reader.State"), "ready");
    EXPECT_EQ(property("Inventory.Running"), true);
    EXPECT_TRUE(client.take_signals("InterfacesRemoved").empty());
}

INSTANTIATE_TEST_SUITE_P(Families, Export, ::testing::ValuesIn(subjects), subject_name);

TEST_F(Configuration, APortThatIsRemovedWhileItIsLentStaysClosed) {
    const Simulator simulator("indy");
    rig.configure(section("dock1", simulator));
    rig.start();
    client.wait_for_readers(1);
    for (const char* method : {"Manager.InhibitPort", "Manager.RemovePort", "Manager.UninhibitPort"}) {
        client.call(manager, method, {simulator.port()});
    }
    EXPECT_EQ(listing(simulator.port()).at("state"), "ignored");
    EXPECT_EQ(add(simulator.port()), path_of("dock1"));
}

TEST_F(Configuration, AddPortRefusesOptionsThatItWouldOverrule) {
    const Simulator by_port("nur");
    const Simulator by_serial("nur", {"--no-pace", "--serial", "K777"});
    rig.configure(section("dock1", by_port, "driver = 'nur'") + "[[reader]]\nname = 'gate'\nserial = 'K777'");
    rig.start();
    for (const auto& [key, value] : Values{{"name", "other"}, {"driver", "iur"}, {"baud", 9600}}) {
        EXPECT_THAT(client.try_call(manager, "Manager.AddPort", {by_port.port(), Values{{key, value}}}),
                    FailsWith("InvalidArgument", fmt::format("set '{}' there", key)));
    }
    EXPECT_EQ(add(by_port.port(), {{"name", "dock1"}, {"driver", "nur"}, {"remember", true}}), path_of("dock1"));
    EXPECT_THAT(client.try_call(manager, "Manager.AddPort", {by_serial.port(), Values{{"name", "other"}}}),
                FailsWith("InvalidArgument", "calls its reader 'gate'"));
}

TEST_F(Configuration, AbsentPortsAreTriedOnceAndThenOnlyLookedFor) {
    constexpr int ports = 400;
    std::string sections;
    for (int number = 0; number < ports; ++number) {
        sections += fmt::format("[[reader]]\nport = '{}{}'\n", rig.path("tty"), number);
    }
    rig.configure(sections);
    rig.start({"--session", "--probe", "none", "--verbose"});
    wait_for_port(rig.path("tty399"), "absent");
    // Nothing announces these, so each is found by a round of looking, which the other ports have shared.
    const Simulator first("indy", {"--no-pace", "--link", rig.path("tty0")});
    client.wait_for_readers(1);
    const Simulator second("indy", {"--no-pace", "--link", rig.path("tty1")});
    client.wait_for_readers(2);
    std::istringstream log(rig.log());
    int tries = 0;
    for (std::string line; std::getline(log, line);) {
        tries += line.contains("cannot find") ? 1 : 0;
    }
    EXPECT_EQ(tries, ports);
}

TEST_F(Configuration, ABadFileLeavesTheRunningConfiguration) {
    Simulator simulator("indy");
    rig.configure(section("dock1", simulator, "settings.power-dbm = 12"));
    rig.start();
    reader = client.wait_for_readers(1).front();
    rig.configure(section("dock1", simulator, "settings.power-dmb = 20"));
    rig.reload();
    const std::string complaint = rig.path("rfidd.toml") + ":4: unknown setting 'power-dmb'; did you mean 'power-dbm'?";
    EXPECT_THAT(rig.log(), HasSubstr(complaint));
    EXPECT_EQ(settings().at("power-dbm"), 12.0);

    const Outcome checked = check();
    EXPECT_EQ(checked.status, 1);
    EXPECT_THAT(checked.errors, HasSubstr(complaint));
}

TEST_F(Configuration, CheckingNeedsNoBusAndNamesAFileThatIsMissingOrTooLarge) {
    EXPECT_EQ(check().status, 0);
    write_file(rig.path("conf.d/big.toml"), std::string((1 << 20) + 1, '#'));
    EXPECT_THAT(check().errors, HasSubstr("big.toml: it is larger than 1 MiB"));
    std::filesystem::remove(rig.path("rfidd.toml"));
    EXPECT_THAT(check().errors, HasSubstr("rfidd.toml: there is no such file"));
}

}  // namespace
}  // namespace rfidd::test
