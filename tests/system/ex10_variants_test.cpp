// EX10 firmware, and lines, that differ from our guesses.

#include <list>

#include "tests/support/system_test.h"

namespace rfidd::test {
namespace {

using ::testing::Contains;
using ::testing::HasSubstr;
using ::testing::Not;

class Ex10Variant : public SystemTest {
protected:
    static inline const std::string epc = "300011112222333344445555";

    void plug(const Strings& switches) {
        for (const std::string& each : switches) {
            simulator("set " + each);
        }
        add(simulator.port(), {{"driver", "ex10"}});
    }

    Strings scan_epcs() { return column(scan({{"duration-ms", 50}}), "epc"); }
    std::string read(const std::string& tag, std::uint32_t word, std::uint32_t count) {
        return call("Tags.Read", {tag, "epc", word, count, no_options}).text();
    }

    std::string observed(const std::string& name) {
        const Value::Rows rows = call("Reader.GetObservations").rows();
        const auto row = std::ranges::find(rows, Value(name), [](const Values& each) { return each.at("name"); });
        return row != rows.end() ? row->at("answer").text() : "";
    }

    Simulator simulator{"ex10", {"--no-pace", "--tag", epc + " name=it user=00000000"}};
};

TEST_F(Ex10Variant, IsFoundHoweverItCollectsAFrameAndHoweverSlowItIs) {
    struct Unit {
        Unit(const Strings& options, Values given)
            : simulator("ex10", options + Strings{"--tag", epc}), hints(std::move(given)) {}

        Simulator simulator;
        Values hints;
        Client::Pending call;
    };
    const Strings bare{"--set", "framing=bare", "--set"};
    std::list<Unit> units;
    units.emplace_back(Strings{"--set", "resync=cr"}, no_options);
    units.emplace_back(bare + Strings{"frame-wait-ms=500"}, no_options);
    units.emplace_back(bare + Strings{"frame-wait-ms=forever"}, no_options);
    units.emplace_back(Strings{"--set", "reply-ms=400"}, Values{{"baud", 19200}, {"parity", "none"}});
    // At this speed the other families' probes reach it first, and leave it in mid-frame.
    units.emplace_back(bare + Strings{"frame-wait-ms=forever", "--baud", "115200"},
                       Values{{"baud", 115200}, {"parity", "none"}});
    rig.start();
    for (Unit& unit : units) {
        unit.call = client.begin(manager, "Manager.AddPort", {unit.simulator.port(), unit.hints});
    }
    for (Unit& unit : units) {
        const Message added = client.finish(unit.call);
        ASSERT_THAT(added, Succeeds());
        unit.call = client.begin(added.text(), "Inventory.Scan", {Values{{"duration-ms", 50}}});
    }
    for (Unit& unit : units) {
        EXPECT_EQ(column(client.finish(unit.call).rows(), "epc"), Strings{epc});
    }
}

TEST_F(Ex10Variant, ASlowReaderKillsWithinACallAndStillTakesNoReplyTwice) {
    const std::string memory = std::string(256, '1') + std::string(256, '2');
    Simulator unit("ex10", {"--set", "reply-ms=400", "--tag", epc + " user=" + memory, "--tag", "ABCD kill=11112222"});
    add(unit.port(), {{"driver", "ex10"}, {"baud", 19200}, {"parity", "none"}});
    EXPECT_THAT(try_call("Tags.Kill", {"ABCD", "11112222", no_options}), Succeeds());
    EXPECT_EQ(unit.tag("ABCD", "killed"), "1");
    // An inventory and three calls by name come first, and then the two readings of the first 64 words.
    unit("fault repeat skip=5");
    EXPECT_EQ(call("Tags.Read", {epc, "user", 0U, 128U, no_options}).text(), memory);
    EXPECT_EQ(statistic("resyncs"), 0);
}

TEST_F(Ex10Variant, ABareReaderThatWaitsForEverIsBroughtBackInStep) {
    plug({"framing bare", "frame-wait-ms forever"});
    simulator("fault stale FF0077");
    EXPECT_EQ(settings().at("session"), 0);
    EXPECT_EQ(statistic("resyncs"), 1);
}

class Ex10Echo : public Ex10Variant, public ::testing::WithParamInterface<std::string> {};

INSTANTIATE_TEST_SUITE_P(, Ex10Echo, ::testing::Values("envelope", "bare"),
                         [](const auto& each) { return each.param; });

TEST_P(Ex10Echo, IsNeverTakenForAReply) {
    plug({"framing " + GetParam(), "echo 1"});
    EXPECT_EQ(observed("echo"), "yes");
    EXPECT_EQ(set({{"session", 0}, {"q", 3}}).at("q"), 3);
    EXPECT_EQ(scan_epcs(), Strings{epc});
    EXPECT_THAT(try_call("Tags.Write", {epc, "user", 1U, "CAFE", no_options}), Succeeds());
    // This request is byte for byte the reply that confirms it.
    command("rf-off");
    simulator("set refuse 39");
    EXPECT_THAT(try_call("Vendor.RunCommand", {"rf-off", no_options}), FailsWith("NotSupported", "request 39 00"));
    EXPECT_EQ(statistic("resyncs") + statistic("bad-frames"), 0);
}

TEST_F(Ex10Variant, WordsKeepGen2sAddressesWhateverTheReaderCallsThem) {
    simulator("add 1234ABCD name=flagged pc=11A2");
    plug({});
    const std::string start = read(epc, 0, 3);
    for (const char* each : {"pc-word 0", "address-order lsb", "id-order little-endian"}) {
        simulator(std::string("set ") + each);
    }
    call("Reader.Reboot");
    EXPECT_EQ(read(epc, 0, 3), start);
    EXPECT_THAT(try_call("Tags.Write", {epc, "user", 1U, "CAFE", no_options}), Succeeds());
    EXPECT_THAT(try_call("Tags.WriteEpc", {epc, "AAAABBBB", no_options}), Succeeds());
    EXPECT_THAT(try_call("Tags.WriteEpc", {"1234ABCD", "5678", no_options}), Succeeds());
    EXPECT_EQ(simulator.tag("it", "epc") + " " + simulator.tag("it", "user"), "AAAABBBB 0000CAFE");
    EXPECT_EQ(simulator.tag("flagged", "pc") + " " + simulator.tag("flagged", "epc"), "09A2 5678");
    EXPECT_EQ(observed("pc-word") + "; " + observed("address-order"), "0, as the manual has it; little-endian");
}

TEST_F(Ex10Variant, AnRfSwitchInFlashIsNotWrittenAgainAndAgain) {
    simulator("move it antennas=none");
    plug({"rf-switch-store flash", "rf-at-start off"});
    EXPECT_THAT(scan({{"duration-ms", 3300}}), ::testing::IsEmpty());
    simulator("move it antennas=1");
    EXPECT_EQ(scan_epcs(), Strings{epc});
    EXPECT_EQ(simulator.count("flash-writes"), 2) << "on, and once more in case noise has undone that";
}

TEST_F(Ex10Variant, WhoeverMaySwitchTheRfOffMaySwitchItOn) {
    plug({});
    const Value::Rows commands = call("Vendor.ListCommands").rows();
    const auto needs_nothing = [](const Values& row) {
        return row.at("name").text().starts_with("rf-") && row.at("permission") == "none";
    };
    EXPECT_EQ(std::ranges::count_if(commands, needs_nothing), 2);
}

TEST_F(Ex10Variant, WhatItRefusesIsLeftOutAndLoggedOnce) {
    plug({"refuse E9,1E,cfg:4"});
    const Values given = settings();
    EXPECT_EQ(given.count("ex10.highest-rssi"), 0);
    EXPECT_EQ(given.count("session"), 1);
    EXPECT_THAT(column(call("Config.ListSettings").rows(), "key"), Not(Contains("ex10.highest-rssi")));
    EXPECT_THAT(column(call("Vendor.ListCommands").rows(), "name"), Not(Contains("get-product-code")));
    EXPECT_THAT(try_call("Tags.WriteEpc", {epc, "AAAABBBB", no_options}), Succeeds());
    call("Config.FactoryReset", {no_options});
    const std::string log = rig.log();
    ASSERT_THAT(log, HasSubstr("request 3E 04, answer EX10 status 15"));
    EXPECT_EQ(log.find("request 3E 04"), log.rfind("request 3E 04"));
}

TEST_F(Ex10Variant, SilenceIsARefusalTooAndAnErrorQuotesNoPassword) {
    plug({"refuse 1A"});
    const Message refused = try_call("Tags.Write", {epc, "reserved", 2U, "0BADF00D", Values{{"password", "1234ABCD"}}});
    EXPECT_THAT(refused, FailsWith("ReaderFault", "(password) 00 00 00 00 02 02 ..., answer EX10 status 15"));
    EXPECT_THAT(refused.error_message, Not(::testing::ContainsRegex("12 ?34 ?AB|0B ?AD")));
    simulator("set refusal silent");
    simulator("set refuse 39");
    EXPECT_THAT(try_call("Vendor.RunCommand", {"rf-on", no_options}), FailsWith("NotSupported", "no answer"));
    EXPECT_EQ(observed("refusal"), "by silence");
}

TEST_F(Ex10Variant, EveryValueThatItGivesIsTakenBackWithoutAChange) {
    std::string general = simulator("get block:0").at("value");
    simulator("set block:0 " + general.replace(6, 2, "64"));
    std::string channels = simulator("get block:3").at("value");
    simulator("set block:3 " + channels.replace(0, 16, "000D3CAC000D35A4"));
    plug({"frequency-order lsb"});
    Values given = settings();
    EXPECT_EQ(given.at("ex10.frequencies"), Value(std::vector{865'700, 866'900, 867'500}));
    EXPECT_THAT(observed("the present value of ex10.inventory-ms"), HasSubstr("request 3E 00"));
    given.erase("region");
    given.erase("ex10.framing");
    set(given);
    EXPECT_EQ(simulator.count("flash-writes"), 0);
    set({{"ex10.frequencies", std::vector{866'300}}});
    EXPECT_EQ(simulator.status("channels"), "866300");
    EXPECT_EQ(call("Diagnostics.MeasureAntenna", {Antenna{1}}).values().at("frequencies"), Value(std::vector{866'300}));
}

TEST_F(Ex10Variant, EachOfItsPowersKeepsToTheLimit) {
    write_file(rig.path("rfidd.toml"), "[defaults]\nmax-power-dbm = 12\n");
    plug({});
    for (const char* key : {"ex10.tx-power", "ex10.rx-power"}) {
        EXPECT_EQ(settings().at(key), Value(std::vector{1200}));
        EXPECT_THAT(try_call("Config.SetSettings", {Values{{key, std::vector{1200, 1201}}}, no_options}),
                    FailsWith("InvalidArgument", "max-power-dbm"));
    }
    EXPECT_THAT(try_call("Vendor.RunCommand", {"reset-config", Values{{"section", 2}}}).error_message,
                HasSubstr("max-power-dbm"));
    command("reset-config", {{"section", 5}});
}

}  // namespace
}  // namespace rfidd::test
