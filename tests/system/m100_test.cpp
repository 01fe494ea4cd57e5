// What is special to an M100: its two envelopes, its sleep, its flash, and a Select that a reset empties.

#include <fmt/core.h>

#include "tests/support/system_test.h"

namespace rfidd::test {
namespace {

using ::testing::AnyOf;
using ::testing::ElementsAre;
using ::testing::HasSubstr;

class M100 : public SystemTest {
protected:
    static inline const std::string named = "300011112222333344445555";

    /// Whatever a test has done, no factory code and none that the module lacks has been sent.
    void TearDown() override {
        SystemTest::TearDown();
        EXPECT_EQ(simulator->count("factory-codes") + simulator->count("unknown-codes"), 0);
    }

    void connect(const Strings& keys = {}) {
        Strings options{"--no-pace",
                        "--read-rate",
                        "500",
                        "--tag",
                        "1234 name=other kill=11112222",
                        "--tag",
                        named + " name=named kill=11112222 user=CAFE0000"};
        for (const std::string& key : keys) {
            options = options + Strings{"--set", key};
        }
        if (simulator) {
            client.call(manager, "Manager.RemovePort", {simulator->port()});
        }
        add(simulator.emplace("m100", options).port());
    }

    Simulator::Fields tell(const std::string& line) { return (*simulator)(line); }
    std::string changed() { return tell("changes").at("tags"); }
    Message write(const std::string& data) { return try_call("Tags.Write", {named, "user", 0U, data, no_options}); }
    Message try_set(const Values& values) { return try_call("Config.SetSettings", {values, no_options}); }

