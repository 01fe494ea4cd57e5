#include "tests/support/system_test.h"

namespace rfidd::test {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

const std::string pallet = "300011112222333344445555";
const std::string carton = "3000AAAABBBBCCCCDDDDEEEE";

class Nur : public SystemTest {
protected:
    void plug(const Strings& options = {}) {
        simulator_.emplace("nur", Strings{"--no-pace"} + options);
        add(sim().port(), {{"driver", "nur"}});
    }

    Simulator& sim() { return *simulator_; }
    Simulator::Fields sim(const std::string& line) { return (*simulator_)(line); }

    Message try_write(const std::string& epc, const Values& options = {}) {
        return try_call("Tags.Write", {epc, "user", 0U, "BEEF", options});
    }
    bool was_written(const std::string& name) { return sim().tag(name, "user").starts_with("BEEF"); }

    Values wait_for_event(const std::string& name) {
        return client.wait_signal("Event", [&](const Message& each) { return each.text() == name; }).values(1);
    }

private:
    std::optional<Simulator> simulator_;
};

class NurAtBaudRate : public Nur, public ::testing::WithParamInterface<unsigned> {};

TEST_P(NurAtBaudRate, IsFoundAndRead) {
    plug({"--baud", std::to_string(GetParam()), "--tag", pallet});
    EXPECT_EQ(property("Reader.BaudRate"), Value(GetParam()));
    EXPECT_THAT(column(scan({{"duration-ms", 50}}), "epc"), ElementsAre(pallet));
}

INSTANTIATE_TEST_SUITE_P(Every, NurAtBaudRate, ::testing::Values(9600, 38400, 115200, 230400, 500000, 1000000, 1500000),
                         ::testing::PrintToStringParamName());

TEST_F(Nur, EveryGenerationOfModuleAndFirmwareWorks) {
    for (const auto& [module, firmware, dbm] :
         {std::tuple{"NUR-05W", "1.9-A", 27.0}, std::tuple{"NUR-05W", "3.1-A", 27.0}, std::tuple{"STIX", "4.7-H", 27.0},
          std::tuple{"NUR-10W", "5.16-A", 30.0}, std::tuple{"NUR2-0W1", "7.12-B", 20.0},
          std::tuple{"NUR3-1W", "17.1-A", 30.0}}) {
        SCOPED_TRACE(firmware);
        plug({"--set", std::string("module=") + module, "--set", std::string("firmware=") + firmware, "--tag", pallet});
        EXPECT_EQ(property("Reader.FirmwareVersion"), Value(firmware));
        EXPECT_EQ(set({{"power-dbm", dbm}}).at("power-dbm"), Value(dbm));
        EXPECT_EQ(sim().status("tx-level"), "0");
        EXPECT_EQ(scan({{"duration-ms", 50}, {"tid", true}}).at(0).at("tid"), Value(sim().tag(pallet, "tid")));
        EXPECT_THAT(try_write(pallet), Succeeds());
        EXPECT_TRUE(was_written(pallet));
        client.call(manager, "Manager.RemovePort", {sim().port()});
    }
}

TEST_F(Nur, AStreamThatTheReaderEndsIsStartedAgain) {
    plug({"--tcp", "0", "--set", "stream-limit-ms=50", "--tag", pallet});
    call("Inventory.Start", {no_options});
    sim("wait stream-expiries>=5");
    sim("add " + carton);
    wait_for_tag("TagsArrived", carton);
    EXPECT_THAT(client.take_signals("TagsDeparted"), IsEmpty());
    EXPECT_THAT(client.take_signals("ReadsLost"), IsEmpty());
    EXPECT_EQ(statistic("resyncs"), 0);
}

TEST_F(Nur, ABootNotificationBringsBackSettingsAndInventory) {
    plug();
    set({{"power-dbm", 20.0}});
    call("Inventory.Start", {no_options});
    sim("wait stream-starts>=1");
    sim("fault reboot");
    sim("wait stream-starts>=2");
    EXPECT_EQ(sim().status("tx-level"), "7");
}

TEST_F(Nur, AnIdleReaderThatLostItsSetupUnannouncedGetsItBack) {
    plug();
    set({{"power-dbm", 20.0}});
    sim("set tx-level 0");
    sim("wait tx-level=7");
    EXPECT_EQ(statistic("resyncs"), 1);
}

TEST_F(Nur, ASessionThatTheUserChoseKeepsATagQuiet) {
    plug({"--read-rate", "200", "--tag", pallet});
    set({{"session", 2}});
    call("Inventory.Start", {no_options});
    EXPECT_EQ(wait_for_tag("TagsDeparted", pallet).rows(1).at(0).at("count"), 1);
}

TEST_F(Nur, AFullTagBufferIsReportedAsLostReads) {
    plug({"--tag", pallet});
    call("Inventory.Start", {no_options});
    sim("fault overflow");
    EXPECT_THAT(client.wait_signal("ReadsLost").text(1), HasSubstr("buffer"));
}

TEST_F(Nur, AFaultIsAWarningUntilAnInventoryGoesWell) {
    plug({"--tag", pallet});
    const auto warnings = [this] { return call("Diagnostics.GetHealth").values().at("warnings").texts(); };
    sim("fault heat on");
    EXPECT_THAT(try_call("Inventory.Scan", {no_options}), FailsWith("ReaderFault", "too hot"));
    EXPECT_EQ(client.wait_signal("Fault").text(), "heat");
    EXPECT_THAT(warnings(), ElementsAre(HasSubstr("0x63")));
    sim("fault heat off");
    scan({{"duration-ms", 10}});
    EXPECT_THAT(warnings(), IsEmpty());
}

TEST_F(Nur, AScanForTidsSeesTwinsAndShortTidsAndLeavesTheReaderAsItWas) {
    plug({"--tag", pallet + " tid=E28011050000000000000001 antennas=2", "--tag",
          pallet + " tid=E28011050000000000000002 antennas=3", "--tag", carton + " tid=E2001050 antennas=3"});
    const Simulator::Fields before = sim("status");
    EXPECT_THAT(
        column(scan({{"tid", true}, {"antennas", std::vector<std::uint16_t>{1, 2, 3}}, {"duration-ms", 50}}), "epc"),
        ElementsAre(pallet, pallet, carton));
    for (const char* key : {"antenna", "antenna-mask", "old-antenna-mask", "inventory-read", "session"}) {
        EXPECT_EQ(sim().status(key), before.at(key)) << key;
    }
}

TEST_F(Nur, AScanForTidsListsEachOfManyTwinsThatTheReaderMerges) {
    plug();
    Strings tids;
    for (int i = 1; i <= 8; ++i) {
        sim("add " + pallet + " tid=" + tids.emplace_back("E2801105200074CC1111000" + std::to_string(i)));
    }
    EXPECT_THAT(column(scan({{"tid", true}, {"duration-ms", 1}}), "tid"), ::testing::UnorderedElementsAreArray(tids));
}

TEST_F(Nur, AllMasksOfAScanMustMatch) {
    plug({"--tag", pallet + " user=1234", "--tag", carton + " user=1234", "--tag", "300011110000000000000000"});
    const Value::Texts masks{"epc:48:1111", "user:0:1234"};
    EXPECT_THAT(column(scan({{"masks", masks}, {"duration-ms", 50}}), "epc"), ElementsAre(pallet));
}

TEST_F(Nur, TwinsWithTidsOfDifferentLengthsAreToldApart) {
    plug({"--tag", pallet + " name=short tid=E200341200000001", "--tag", pallet + " name=long"});
    EXPECT_THAT(try_write(pallet), FailsWith("Ambiguous", "tid"));
    EXPECT_THAT(try_write(pallet, {{"tid", "E200341200000001"}}), Succeeds());
    EXPECT_TRUE(was_written("short"));
    EXPECT_FALSE(was_written("long"));
}

TEST_F(Nur, ATidWithoutASerialNumberIsNeverTheMask) {
    plug({"--tag", pallet + " name=named tid=E2001050", "--tag", carton + " tid=E2001050"});
    EXPECT_THAT(try_write(pallet, {{"tid", "E2001050"}}), Succeeds());
    EXPECT_TRUE(was_written("named"));
    sim("add " + pallet);
    EXPECT_THAT(try_write(pallet, {{"tid", "E2001050"}}), FailsWith("Ambiguous", "no serial number"));
    EXPECT_FALSE(was_written(carton));
}

TEST_F(Nur, ATagThatAnInventoryFilterHidesIsNotChosen) {
    plug({"--set", "pick=first", "--tag", pallet + " name=far rssi=-70"});
    set({{"nur.inventory-min-rssi", -55}});
    EXPECT_THAT(try_write(pallet), FailsWith("NoTag", ""));
    sim("add " + pallet + " name=near rssi=-40");
    EXPECT_THAT(try_write(pallet), Succeeds());
    EXPECT_EQ(sim("changes").at("tags"), "near");
    set({{"nur.inventory-min-rssi", 0}, {"nur.epc-length", 8}});
    EXPECT_THAT(try_write(pallet), FailsWith("NoTag", ""));
}

TEST_F(Nur, ATagThatShowsZerosIsNotItsOwnTwin) {
    plug({"--tag", std::string(24, '0') + " read-protect=1 user=CAFE"});
    EXPECT_EQ(call("Tags.Read", {"", "user", 0U, 1U, no_options}).text(), "CAFE");
}

TEST_F(Nur, RepeatedOperationsTakeFewExchanges) {
    const std::string tid = "E2801105200074CC11110001";
    plug({"--tags", "250", "--tag", pallet + " tid=" + tid});
    const auto exchanges = [&](const char* method, const Client::Arguments& arguments) {
        call(method, arguments);
        std::uint64_t fewest = std::numeric_limits<std::uint64_t>::max();
        for (int i = 0; i < 3; ++i) {  // A sign of life may come in between.
            const std::uint64_t before = sim().count("frames");
            call(method, arguments);
            fewest = std::min(fewest, sim().count("frames") - before);
        }
        return fewest;
    };
    const Values by_tid{{"tid", tid}};
    EXPECT_EQ(exchanges("Tags.Read", {pallet, "user", 0U, 4U, no_options}), 4);
    EXPECT_EQ(exchanges("Tags.Write", {pallet, "user", 0U, "BEEFCAFE", no_options}), 6);
    EXPECT_EQ(exchanges("Tags.Read", {"", "user", 0U, 4U, by_tid}), 1);
    EXPECT_EQ(exchanges("Tags.Write", {pallet, "user", 0U, "BEEFCAFE", by_tid}), 3);
}

TEST_F(Nur, ARepeatedReplyIsNotTakenForTheNextRead) {
    const std::string tid = "E2801105200074CC11110001";
    Simulator unit("nur", {"--tag", pallet + " user=111122223333 tid=" + tid});
    add(unit.port(), {{"driver", "nur"}});
    const auto read = [&](unsigned word, unsigned count) {
        return Client::Arguments{"", "user", word, count, Values{{"tid", tid}}};
    };
    for (const auto& [word, count, data] : {std::tuple{1U, 1U, "2222"}, std::tuple{1U, 2U, "22223333"}}) {
        call("Tags.Read", read(0, 3));
        unit("fault repeat");
        const Client::Pending first = client.begin(reader, "Tags.Read", read(0, 1));
        EXPECT_EQ(call("Tags.Read", read(word, count)).text(), data);
        EXPECT_EQ(client.finish(first).text(), "1111");
    }
    EXPECT_EQ(statistic("resyncs"), 0);
}

TEST_F(Nur, AVendorCommandRefusesTwinsAndReachesTheOneWithTheTid) {
    const std::string tid = "E2801105200074CC11110001";
    plug({"--set", "pick=last", "--tag", pallet + " name=one tid=" + tid, "--tag", pallet + " name=two"});
    EXPECT_THAT(try_call("Vendor.RunCommand", {"block-erase", Values{{"epc", pallet}}}), FailsWith("Ambiguous", "tid"));
    EXPECT_THAT(try_call("Vendor.RunCommand", {"nxp-read-unprotect", Values{{"password", "11112222"}}}),
                FailsWith("Ambiguous", "tid"));
    command("block-erase", {{"epc", pallet}, {"tid", tid}});
    EXPECT_EQ(sim("changes").at("tags"), "one");
}

TEST_F(Nur, TheLongestEpcCanBeAddressed) {
    const std::string longest(124, 'A');
    plug({"--tag", longest + " name=longest", "--tag", longest.substr(0, 120) + "BBBB name=other"});
    EXPECT_THAT(try_write(longest), Succeeds());
    EXPECT_TRUE(was_written("longest"));
    EXPECT_FALSE(was_written("other"));
}

TEST_F(Nur, ReadsCarryTheMemoryThatTheSettingsName) {
    plug({"--tag", pallet + " user=11112222"});
    set({{"nur.data-bank", "user"}, {"nur.data-word", 1}, {"nur.data-words", 1}});
    call("Inventory.Start", {no_options});
    EXPECT_EQ(wait_for_tag("TagsRead", pallet).rows(1).at(0).at("data"), Value("2222"));
}

TEST_F(Nur, StoreKeepsSettingsButNotTheDriversOwnFlags) {
    plug();
    const std::string flags = sim("get stored-op-flags").at("value");
    set({{"power-dbm", 15.0}});
    EXPECT_EQ(sim().count("flash-writes"), 0U);
    call("Config.SetSettings", {Values{{"session", 1}, {"nur.baud-rate", 1000000}}, Values{{"store", true}}});
    EXPECT_EQ(sim("get stored-session").at("value"), "1");
    EXPECT_EQ(sim("get stored-op-flags").at("value"), flags);
    EXPECT_EQ(sim().status("stored-baud"), "1000000");

    call("Config.FactoryReset", {no_options});
    EXPECT_EQ(property("Reader.BaudRate"), Value(115200));
    EXPECT_EQ(settings().at("session"), Value(0));
}

TEST_F(Nur, ARebootIsFollowedBackToTheStoredBaudRateAndOnToTheChosenOne) {
    plug();
    set({{"nur.baud-rate", 1500000}});
    call("Reader.Reboot");
    EXPECT_EQ(sim().count("reboots"), 1U);
    EXPECT_EQ(sim().status("baud"), "1500000");
}

TEST_F(Nur, TheCustomRegionHopsOverItsOwnChannels) {
    plug({"--tag", pallet});
    const Value channels = std::vector<std::uint32_t>{866000, 866025};
    EXPECT_THAT(try_call("Config.SetSettings", {Values{{"nur.hop-frequencies", std::vector{866001}}}, no_options}),
                FailsWith("InvalidArgument", "multiples of 25"));
    set({{"region", "custom"}, {"nur.hop-frequencies", channels}, {"nur.hop-events", true}});
    EXPECT_EQ(sim().status("custom-channels"), "2");
    EXPECT_EQ(call("Diagnostics.MeasureAntenna", {std::uint16_t{2}}).values().at("frequencies"), channels);
    call("Inventory.Start", {no_options});
    EXPECT_THAT(wait_for_event("hop").at("frequency").integer(), ::testing::AnyOf(866000, 866025));
}

TEST_F(Nur, InputsReportWithoutSetupAndOnlyOutputsCanBeSet) {
    plug();
    sim("input 2 1");
    EXPECT_EQ(client.wait_signal("PinChanged").text(), "gpio2");
    EXPECT_EQ(call("Gpio.GetPins").values().at("gpio2"), Value(true));
    call("Gpio.SetPin", {"gpio3", true, no_options});
    EXPECT_EQ(sim().status("outputs"), "0010");
    EXPECT_THAT(try_call("Gpio.SetPin", {"gpio1", true, no_options}), FailsWith("InvalidArgument", "nur.gpio1-mode"));
    client.call(manager, "Manager.RemovePort", {sim().port()});
    sim("wait gpio1=input,both,none");
}

TEST_F(Nur, APinCanTriggerAReadOrAnInventory) {
    plug({"--tag", pallet});
    set({{"nur.gpio1-action", "scan"}, {"nur.gpio2-action", "inventory"}});
    sim("input 1 1");
    EXPECT_EQ(wait_for_event("triggered-read").at("epc"), Value(pallet));
    sim("input 2 1");
    EXPECT_THAT(wait_for_event("triggered-inventory").at("epcs").texts(), ElementsAre(pallet));
}

TEST_F(Nur, SensorsSendEvents) {
    plug({"--set", "module=SAMPO"});
    set({{"nur.tap-sensor", "notify"}, {"nur.light-sensor", "notify"}});
    EXPECT_EQ(command("sensors"), (Values{{"tap", "notify"}, {"light", "notify"}}));
    sim("set tap 1");
    EXPECT_EQ(wait_for_event("sensor"), (Values{{"source", "tap"}}));
    sim("set light 1");
    EXPECT_EQ(wait_for_event("sensor"), (Values{{"source", "light"}, {"level", true}}));
}

}  // namespace
}  // namespace rfidd::test
