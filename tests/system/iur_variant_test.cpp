// An IUR that differs from the guesses, shares its time with another host, or is out of order.

#include "tests/system/iur_test.h"

namespace rfidd::test {
namespace {

using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::Not;

class IurVariant : public IurTest {
protected:
    Message read(const Values& options = {}) { return try_call("Tags.Read", {epc, "user", 0U, 1U, options}); }
    Message write(const Values& options = {}) { return try_call("Tags.Write", {epc, "user", 0U, "BEEF", options}); }
    Strings scanned() { return column(scan({{"duration-ms", 20}}), "epc"); }

    /// What the driver says of a guess, or of something that the reader lacks.
    std::string observed(const std::string& name) {
        for (const Values& row : call("Reader.GetObservations").rows()) {
            if (row.at("name") == name) {
                return row.at("answer").text();
            }
        }
        return "";
    }
};

TEST_F(IurVariant, TheProbeLeavesTheDatabaseOfABareEx10Alone) {
    Simulator ex10("ex10", {"--no-pace", "--set", "framing=bare", "--set", "db-length=2", "--set", "surplus=ignored"});
    rig.start();
    const Values as_iur{{"driver", "iur"}, {"baud", 19200}, {"parity", "none"}};
    EXPECT_THAT(client.try_call(manager, "Manager.AddPort", {ex10.port(), as_iur}), FailsWith("NoReader", ""));
    EXPECT_GT(ex10.count("frames"), 0);
    EXPECT_EQ(ex10.count("database-clears"), 0);
}

TEST_F(IurVariant, OnALineThatEchoesItWorksAtItsOwnAddress) {
    plug({"--set", "echo=1"});
    attach({{"address", 0}});
    EXPECT_THAT(scanned(), ElementsAre(epc));
    EXPECT_THAT(write(), Succeeds());
    EXPECT_EQ(settings().at("session").integer(), 2);
    EXPECT_EQ(statistic("resyncs") + statistic("bad-frames"), 0);
    EXPECT_EQ(observed("echo"), "yes");
}

TEST_F(IurVariant, AFieldThatStaysOffIsSwitchedOn) {
    plug({"--set", "rf-off=until-on"});
    attach();
    EXPECT_THAT(scanned(), ElementsAre(epc));
    EXPECT_THAT(scanned(), ElementsAre(epc));
    EXPECT_THAT(observed("rf-off"), testing::StartsWith("no"));
}

TEST_F(IurVariant, ALockOrKillThatTakesOnlyTheEpcGetsItUnlessAnotherTagWouldAnswer) {
    plug({"--set", "lock-id=epc", "--set", "pick=last"}, "kill=22222222");
    attach();
    call("Tags.Lock", {epc, std::map<std::string, std::string>{{"user", "permalock"}}, no_options});
    EXPECT_THAT(write(), FailsWith("MemoryLocked", ""));
    EXPECT_THAT(observed("lock-id"), HasSubstr("the EPC"));

    sim("add " + epc + "AAAA name=longer kill=22222222");
    EXPECT_THAT(try_call("Tags.Kill", {epc, "22222222", no_options}), FailsWith("Ambiguous", "request B3 18 11 …"));
    EXPECT_EQ(simulator().tag("longer", "killed"), "0");
    sim("remove longer");
    call("Tags.Kill", {epc, "22222222", no_options});
    EXPECT_EQ(simulator().tag("a", "killed"), "1");
}

TEST_F(IurVariant, WithNoChoiceOfIdentifierItGoesByEpcAndStillRefusesTwins) {
    for (const std::string way : {"refused", "at-reset"}) {
        SCOPED_TRACE(way);
        plug({"--set", "cfg4-write=" + way, "--set", "host-select=ignored"}, "tid=E28011052000123456789ABC");
        const std::string before = got("cfg:4");
        attach();
        EXPECT_THAT(write({{"tid", "E28011052000123456789ABC"}}), FailsWith("NotSupported", "request 81 04"));
        EXPECT_THAT(write(), Succeeds());
        EXPECT_EQ(sim("changes").at("tags"), "a");
        sim("add " + epc);
        EXPECT_THAT(write(), FailsWith("Ambiguous", "iur.identifier"));
        EXPECT_EQ(sim("changes").at("tags"), "none");
        EXPECT_EQ(got("cfg:4"), before);
        client.call(manager, "Manager.RemovePort", {simulator().port()});
    }
}

TEST_F(IurVariant, AModeThatWaitsForAResetIsWorkedAroundAndThenStored) {
    plug({"--set", "mode=buffered", "--set", "mode-change=at-reset"});
    attach();
    set({{"iur.mode", "host"}, {"session", 1}});
    EXPECT_THAT(write(), Succeeds());
    EXPECT_EQ(statistic("resyncs") + simulator().count("flash-writes"), 0);
    EXPECT_THAT(rig.log(), HasSubstr("set iur.mode with 'store'"));

    call("Config.SetSettings", {Values{{"iur.mode", "host"}}, Values{{"store", true}}});
    EXPECT_EQ(got("mode"), "host");
    EXPECT_EQ(simulator().status("rf"), "off");
    EXPECT_EQ(settings().at("session").integer(), 1);

    sim("set controller-reset keeps-ram");
    set({{"iur.mode", "buffered"}});
    EXPECT_EQ(got("mode"), "buffered");
    EXPECT_EQ(simulator().count("flash-writes"), 1);
}

TEST_F(IurVariant, AReaderThatReadsByItselfGoesOnBetweenCalls) {
    plug({"--set", "mode=buffered"});
    const std::string before = simulator().status("config");
    attach();
    EXPECT_EQ(simulator().status("config"), before);
    EXPECT_THAT(read(), Succeeds());
    EXPECT_EQ(simulator().status("config"), before);
    sim(fmt::format("wait buffered>={}", simulator().count("buffered") + 1));

    command("rf-off");
    settings();
    EXPECT_EQ(got("paused"), "1");
    EXPECT_THAT(scanned(), ElementsAre(epc));
    EXPECT_EQ(got("paused"), "0");
}

TEST_F(IurVariant, WhatWasBorrowedIsGivenBackAfterAReconnectionAndTheLoginEnds) {
    plug({"--tcp", "0", "--set", "password=0BADF00D"});
    attach();
    set({{"iur.password", "0BADF00D"}});
    EXPECT_THAT(read(), Succeeds());
    ASSERT_EQ(got("idd"), "epc+tid");
    sim("fault tcp-reset");
    client.wait_until("it is back", [&] { return statistic("reconnects") == 1; });
    wait_for_status("idd", "epc");
    ASSERT_EQ(got("logged-in"), "1");
    EXPECT_EQ(rig.stop(), 0);
    EXPECT_EQ(got("logged-in"), "0");
}

TEST_F(IurVariant, WhatAnotherHostHasWrittenIsKept) {
    plug();
    attach();
    settings();
    sim("set cfg:20 0000000000000000000010101000");
    set({{"iur.antenna1-min-rssi", -80}});
    EXPECT_EQ(got("cfg:20"), "5000000000000000000010101000");
}

TEST_F(IurVariant, AReplyThatTakesSecondsIsWaitedFor) {
    Simulator slow("iur", {"--baud", "9600", "--tags", "100", "--set", "tx-buf=2048", "--set", "mode=buffered", "--set",
                           "valid-time-ms=6000000"});
    slow("wait buffered>=100");
    add(slow.port(), {{"driver", "iur"}, {"baud", 9600}});
    start_inventory();
    client.wait_until("all are delivered", [&] { return statistic("reads") == 100; });
}

TEST_F(IurVariant, ACorruptEepromIsEndedByAResetAndReported) {
    plug({"--set", "condition=eeprom-checksum", "--serial", "00C0FFEE"});
    attach();
    EXPECT_THAT(client.wait_signal("Fault").text(1), HasSubstr("factory values"));
    EXPECT_EQ(property("Reader.SerialNumber").text(), "00C0FFEE");
    EXPECT_THAT(scanned(), ElementsAre(epc));
}

TEST_F(IurVariant, AReaderWhoseFirmwareDoesNotRunIsAttachedAndSaysWhy) {
    for (const auto& [condition, status] : {std::pair{"wrong-firmware", "0x18"}, {"activation-required", "0x17"}}) {
        plug({"--set", std::string("condition=") + condition, "--serial", "00C0FFEE"});
        attach();
        EXPECT_THAT(client.wait_signal("Fault").text(1), HasSubstr(status));
        EXPECT_THAT(call("Diagnostics.GetHealth").values().at("warnings").texts(), Contains(HasSubstr(status)));
        EXPECT_THAT(read(), FailsWith("ReaderFault", status));
    }
    EXPECT_EQ(property("Reader.SerialNumber").text(), "00C0FFEE");
}

TEST_F(IurVariant, ABufferedReaderReadsOnAfterItsClockIsSet) {
    plug({"--set", "mode=buffered"});
    attach();
    command("set-clock");
    sim("add " + other_epc);
    start_inventory();
    wait_for_tag("TagsRead", other_epc);
}

TEST_F(IurVariant, ARecordMayHoldAnAuthenticationAlone) {
    plug();
    attach();
    EXPECT_EQ(set({{"iur.record-bank", "user-authenticated"}, {"iur.record-words", 0}}).at("iur.record-words"), 0);
}

TEST_F(IurVariant, ATagBehindAMultiplexerIsReachedOnTheReadersOutput) {
    plug({"--set", "multiplexer=1"}, "antennas=2");
    attach();
    set({{"antennas", std::vector{1, 2}}});
    EXPECT_EQ(scan({{"duration-ms", 20}, {"masks", "user:0:0000"}}).at(0).at("antenna").integer(), 12);
    EXPECT_THAT(write(), Succeeds());
    EXPECT_THAT(read({{"antenna", 2}}), Succeeds());
}

TEST_F(IurVariant, AMaskOfNoBitsIsSent) {
    plug();
    attach();
    command("select", {{"target", "sl"}, {"action", 0}, {"mask", "user:208:/0"}});
    EXPECT_EQ(got("empty-selects"), "1");
    EXPECT_THAT(try_call("Config.SetSettings", {Values{{"iur.mask1", "user:208:/0"}}, no_options}),
                FailsWith("InvalidArgument", "select"));
}

TEST_F(IurVariant, ARefusalTakesAwayOnlyWhatItConcerns) {
    plug({"--set", "refuse=cfg:47,69,6E:FF,A0"});
    attach();
    const Values values = settings();
    EXPECT_FALSE(values.contains("iur.dst-minutes"));
    EXPECT_TRUE(values.contains("iur.customer-data"));
    EXPECT_THAT(column(call("Config.ListSettings").rows(), "key"), Not(Contains("iur.dst-minutes")));
    EXPECT_THAT(observed("CFG47"), HasSubstr("request 80 2F, answer 15"));

    EXPECT_THAT(try_call("Vendor.RunCommand", {"rf-reset", no_options}),
                FailsWith("NotSupported", "request 69, answer 80"));
    EXPECT_THAT(column(call("Vendor.ListCommands").rows(), "name"), Not(Contains("rf-reset")));
    EXPECT_THAT(try_call("Config.SetSettings", {Values{{"iur.password", "0BADF00D"}}, no_options}),
                FailsWith("NotSupported", "request A0 …, answer 80"));
    sim("fault heat on");
    EXPECT_THAT(call("Diagnostics.GetHealth").values().at("warnings").texts(), Contains(HasSubstr("°C")));
}

TEST_F(IurVariant, ABufferThatCannotBeClearedIsPolledInstead) {
    plug({"--set", "mode=buffered", "--set", "refuse=32"});
    attach();
    start_inventory();
    wait_for_tag("TagsRead", epc);
    wait_for_status("paused", "1");
}

TEST_F(IurVariant, EverySettingThatItGivesCanBeSetAgainWithoutAChange) {
    // A response time and a hold time below their limits, a mask on the reserved bank, bits beyond a mask's length,
    // and extras of a record that its extension flag leaves out.
    plug({"--set", "cfg:1=0000080100000005000000029500", "--set", "cfg:10=0000000000000000000000000000", "--set",
          "cfg:22=0800001030000000000000000000", "--set", "cfg:24=0801001030FFFF00000000000000", "--set",
          "cfg:11=3103020100000000000100000004"});
    attach();
    for (const std::string mode : {"host", "buffered", "notification", "scan"}) {
        set({{"iur.mode", mode}});
        const std::string before = simulator().status("config");
        Values values = settings();
        values.erase("iur.rs232-enabled");
        EXPECT_THAT(try_call("Config.SetSettings", {values, no_options}), Succeeds()) << mode;
        EXPECT_EQ(simulator().status("config"), before) << mode;
    }
    EXPECT_EQ(simulator().count("flash-writes"), 0);
}

}  // namespace
}  // namespace rfidd::test
