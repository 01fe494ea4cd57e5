// Indy firmware that differs from our guesses.

#include "tests/support/system_test.h"

namespace rfidd::test {
namespace {

using ::testing::Contains;
using ::testing::HasSubstr;
using ::testing::Not;

class IndyVariant : public SystemTest {
protected:
    static inline const std::string epc = "300011112222333344445555";

    void plug(const Strings& switches) {
        for (const std::string& each : switches) {
            simulator("set " + each);
        }
        add(simulator.port());
    }

    void expect_it_to_work(const std::string& data = "CAFE") {
        EXPECT_EQ(column(scan({{"duration-ms", 50}}), "epc"), Strings{epc});
        EXPECT_THAT(try_call("Tags.Write", {epc, "user", 0U, data, no_options}), Succeeds());
        EXPECT_EQ(simulator.tag("it", "user"), data);
        EXPECT_EQ(statistic("resyncs"), 0);
    }

    std::string observed(const std::string& name) {
        const Value::Rows rows = call("Reader.GetObservations").rows();
        const auto row = std::ranges::find(rows, Value(name), [](const Values& each) { return each.at("name"); });
        return row != rows.end() ? row->at("answer").text() : "";
    }

    Simulator simulator{"indy", {"--no-pace", "--read-rate", "500", "--tag", epc + " name=it user=0000"}};
};

TEST_F(IndyVariant, RegistersThatDoNotReadBackStillWorkAndARestartIsStillNoticed) {
    plug({"buffers-read ones", "keep-alive 0"});
    expect_it_to_work();
    EXPECT_THAT(observed("buffers-read"), HasSubstr("gives FFFFFFFF"));
    EXPECT_EQ(observed("keep-alive"), "no");
    simulator("fault reboot");
    EXPECT_EQ(call("Tags.Read", {epc, "user", 0U, 1U, no_options}).text(), "CAFE");
    EXPECT_EQ(simulator.status("power-dbm"), "15");
}

TEST_F(IndyVariant, MasksThatReadAsZeroStillChooseTheTag) {
    plug({"buffers-read zero"});
    expect_it_to_work();
    simulator("add 1234");
    EXPECT_THAT(try_call("Tags.Write", {"1234", "user", 0U, "BEEF", no_options}), Succeeds());
    EXPECT_EQ(simulator.tag("it", "user"), "CAFE");
}

TEST_F(IndyVariant, WhatItRefusesIsLeftOutAndLoggedOnce) {
    plug({"unknown-register ones", "refuse 0108,0300,0A01,0704,0A05,0B06,F000:19"});
    expect_it_to_work();
    EXPECT_THAT(try_call("Config.SetSettings", {Values{{"indy.link-profile", 3}}, no_options}),
                FailsWith("NotSupported", "request 01 00 00 F0 19 00 00 00, answer MAC error 0001"));
    call("Reader.Reboot");
    const Strings keys = column(call("Config.ListSettings").rows(), "key");
    for (const char* key : {"indy.frequency-khz", "region", "indy.access-retries", "indy.link-profile"}) {
        EXPECT_THAT(keys, Not(Contains(key)));
    }
    EXPECT_EQ(property("Reader.Antennas").integers(), Value::Integers{1});
    EXPECT_THAT(property("Reader.Capabilities").texts(), Not(Contains("lock")));
    EXPECT_EQ(command("temperatures").size(), 1);
    const std::string log = rig.log();
    ASSERT_THAT(log, HasSubstr("without register 0300 (the region)"));
    EXPECT_EQ(log.find("without register 0300"), log.rfind("without register 0300"));
}

TEST_F(IndyVariant, DynamicQIsFoundUnderCslsNumber) {
    plug({"dynamic-q 3"});
    expect_it_to_work();
    EXPECT_EQ(observed("dynamic-q"), "3");
}

TEST_F(IndyVariant, WithoutDynamicQOrACountOfRoundsATwinIsStillNoticed) {
    plug({"dynamic-q none", "rounds-count tags"});
    expect_it_to_work();
    EXPECT_EQ(observed("dynamic-q") + ", " + observed("rounds-count"), "neither 1 nor 3, no");
    // With no serial number, the first cannot be left out of the search for a second.
    for (const std::string name : {"one", "two"}) {
        simulator("add 1234 tid=E2001050 name=" + name);
        EXPECT_EQ(try_call("Tags.Write", {"1234", "user", 0U, "BEEF", no_options}).error,
                  name == "one" ? "" : "Ambiguous");
    }
}

TEST_F(IndyVariant, AComplaintAboutALateCancelIsNoFault) {
    plug({"cancel late-ff", "latency-ms 25"});
    // A dwell is over before its begin packet arrives, so every cancel comes too late.
    set({{"antennas", std::vector{1, 2}}, {"indy.dwell-ms", 10}});
    int duration_ms = 200;
    client.wait_until("a late cancel", [&] {
        scan({{"duration-ms", duration_ms += 7}});
        return observed("cancel").contains("eight FF") || statistic("resyncs") > 0;
    });
    EXPECT_EQ(statistic("resyncs"), 0);
}

TEST_F(IndyVariant, ARestartThatDoesNotHappenIsAnError) {
    plug({"soft-reset ignored"});
    EXPECT_THAT(try_call("Reader.Reboot"), FailsWith("NotSupported", "did not restart"));
    EXPECT_THAT(property("Reader.Capabilities").texts(), Not(Contains("reboot")));
    EXPECT_EQ(property("Reader.State"), "ready");
}

TEST_F(IndyVariant, TheSecondAntennaAlsoReceives) {
    simulator("move it antennas=2");
    plug({"rx-port own"});
    set({{"antennas", std::vector{2}}});
    expect_it_to_work();
    EXPECT_EQ(observed("rx-port"), "yes");
    simulator("set rx-port tx");
    call("Reader.Reboot");
    EXPECT_EQ(column(scan({{"duration-ms", 50}}), "epc"), Strings{epc});
    EXPECT_EQ(observed("rx-port"), "no");
}

TEST_F(IndyVariant, AMaskOfNoBitsIsSent) {
    plug({});
    EXPECT_EQ(column(scan({{"duration-ms", 50}, {"masks", Strings{"user:8:/0"}}}), "epc"), Strings{epc});
    EXPECT_GT(simulator.count("empty-selects"), 0);
}

TEST_F(IndyVariant, AValueThatNoSettingTakesIsNotGiven) {
    plug({"reg:0B60 00000007", "reg:0108 00000101", "reg:010A 000CD140", "reg:0300 00000005"});
    Values given = settings();
    EXPECT_EQ(given.count("indy.link-profile") + given.count("indy.frequency-khz") + given.count("region"), 0);
    const std::string before = simulator.status("config");
    EXPECT_EQ(set(given), given);
    EXPECT_EQ(simulator.status("config"), before);
}

TEST_F(IndyVariant, UnderAPowerLimitNoRegisterIsWrittenAndAFixedFrequencyKeepsToIt) {
    write_file(rig.path("rfidd.toml"), "[defaults]\nmax-power-dbm = 12\n");
    plug({});
    EXPECT_THAT(try_call("Vendor.RunCommand", {"write-register", Values{{"address", "0706"}, {"value", "0000012C"}}})
                    .error_message,
                HasSubstr("max-power-dbm"));
    set({{"indy.frequency-khz", 915'500}});
    EXPECT_EQ(simulator("get reg:0114").at("value"), "00000078");
}

}  // namespace
}  // namespace rfidd::test
