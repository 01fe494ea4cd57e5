// What differs between NUR modules, and between the ways that their firmware may go.

#include <list>

#include "tests/support/system_test.h"

namespace rfidd::test {
namespace {

using ::testing::AllOf;
using ::testing::Contains;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::Not;
using ::testing::StartsWith;

const std::string crate = "300011112222333344445555";

class NurModules : public SystemTest {
protected:
    /// Another reader, with one tag in view, which the helpers then talk to.
    Simulator& plug(const Strings& keys, const std::string& tag = crate + " user=CAFE") {
        Strings options{"--no-pace", "--read-rate", "500", "--serial", std::to_string(simulators_.size() + 1), "--tag",
                        tag};
        for (const std::string& key : keys) {
            options.insert(options.end(), {"--set", key});
        }
        Simulator& simulator = simulators_.emplace_back("nur", options);
        add(simulator.port(), {{"driver", "nur"}});
        return simulator;
    }

    /// The answer to a guess, or the cause of a lack.
    std::string observed(const std::string& name) {
        for (const Values& row : call("Reader.GetObservations").rows()) {
            if (row.at("name") == name) {
                return row.at("answer").text();
            }
        }
        return {};
    }

    Strings commands() { return column(call("Vendor.ListCommands").rows(), "name"); }
    Values health() { return call("Diagnostics.GetHealth").values(); }
    Message try_set(const Values& values) { return try_call("Config.SetSettings", {values, no_options}); }
    Message wait_for_fault(const std::string& kind) {
        return client.wait_signal("Fault", [&](const Message& each) { return each.text() == kind; });
    }

private:
    std::list<Simulator> simulators_;
};

TEST_F(NurModules, OneWithoutAHopTableLacksOnlyThat) {
    for (const Strings& keys : {Strings{"module=NUR3-1W"}, Strings{"module=NUR2-1W", "firmware=7.0-A"}}) {
        SCOPED_TRACE(keys.front());
        Simulator& simulator = plug(keys);
        EXPECT_THAT(column(call("Config.ListSettings").rows(), "key"), Not(Contains(StartsWith("nur.hop-f"))));
        EXPECT_THAT(observed("the hop table"), HasSubstr("request was 29, and the answer 29 01"));
        EXPECT_THAT(try_set({{"nur.hop-channel-ms", 400}}), FailsWith("NotSupported", "nur.hop-channel-ms"));
        EXPECT_THAT(try_set({{"region", "custom"}}), FailsWith("InvalidArgument", "region"));

        const std::string config = simulator.status("config");
        const Values all = settings();
        EXPECT_EQ(all.at("nur.scan-timeout-ms"), Value(3000));
        EXPECT_EQ(set(all), all);
        EXPECT_EQ(simulator.status("config"), config);
    }
}

TEST_F(NurModules, ANur3HasItsOwnLimitsAndCommands) {
    Simulator& simulator = plug({"module=NUR3-1W", "rf-profile=5", "power-saving=6"});
    EXPECT_EQ(settings().at("nur.rf-profile"), Value("profile-5"));
    EXPECT_EQ(settings().at("nur.power-saving"), Value(6));
    set({{"nur.rf-profile", "fast"}});
    EXPECT_EQ(simulator.status("rf-profile"), "2");
    EXPECT_THAT(commands(), AllOf(Contains("block-write"), Not(Contains("block-erase")), Not(Contains("custom-read")),
                                  Not(Contains("custom-write"))));
}

TEST_F(NurModules, ANur3SendsTheCommandsOfGen2v2) {
    plug({"module=NUR3-1W"}, crate + " access=ACDCABBA");
    EXPECT_EQ(command("authenticate", {{"epc", crate}, {"message", "1234"}}).at("data"), Value("EDCB"));
    EXPECT_EQ(command("read-buffer", {{"epc", crate}, {"first-bit", 8}, {"bits", 8}}).at("data"), Value("CB"));
    command("untraceable", {{"epc", crate}, {"password", "ACDCABBA"}, {"epc-words", 2}});
    EXPECT_THAT(column(scan({{"duration-ms", 10}}), "epc"), ElementsAre(crate.substr(0, 8)));
}

TEST_F(NurModules, AValueThatCouldNotBeSetAgainIsNotShown) {
    plug({"read-timeout=5000"});
    EXPECT_FALSE(settings().contains("nur.read-timeout-ms"));
    EXPECT_THAT(observed("a known value for nur.read-timeout-ms"), HasSubstr("5000"));
    EXPECT_EQ(set({{"nur.read-timeout-ms", 100}}).at("nur.read-timeout-ms"), Value(100));
}

TEST_F(NurModules, EveryAntennaFollowsThePowerAlsoAfterARestart) {
    rig.configure("[defaults.settings]\n\"nur.antenna2-power-dbm\" = 26\n");
    Simulator& simulator = plug({"old-antenna-levels=0,-1,-1,-1", "antenna-mask=3"});
    EXPECT_EQ(settings().at("nur.antenna1-power-dbm"), Value(27));
    set({{"power-dbm", 10.5}});
    EXPECT_EQ(std::stod(simulator.status("power-dbm")), 10);
    call("Reader.Reboot");
    EXPECT_EQ(std::stod(simulator.status("power-dbm")), 10);
    EXPECT_EQ(settings().at("nur.antenna2-power-dbm"), Value("common"));
    set({{"power-dbm", 12}, {"nur.antenna2-power-dbm", 15}});
    EXPECT_EQ(simulator.status("old-antenna-levels"), "-1,12,-1,-1");
}

TEST_F(NurModules, ThePowerLimitHoldsForAnAntennasOwnPowerAndForTuning) {
    rig.configure("[defaults]\nmax-power-dbm = 20\n");
    Simulator& simulator = plug({"tx-level=15", "old-antenna-levels=0,-1,-1,-1"});
    EXPECT_EQ(simulator.status("old-antenna-levels"), "7,-1,-1,-1");
    EXPECT_THAT(try_set({{"nur.antenna2-power-dbm", 21}}), FailsWith("InvalidArgument", "20"));
    EXPECT_THAT(try_call("Vendor.RunCommand", {"tune-antenna", no_options}),
                FailsWith("InvalidArgument", "max-power-dbm"));

    Simulator& offset = plug({"power-offsets=1,0,0,0"});
    EXPECT_THAT(try_call("Inventory.Scan", {no_options}), FailsWith("ReaderFault", "nur.power-offset-db"));
    set({{"nur.power-offset-db", 0}});
    EXPECT_EQ(property("Reader.State"), "ready");
    EXPECT_EQ(std::stod(offset.status("power-dbm")), 20);
}

TEST_F(NurModules, WithoutItsCapabilitiesAModulesNameGivesItsPower) {
    Simulator& simulator = plug({"module=NUR-10W", "refuse=0B"});
    set({{"power-dbm", 20}});
    EXPECT_EQ(std::stod(simulator.status("power-dbm")), 20);
}

TEST_F(NurModules, ARefusedCommandLeavesTheListAndNoPasswordIsQuoted) {
    plug({"refuse=0D,36"}, crate + " access=ACDCABBA");
    EXPECT_THAT(try_call("Vendor.RunCommand", {"beep", no_options}), FailsWith("NotSupported", "answer 0D 01"));
    EXPECT_THAT(commands(), AllOf(Contains("scan-single"), Not(Contains("beep"))));
    const Message lock = try_call(
        "Tags.Lock", {crate, std::map<std::string, std::string>{{"user", "lock"}}, Values{{"password", "ACDCABBA"}}});
    EXPECT_THAT(lock, FailsWith("NotSupported", "the request was 36 ..., and the answer 36 01"));
}

TEST_F(NurModules, TheInventoryStartsAndStopsWithoutItsUsualCommands) {
    Simulator& simulator = plug({"refuse=05,0E,39,3A"});
    call("Inventory.Start", {no_options});
    wait_for_tag("TagsRead", crate);
    call("Inventory.Stop");
    simulator("wait running=none");
    EXPECT_EQ(statistic("resyncs"), 0);
}

TEST_F(NurModules, AMissingTagIsNoTagEvenIfTheReaderOnlySaysThatTheReadFailed) {
    plug({"access-errors=general"});
    const Values absent{{"tid", "E2801105200074CC11110009"}};
    EXPECT_THAT(try_call("Tags.Read", {"", "user", 0U, 1U, absent}), FailsWith("NoTag", ""));
    EXPECT_EQ(observed("access-errors"), "status 30");
}

TEST_F(NurModules, AMaskOfNoBitsIsSent) {
    const Values magnus{{"masks", Value::Texts{"user:224:/0"}}, {"duration-ms", 10}};
    Simulator& simulator = plug({}, crate + " user=" + std::string(64, '0'));
    EXPECT_THAT(column(scan(magnus), "epc"), ElementsAre(crate));
    simulator("set empty-mask refuse");
    EXPECT_THAT(try_call("Inventory.Scan", {magnus}),
                FailsWith("InvalidArgument", "03 E0 00 00 00 00, and the answer"));
}

// Three readers side by side, since each takes seconds.
TEST_F(NurModules, ALongRoundIsLeftAloneButASilenceIsLookedInto) {
    Simulator& weak = plug({"module=NUR2-1W"});
    call("Inventory.Start", {no_options});
    weak("wait stream-starts>=1");
    weak("set low-voltage 1");

    Simulator& scanning = plug({"cut-round=drop", "round-ms=2000"});
    const Client::Pending scanned = client.begin(reader, "Inventory.Scan", {no_options});
    Simulator& streaming = plug({"cut-round=drop", "round-ms=2000"}, "AAAA");
    call("Inventory.Start", {no_options});

    EXPECT_THAT(column(client.finish(scanned).rows(), "epc"), ElementsAre(crate));
    EXPECT_EQ(scanning.count("stream-starts"), 1);
    wait_for_tag("TagsRead", "AAAA");
    EXPECT_THAT(wait_for_fault("hardware").text(1), HasSubstr("voltage"));
    EXPECT_EQ(streaming.count("rounds-dropped"), 0);
}

TEST_F(NurModules, AFaultThatAStreamHidesIsFoundInTheDiagnostics) {
    Simulator& simulator = plug({"module=NUR3-1W", "temperature=41"});
    call("Inventory.Start", {no_options});
    wait_for_tag("TagsRead", crate);
    EXPECT_EQ(simulator.count("rounds-dropped"), 0);
    simulator("fault antenna on");
    EXPECT_THAT(wait_for_fault("antenna").text(1), HasSubstr("reflects"));
    call("Inventory.Stop");
    EXPECT_THAT(try_call("Inventory.Scan", {Values{{"duration-ms", 10}}}), FailsWith("ReaderFault", "antenna"));
    const Values ill = health();
    EXPECT_EQ(ill.at("module-celsius"), Value(41.0));
    EXPECT_GT(ill.at("antenna-errors").integer(), 0);
    EXPECT_THAT(ill.at("warnings").texts(), ElementsAre(HasSubstr("antenna")));
    EXPECT_THAT(observed("stream-faults"), HasSubstr("diagnostics"));

    simulator("fault antenna off");
    scan({{"duration-ms", 10}});
    simulator("set temperature 1000");
    EXPECT_THAT(health().at("warnings").texts(), IsEmpty());
    EXPECT_FALSE(health().contains("module-celsius"));
    simulator("fault heat on");
    EXPECT_THAT(health().at("warnings").texts(), ElementsAre(HasSubstr("too hot")));
    wait_for_fault("heat");
}

TEST_F(NurModules, AnEmptySearchCountsAsOneRoundIfTheReaderStopsEarly) {
    const auto exchanges_of_a_read = [this](Simulator& simulator) {
        const Client::Arguments read{crate, "user", 0U, 1U, no_options};
        call("Tags.Read", read);
        const std::uint64_t before = simulator.count("frames");
        call("Tags.Read", read);
        return simulator.count("frames") - before;
    };
    const std::uint64_t usual = exchanges_of_a_read(plug({"given-rounds=all"}));
    EXPECT_THAT(observed("given-rounds"), StartsWith("all"));
    EXPECT_GE(exchanges_of_a_read(plug({"given-rounds=at-most"})), usual + 2);
    EXPECT_THAT(observed("given-rounds"), StartsWith("at-most"));
}

TEST_F(NurModules, ARoundThatFollowsTheStopIsNotTakenForTheNextStreams) {
    plug({"cut-round=after-reply", "round-ms=30", "stop-notice=1"});
    EXPECT_THAT(column(scan({{"tid", true}, {"duration-ms", 10}}), "epc"), ElementsAre(crate));
    settings();
    EXPECT_THAT(client.take_signals("Event"), IsEmpty());
    EXPECT_EQ(observed("stop-notice"), "yes");
}

}  // namespace
}  // namespace rfidd::test
