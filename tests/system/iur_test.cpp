#include "tests/system/iur_test.h"

namespace rfidd::test {
namespace {

using testing::ElementsAre;

class IurInMode : public IurTest, public testing::WithParamInterface<std::tuple<std::string, bool>> {};

TEST_P(IurInMode, WorksAsFoundAndIsLeftAsFound) {
    const auto& [mode, with_password] = GetParam();
    plug({"--set", "mode=" + mode, "--set", with_password ? "password=0BADF00D" : "password=00000000"});
    const std::string before = simulator().status("config");
    attach();

    EXPECT_THAT(column(scan(), "epc"), ElementsAre(epc));
    start_inventory();
    wait_for_tag("TagsRead", epc);
    call("Tags.Write", {epc, "user", 0U, "CAFE", no_options});
    EXPECT_EQ(call("Tags.Read", {epc, "user", 0U, 1U, no_options}).text(), "CAFE");
    sim("add " + other_epc);
    wait_for_tag("TagsArrived", other_epc);
    call("Inventory.Stop");
    mode == "host" ? wait_for_status("rf", "off") : wait_for_status("paused", "0");
    EXPECT_EQ(statistic("resyncs"), 0);

    EXPECT_EQ(rig.stop(), 0);
    EXPECT_EQ(simulator().count("flash-writes"), 0);
    EXPECT_EQ(simulator().status("config"), before);
}

INSTANTIATE_TEST_SUITE_P(Iur, IurInMode,
                         testing::Combine(testing::Values("host", "buffered", "notification", "scan"),
                                          testing::Bool()));

TEST_F(IurTest, IsFoundAtAnotherSpeedParityAndAddress) {
    plug({"--baud", "9600", "--parity", "odd", "--address", "7", "--serial", "00C0FFEE"});
    attach();
    EXPECT_EQ(property("Reader.BaudRate").integer(), 9600);
    EXPECT_EQ(property("Reader.SerialNumber").text(), "00C0FFEE");
    EXPECT_EQ(settings().at("iur.address").integer(), 7);
}

TEST_F(IurTest, ScansEveryPageWithAntennaSignalAndTid) {
    plug({"--tags", "40", "--set", "page-size=3"}, "antennas=3 rssi=-61 tid=E28011052000123456789ABC");
    attach();
    const Value::Rows tags = scan({{"antennas", std::vector{1, 3}}, {"tid", true}});
    ASSERT_EQ(tags.size(), 41);
    const Values& tag = *std::ranges::find(tags, epc, [](const Values& row) { return row.at("epc").text(); });
    EXPECT_EQ(tag.at("antenna").integer(), 3);
    EXPECT_EQ(tag.at("rssi").real(), -61);
    EXPECT_EQ(tag.at("tid").text(), "E28011052000123456789ABC");
    EXPECT_TRUE(tag.contains("phase"));
    EXPECT_EQ(settings().at("iur.identifier").text(), "epc");
}

TEST_F(IurTest, KeepsReportingATagThatTheReaderWouldSilenceForMinutes) {
    plug({"--set", "persistence-ms=327670"});
    attach();
    start_inventory();
    for (int i = 0; i < 3; ++i) {
        wait_for_tag("TagsRead", epc);
    }
    EXPECT_THAT(client.take_signals("TagsDeparted"), testing::IsEmpty());
}

TEST_F(IurTest, DoesNotHitALongerEpcWithTheSameStart) {
    plug({}, "user=1111");
    sim("add 30001111 name=short user=2222");
    attach();
    EXPECT_THAT(column(scan({{"masks", "user:0:2222"}}), "epc"), ElementsAre("30001111"));
    call("Tags.Write", {"30001111", "user", 0U, "BEEF", no_options});
    EXPECT_EQ(simulator().tag("short", "words-written"), "1");
    EXPECT_EQ(simulator().tag("a", "words-written"), "0");
}

TEST_F(IurTest, RefusesAnEpcThatStartsAnotherIfItCannotUseTids) {
    plug({"--set", "password=0BADF00D"});
    sim("add 30001111");
    attach();
    EXPECT_THAT(try_call("Tags.Write", {"30001111", "user", 0U, "BEEF", no_options}),
                FailsWith("Ambiguous", "iur.password"));
    EXPECT_EQ(simulator().tag("a", "words-written"), "0");
}

TEST_F(IurTest, ChangesLocksAndKillsATagOnAnotherAntenna) {
    plug({}, "antennas=2 access=11111111 kill=22222222");
    attach();
    const Values options{{"antenna", 2}, {"password", "11111111"}};
    call("Tags.WriteEpc", {epc, "ABCD1234", options});
    call("Tags.Lock", {"ABCD1234", std::map<std::string, std::string>{{"user", "lock"}}, options});
    EXPECT_THAT(try_call("Tags.Write", {"ABCD1234", "user", 0U, "BEEF", Values{{"antenna", 2}}}),
                FailsWith("MemoryLocked", "0x95"));
    call("Tags.Kill", {"ABCD1234", "22222222", Values{{"antenna", 2}}});
    EXPECT_EQ(simulator().tag("a", "killed"), "1");
}

TEST_F(IurTest, NamesThePasswordSettingUntilItIsGiven) {
    plug({"--set", "password=0BADF00D"});
    attach();
    const auto try_set = [&](const Values& values) { return try_call("Config.SetSettings", {values, no_options}); };
    EXPECT_THAT(try_set({{"power-dbm", 20}}), FailsWith("NotAuthorized", "iur.password"));
    EXPECT_THAT(try_call("Config.FactoryReset", {no_options}), FailsWith("NotAuthorized", "iur.password"));
    EXPECT_THAT(try_set({{"iur.password", "12345678"}}), FailsWith("WrongPassword", "0x14"));
    set({{"iur.password", "0BADF00D"}, {"power-dbm", 20}});
    call("Reader.Reboot");
    EXPECT_EQ(settings().at("power-dbm").real(), 20);
    EXPECT_FALSE(settings().contains("iur.password"));
    EXPECT_FALSE(rig.log().contains("0BADF00D"));
}

TEST_F(IurTest, DeliversWhatWasBufferedAndReportsAnOverflow) {
    plug({"--set", "mode=buffered"});
    sim("wait buffered>=1");
    sim("remove a");
    attach();
    start_inventory();
    wait_for_tag("TagsRead", epc);
    wait_for_status("buffered", "0");
    sim("add " + other_epc);
    sim("fault overflow");
    EXPECT_THAT(client.wait_signal("ReadsLost").text(1), testing::HasSubstr("overflow"));
}

TEST_F(IurTest, SignalsTheTriggerOfABufferedReader) {
    plug();
    attach();
    set({{"iur.mode", "buffered"},
         {"iur.trigger", true},
         {"iur.in1-triggers", true},
         {"iur.record-inputs", true},
         {"iur.trigger-events", true}});
    start_inventory();
    wait_for_status("paused", "0");
    sim("input 1 1");
    EXPECT_TRUE(client.wait_signal("Event").values(1).at("reading").flag());
    wait_for_tag("TagsRead", epc);
}

TEST_F(IurTest, ReadsTheTextOfScanModeWhenToldTo) {
    plug({"--set", "mode=scan", "--set", "scan-pc=1"});
    attach();
    set({{"iur.scan-text", "guess-pc"},
         {"iur.scan-header", "3E"},
         {"iur.scan-end", "lf"},
         {"iur.record-antenna", "number"}});
    start_inventory();
    const Values read = wait_for_tag("TagsRead", epc).rows(1).at(0);
    EXPECT_EQ(read.at("antenna").integer(), 1);
    EXPECT_FALSE(read.contains("rssi"));
    EXPECT_EQ(simulator().status("paused"), "0");
}

TEST_F(IurTest, FollowsTheReaderToANewLineAndKeepsItsRam) {
    plug();
    attach({{"address", 0}});
    set({{"session", 1}});
    set({{"iur.baud", 115200}, {"iur.parity", "none"}, {"iur.address", 9}});
    EXPECT_EQ(simulator().status("baud"), "115200");
    EXPECT_EQ(simulator().status("address"), "9");
    EXPECT_EQ(simulator().count("flash-writes"), 1);
    EXPECT_EQ(settings().at("session").integer(), 1);

    call("Config.FactoryReset", {no_options});
    EXPECT_EQ(property("Reader.BaudRate").integer(), 38400);
    EXPECT_EQ(settings().at("session").integer(), 2);
    EXPECT_EQ(statistic("reconnects"), 0);
}

TEST_F(IurTest, StoresOnlyWhatItIsGivenAndOnlyOnce) {
    plug();
    attach();
    set({{"iur.anticollision", false}});
    for (int i = 0; i < 2; ++i) {
        call("Config.SetSettings", {Values{{"session", 0}}, Values{{"store", true}}});
    }
    EXPECT_EQ(simulator().count("flash-writes"), 1);
    EXPECT_EQ(got("eeprom:5").substr(20, 4), "0004");
    EXPECT_EQ(got("cfg:5").substr(20, 4), "0000");
}

TEST_F(IurTest, KeepsItsNetworkAddressThroughAFactoryResetOverTcp) {
    plug({"--tcp", "0"});
    attach();
    set({{"iur.netmask", "255.255.255.0"}, {"session", 0}});
    call("Config.FactoryReset", {no_options});
    EXPECT_EQ(settings().at("iur.netmask").text(), "255.255.255.0");
    EXPECT_EQ(settings().at("session").integer(), 2);
}

TEST_F(IurTest, RestoresTheLatestPowerAfterAPowerCut) {
    plug();
    attach();
    set({{"iur.antenna1-power-dbm", 33}});
    EXPECT_EQ(set({{"power-dbm", 24}}).at("power-dbm").real(), 23);
    sim("fault reboot");
    client.wait_until("the restart is noticed", [&] { return statistic("resyncs") > 0; });
    EXPECT_EQ(settings().at("iur.antenna1-power-dbm").real(), 23);
}

TEST_F(IurTest, RefusesABadCombinationWithoutApplyingAnyOfIt) {
    plug({"--set", "region-locked=0"});
    attach();
    const std::string before = simulator().status("config");
    const auto try_set = [&](const Values& values) { return try_call("Config.SetSettings", {values, no_options}); };
    EXPECT_THAT(try_set({{"session", 0}, {"region", "morocco"}}), FailsWith("InvalidArgument", "27 dBm"));
    EXPECT_THAT(try_set({{"session", 0}, {"iur.notify-address", "127.0.0"}}), FailsWith("InvalidArgument", "IPv4"));
    EXPECT_EQ(simulator().status("config"), before);
}

TEST_F(IurTest, SelectsByItsMasks) {
    plug();
    sim("add " + other_epc);
    attach();
    EXPECT_EQ(set({{"iur.mask1", "epc:32:" + other_epc + "/94"}}).at("iur.mask1").text(),
              "epc:32:" + other_epc + "/94");
    EXPECT_THAT(column(scan(), "epc"), ElementsAre(other_epc));
}

TEST_F(IurTest, DrivesOutputsAndSignalsInputs) {
    plug();
    attach();
    call("Gpio.SetPin", {"relay2", true, no_options});
    EXPECT_EQ(got("relay2"), "on");
    call("Gpio.SetPin", {"out1", true, Values{{"duration-ms", 100}}});
    wait_for_status("out1", "off");
    EXPECT_THAT(try_call("Gpio.SetPin", {"in1", true, no_options}), FailsWith("InvalidArgument", "relay1"));
    sim("input 2 1");
    EXPECT_EQ(client.wait_signal("PinChanged").text(), "in2");
    const Values pins = call("Gpio.GetPins").values();
    EXPECT_TRUE(pins.at("in2").flag());
    EXPECT_TRUE(pins.at("relay2").flag());
    EXPECT_FALSE(pins.at("relay1").flag());
}

TEST_F(IurTest, ReportsAnAntennaFaultAndReadsOnAfterIt) {
    plug();
    attach();
    sim("fault antenna on");
    EXPECT_THAT(try_call("Inventory.Scan", {no_options}), FailsWith("ReaderFault", "antenna"));
    EXPECT_EQ(client.wait_signal("Fault").text(), "antenna");
    EXPECT_THAT(call("Diagnostics.GetHealth").values().at("warnings").texts(), testing::Not(testing::IsEmpty()));
    start_inventory();
    sim("fault antenna off");
    wait_for_tag("TagsRead", epc);
}

TEST_F(IurTest, TakesNoRepeatedReplyForThatOfTheNextBlock) {
    plug();
    attach();
    const Values expected = settings();
    for (int skip = 0; skip < 6; ++skip) {
        call("Reader.Reboot");
        sim("fault repeat skip=" + std::to_string(skip));
        EXPECT_EQ(settings(), expected) << skip;
    }
}

TEST_F(IurTest, DeliversEachBufferedRecordOnceWhicheverReplyIsLost) {
    plug({"--set", "mode=buffered", "--set", "valid-time-ms=6000000"});
    attach();
    start_inventory();
    wait_for_tag("TagsRead", epc);
    for (int skip = 0; skip < 5; ++skip) {
        sim("fault lose skip=" + std::to_string(skip));
        const std::string next = "ABCD000" + std::to_string(skip);
        sim("add " + next);
        wait_for_tag("TagsRead", next);
        wait_for_status("buffered", "0");
    }
    EXPECT_EQ(statistic("reads"), simulator().count("reads-sent"));
}

}  // namespace
}  // namespace rfidd::test