    std::optional<Simulator> simulator;
};

TEST_F(M100, IsFoundInEitherEnvelopeAndAnyStateAndAttachingWritesNoFlash) {
    for (const char* envelope : {"envelope=bb", "envelope=aa"}) {
        for (const char* state : {"carrier=FF", "polling=65535", "asleep=1", "idle=1"}) {
            SCOPED_TRACE(fmt::format("{} {}", envelope, state));
            connect({envelope, state});
            EXPECT_EQ(property("Reader.Model"), "M100 26dBm V1.0");
            EXPECT_EQ(simulator->status("rf"), "off");
            EXPECT_EQ(call("Tags.Read", {named, "user", 0U, 1U, no_options}).text(), "CAFE");
            EXPECT_EQ(simulator->count("flash-writes"), 0);
        }
    }
}

TEST_F(M100, AResetBetweenTheSelectAndTheCommandChangesNoOtherTag) {
    connect({"pick=first"});
    // A write that names a TID begins with the same requests as it ends with, so this meets each of them.
    const Values by_tid{{"tid", simulator->tag("named", "tid")}, {"verify", false}};
    const auto write_by_tid = [&] { return try_call("Tags.Write", {"", "user", 0U, "F00D", by_tid}); };
    const std::uint64_t before = simulator->count("frames");
    ASSERT_THAT(write_by_tid(), Succeeds());
    const std::uint64_t frames = simulator->count("frames") - before;
    tell("set restart-ms 0");  // It misses no request, and so gives no sign.
    Strings hits;
    for (std::uint64_t after = 1; after <= frames; ++after) {
        changed();
        tell(fmt::format("fault reboot after={}", after));
        const Message answer = write_by_tid();
        if (changed().contains("other")) {
            hits.push_back(answer.error_message);
        }
        tell("fault clear");
        ASSERT_THAT(write_by_tid(), Succeeds()) << after;
    }
    // What remains is a restart after the Select was read back that is over before the command comes. It is reported.
    EXPECT_THAT(hits, ElementsAre(HasSubstr("the tag 1234 in place of " + named)));
}

TEST_F(M100, AWatchdogResetAtAnyRequestOfAWriteChangesNoOtherTag) {
    connect({"pick=first", "flash=known"});
    set({{"power-dbm", 20}});
    for (const char* when :
         {"0E", "0C", "12", "0D", "0B", "39", "49", "after:0C", "after:12", "after:0D", "after:39"}) {
        tell(fmt::format("set watchdog {}", when));
        const Message answer = write(fmt::format("{:04X}", simulator->count("frames")));
        EXPECT_EQ(simulator->status("watchdog"), "off") << when;
        EXPECT_THAT(changed(), AnyOf("named", answer.ok() ? "named" : "none")) << when;
        tell("wait power-dbm=20");
    }
}

TEST_F(M100, LeavesTheUsersQueryAndNoSelectAfterATagCommand) {
    connect();
    set({{"session", 2}, {"target", "B"}, {"q", 5}});
    ASSERT_THAT(write("F00D"), Succeeds());
    EXPECT_EQ(simulator->status("query") + " " + simulator->status("select-mode"), "12A8 01");
    EXPECT_EQ(simulator->count("flash-writes"), 0);
}

TEST_F(M100, AWriteThatStopsHalfWayOrIsNotConfirmedSaysWhatHappened) {
    connect();
    EXPECT_THAT(write("111122223333"), FailsWith("PartialWrite", "no such memory"));
    EXPECT_THAT(try_call("Tags.Kill", {named, "22221111", no_options}), FailsWith("WrongPassword", "lives"));
    tell("set garble-every 3");
    for (const std::string data : {"0001", "0002", "0003"}) {
        EXPECT_THAT(write(data), Succeeds());
        EXPECT_EQ(simulator->tag("named", "user").substr(0, 4), data);
    }
}

TEST_F(M100, ChannelsFollowTheRegionAndAreWrittenOnlyForAChange) {
    connect();
    const Values etsi{{"region", "eu"}, {"m100.channels", std::vector{3, 6, 9, 12}}, {"power-dbm", 20}};
    set(etsi);
    EXPECT_EQ(simulator->status("region") + " " + simulator->status("hop-list"), "03 040306090C");
    const std::uint64_t writes = simulator->count("flash-writes");
    set(etsi);
    tell("fault lose on=write");
    EXPECT_THAT(write("F00D"), Succeeds());
    EXPECT_EQ(settings().at("m100.channels"), etsi.at("m100.channels"));
    EXPECT_GT(statistic("resyncs"), 0);
    EXPECT_EQ(simulator->count("flash-writes"), writes);

    EXPECT_THAT(try_set({{"m100.channels", std::vector{15}}}), FailsWith("InvalidArgument", "channels 0 to 14"));
    set({{"m100.channels", std::vector{6}}});
    EXPECT_EQ(simulator->status("channel") + " " + simulator->status("hopping"), "06 00");
}

TEST_F(M100, ThePowerHasTheModelsRangeAndIsReadBack) {
    connect({"hardware=qm100-30"});
    EXPECT_EQ(set({{"power-dbm", 29}}).at("power-dbm"), 29.0);
    connect({"least-power=18"});
    EXPECT_THAT(try_set({{"power-dbm", 27}}), FailsWith("InvalidArgument", "26"));
    EXPECT_THAT(try_set({{"power-dbm", 16}}), FailsWith("InvalidArgument", "has taken 18"));
}

TEST_F(M100, PinsServeInTheirModesAndInputsArePolledDuringAnInventory) {
    connect();
    EXPECT_THAT(try_call("Gpio.SetPin", {"gpio3", true, no_options}), FailsWith("InvalidArgument", "m100.gpio3-mode"));
    set({{"m100.gpio1-mode", "input"}, {"m100.gpio3-mode", "output"}});
    call("Gpio.SetPin", {"gpio3", true, no_options});
    EXPECT_EQ(simulator->status("outputs"), "0010");
    call("Inventory.Start", {no_options});
    wait_for_tag("TagsRead", named);
    tell("input 1 1");
    EXPECT_EQ(client.wait_signal("PinChanged").text(), "gpio1");
    EXPECT_EQ(simulator->count("overlaps"), 0);
}

TEST_F(M100, EveryVendorCommandWorks) {
    connect({"region=03"});
    EXPECT_THAT(column(call("Vendor.ListCommands").rows(), "name"),
                ElementsAre("scan-rssi", "scan-jammers", "set-sleep-time"));
    for (const char* name : {"scan-rssi", "scan-jammers"}) {
        const Values spectrum = command(name);
        EXPECT_EQ(spectrum.at("frequencies").integers().at(3), 865'700);
        EXPECT_EQ(std::get<Value::Reals>(spectrum.at("levels-dbm").content()).size(), 15);
    }
    command("set-sleep-time", {{"minutes", 2}});
    EXPECT_EQ(simulator->status("sleep-time"), "02");
}

}  // namespace
}  // namespace rfidd::test
