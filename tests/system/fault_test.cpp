// One test for each fault of a reader or its line. The campaign mixes them at random; these say what must happen.

#include <fcntl.h>
#include <termios.h>

#include <fmt/core.h>

#include "daemon/ports/detection.h"
#include "drivers/families.h"
#include "tests/support/system_test.h"
#include "tests/system/campaign/traits.h"

namespace rfidd::test {
namespace {

using testing::AnyOf;
using testing::Each;

const std::string sheet = "300833B2DDD9014000000001";
const std::string memory = "000011112222333344445555";

class FaultTest : public SystemTest, public testing::WithParamInterface<FaultTraits> {
protected:
    static bool family_is(std::string_view name) { return GetParam().name == name; }

    void plug(const Strings& options = {}) {
        simulator.emplace(GetParam().name, Strings{"--no-pace", "--read-rate", "200", "--serial", "0000A001", "--tag",
                                                   sheet + " name=sheet kill=1234ABCD user=" + memory} +
                                               options);
    }

    /// With a power that no reader has from the factory.
    void connect(const Strings& options = {}) {
        plug(options);
        add(simulator->port(), {{"driver", GetParam().name}});
        set({{"power-dbm", 20}});
    }

    void start_reading(const Strings& options = {}) {
        connect(options);
        call("Inventory.Start", {no_options});
        wait_for_tag("TagsRead", sheet);
    }

    Simulator::Fields tell(const std::string& command) { return (*simulator)(command); }
    void wait_until_struck() { tell("wait faults-armed=none"); }
    void wait_for_state(const std::string& state) { client.wait_for(reader, "Reader.State", state); }

    /// A read of a tag that was never there before cannot be an old one.
    void expect_reading() {
        const std::string epc = fmt::format("BEAC{:04X}", ++beacons_);
        tell("add " + epc);
        EXPECT_EQ(wait_for_tag("TagsRead", epc).path, reader);
        tell("remove " + epc);
    }

    void expect_power() {
        client.wait_until("the power to be restored", [&] { return std::stod(simulator->status("power-dbm")) == 20; });
    }

    void expect_restored() {
        expect_power();
        expect_reading();
        wait_for_state("ready");
    }

    Client::Pending begin_read(std::uint32_t word) {
        return client.begin(reader, "Tags.Read", {sheet, "user", word, 1U, no_options});
    }
    Message write(const std::string& data) { return try_call("Tags.Write", {sheet, "user", 1U, data, no_options}); }
    std::string truth(const std::string& field) { return simulator->tag("sheet", field); }

    std::optional<Simulator> simulator;

private:
    unsigned beacons_ = 0;
};

TEST_P(FaultTest, NoiseIsCountedAndInventsNoTag) {
    start_reading();
    for (const char* kind : {"flip", "drop", "double", "insert", "cut"}) {
        tell(fmt::format("fault {} after=24", kind));
        wait_until_struck();
    }
    tell("add BEAC");
    client.wait_until("noise to be counted", [&] { return statistic("bad-frames") > 0; });
    client.wait_signal("TagsRead", [](const Message& signal) {
        const Strings epcs = column(signal.rows(1), "epc");
        EXPECT_THAT(epcs, Each(AnyOf(sheet, "BEAC")));
        return std::ranges::count(epcs, "BEAC") > 0;
    });
}

TEST_P(FaultTest, ReadsThatNoiseDestroysAreReportedLost) {
    start_reading();
    // Not every byte of an Indy's report is checked.
    for (int after = 24; statistic("bad-frames") == 0; after += 7) {
        tell(fmt::format("fault flip after={}", after));
        wait_until_struck();
        expect_reading();
    }
    EXPECT_THAT(client.wait_signal("ReadsLost").text(1), testing::HasSubstr("noisy"));
}

TEST_P(FaultTest, AnOverflowInTheReaderIsReported) {
    if (!family_is("nur") && !family_is("iur") && !family_is("mercury")) {
        GTEST_SKIP() << "its inventory has no buffer";
    }
    start_reading(family_is("iur") ? Strings{"--set", "mode=buffered"} : Strings{});
    tell("fault overflow");
    EXPECT_THAT(client.wait_signal("ReadsLost").text(1), testing::ContainsRegex("buffer|overflow"));
    expect_reading();
}

TEST_P(FaultTest, ReadingResumesAfterBabble) {
    start_reading();
    tell("fault babble on");
    tell(fmt::format("wait bytes-out>={}", simulator->count("bytes-out") + 5000));
    tell("fault babble off");
    expect_restored();
}

TEST_P(FaultTest, ASilentReaderIsRecoveringAndThenAsItWas) {
    start_reading();
    tell("fault silence on");
    wait_for_state("recovering");
    tell("fault reboot");
    tell("fault silence off");
    expect_restored();
    EXPECT_GT(statistic("timeouts"), 0);
}

TEST_P(FaultTest, AReaderThatACallFoundSilentIsNotResynchronisedOverAgain) {
    connect();
    tell("fault silence on");
    EXPECT_THAT(client.finish(begin_read(0)), FailsWith("Timeout", ""));
    client.wait_until("the reader to be given up", [&] { return rig.log().contains("lost: "); });
    EXPECT_EQ(statistic("resyncs"), 1);
}

TEST_P(FaultTest, ARebootedReaderGetsItsSettingsAndInventoryBack) {
    start_reading();
    tell("fault reboot");
    expect_restored();
}

TEST_P(FaultTest, ARebootThatNobodyHeardOfDoesNotLeaveTheInventoryAtFullPower) {
    connect();
    tell("fault silence on");
    tell("fault reboot");
    tell("wait reboots>=1");
    tell("fault silence off");
    call("Inventory.Start", {no_options});
    expect_restored();
}

TEST_P(FaultTest, ASecondRebootAtAnyStepOfTheRecoveryIsNotMissed) {
    if (!family_is("nur")) {
        GTEST_SKIP() << "only a NUR announces a restart between two replies";
    }
    start_reading();
    for (int frames = 1; frames <= 20; ++frames) {
        // The garbled request has the daemon attach to a reader that still has its settings.
        const std::int64_t resyncs = statistic("resyncs");
        tell("fault flip in after=7");
        tell(fmt::format("fault reboot after={}", frames));
        client.finish(begin_read(0));
        tell(fmt::format("wait reboots>={}", frames));
        expect_power();
        EXPECT_GT(statistic("resyncs"), resyncs);
    }
}

TEST_P(FaultTest, ARebootAtAnyStepOfALockLeavesOtherTagsAlone) {
    if (!family_is("nur")) {
        GTEST_SKIP() << "only a NUR chooses between EPC and TID by what it has just seen";
    }
    connect({"--tag", "1234 name=other"});
    const std::map<std::string, std::string> actions{{"user", "lock"}};
    for (int frames = 1; frames <= 16; ++frames) {
        tell(fmt::format("fault reboot after={}", frames));
        const Message answer = try_call("Tags.Lock", {sheet, actions, no_options});
        tell("fault clear");
        EXPECT_NE(answer.error, "Ambiguous") << frames;
        ASSERT_EQ(simulator->tag("other", "lock-commands"), "0") << frames;
        expect_power();
    }
    EXPECT_NE(truth("lock-commands"), "0");
}

TEST_P(FaultTest, AnRfSwitchThatNoiseTurnedOffIsTurnedOnAgain) {
    if (!family_is("ex10")) {
        GTEST_SKIP() << "it has no switch that cannot be read back";
    }
    connect();
    tell("remove sheet");
    call("Inventory.Start", {no_options});
    tell("wait rf-switch=on");
    tell("set rf-switch off");
    expect_reading();
}

TEST_P(FaultTest, AResetConnectionIsMadeAgain) {
    if (!GetParam().has_tcp) {
        GTEST_SKIP() << "it has no network port";
    }
    start_reading({"--tcp", "0"});
    tell("fault tcp-reset");
    tell("wait connections>=2");
    expect_restored();
    EXPECT_GT(statistic("reconnects"), 0);
}

TEST_P(FaultTest, AHalfOpenConnectionIsGivenUpAndMadeAgain) {
    if (!GetParam().has_tcp) {
        GTEST_SKIP() << "it has no network port";
    }
    start_reading({"--tcp", "0"});
    tell("fault tcp-half-open on");
    wait_for_state("recovering");
    tell("fault tcp-half-open off");
    expect_restored();
}

TEST_P(FaultTest, UnpluggingFailsRunningAndQueuedCallsAndTheReaderReturnsUnderItsPath) {
    const std::string link = rig.path("link");
    plug({"--link", link});
    add(link, {{"driver", GetParam().name}});
    const std::vector calls{client.begin(reader, "Inventory.Scan", {Values{{"duration-ms", 20'000}}}), begin_read(0),
                            begin_read(1)};
    client.wait_until("the scan to run", [&] { return statistic("reads") > 0; });

    const std::string pty = simulator->port();
    ASSERT_TRUE(rig.daemon().holds_open(pty));
    simulator->unplug();
    for (const Client::Pending& pending : calls) {
        EXPECT_THAT(client.finish(pending), FailsWith("Gone", ""));
    }
    client.wait_for_readers(0);
    EXPECT_FALSE(rig.daemon().holds_open(pty)) << "a port that is held open comes back under another name";
    plug({"--link", link});
    EXPECT_EQ(client.wait_for_readers(1), Strings{reader});
}

TEST_P(FaultTest, AWriteWhoseReplyIsLostIsConfirmedByReadingAndNotRepeated) {
    connect();
    tell("fault lose on=write");
    EXPECT_THAT(write("CAFEF00D"), Succeeds());
    EXPECT_EQ(simulator->status("faults-armed"), "none");
    EXPECT_EQ(truth("user"), "0000CAFEF00D333344445555");
    EXPECT_EQ(truth("words-written"), "2");
}

TEST_P(FaultTest, ALockWhoseReplyIsLostIsUncertainAndNotRepeated) {
    if (!GetParam().has_lock) {
        GTEST_SKIP() << "it cannot lock";
    }
    connect();
    tell("fault lose on=lock");
    const std::map<std::string, std::string> actions{{"user", "lock"}};
    EXPECT_THAT(try_call("Tags.Lock", {sheet, actions, no_options}), FailsWith("Uncertain", ""));
    EXPECT_THAT(client.finish(begin_read(1)), Succeeds());
    EXPECT_EQ(truth("lock-commands"), "1");
}

TEST_P(FaultTest, AKillWhoseReplyIsLostIsUncertainAndNotRepeated) {
    connect();
    tell("fault lose on=kill");
    const Client::Pending kill = client.begin(reader, "Tags.Kill", {sheet, "1234ABCD", no_options});
    wait_until_struck();
    // A second kill would show on this one.
    tell("add " + sheet + " name=twin kill=1234ABCD");
    EXPECT_THAT(client.finish(kill), FailsWith("Uncertain", ""));
    EXPECT_THAT(client.finish(begin_read(1)), Succeeds());
    EXPECT_EQ(truth("killed"), "1");
    EXPECT_EQ(simulator->tag("twin", "killed"), "0");
}

TEST_P(FaultTest, ALateReplyIsNotTakenForTheNext) {
    connect();
    client.finish(begin_read(0));
    const std::uint64_t before = simulator->count("frames");
    client.finish(begin_read(0));
    // The last frames of a read are its data. Indy answers many more frames than it is sent commands.
    const std::uint64_t skip = family_is("indy") ? 3 : simulator->count("frames") - before - 1;
    const int delay_ms = family_is("nur") ? 5300 : family_is("indy") ? 1200 : 2300;
    tell(fmt::format("fault late {} skip={}", delay_ms, skip));

    const std::vector reads{begin_read(1), begin_read(2), begin_read(3)};
    for (std::size_t i = 0; i < reads.size(); ++i) {
        const Message answer = client.finish(reads[i]);
        EXPECT_TRUE(answer.ok() ? answer.text() == memory.substr(4 * (i + 1), 4) : answer.error == "Timeout") << answer;
    }
    EXPECT_GT(statistic("timeouts"), 0);
    wait_for_state("ready");
    EXPECT_EQ(client.finish(begin_read(4)).text(), "4444");
}

TEST_P(FaultTest, NoiseNeverChangesTheDataOfARead) {
    connect();
    // The first calls set the reader up, and so are longer.
    client.finish(begin_read(0));
    client.finish(begin_read(2));
    const std::uint64_t before = simulator->count("bytes-out");
    client.finish(begin_read(2));
    const std::uint64_t length = simulator->count("bytes-out") - before;
    // The data is in the last frame, or for Indy before the packet of 16 bytes that ends each command.
    const std::uint64_t data = length - (family_is("indy") ? 16 + 4 : family_is("ex10") ? 6 : 4);
    tell(fmt::format("fault flip after={} count=2", data));
    EXPECT_EQ(client.finish(begin_read(2)).text(), "2222");
    EXPECT_GT(statistic("resyncs"), 0);
}

TEST_P(FaultTest, ATagThatLeavesInMidWriteIsNotReportedWritten) {
    connect();
    tell("fault leave sheet words=1");
    EXPECT_THAT(write("CAFEF00DBEEF"), AnyOf(FailsWith("PartialWrite", ""), FailsWith("Uncertain", "")));
    EXPECT_EQ(truth("user"), "0000CAFE2222333344445555");
}

TEST_P(FaultTest, HalfARequestLeftInTheReaderHarmsNoTag) {
    connect();
    ASSERT_THAT(write("CAFE"), Succeeds());
    const Simulator::Fields before = tell("show sheet");
    for (const char* half : family_is("indy") ? std::vector{"010000F011", "010000F012", "010000F013"}
                                              : std::vector{GetParam().half_request}) {
        rig.crash();
        tell(std::string("fault stale ") + half);
        add(simulator->port(), {{"driver", GetParam().name}});
        EXPECT_EQ(client.finish(begin_read(1)).text(), "CAFE");
        EXPECT_EQ(tell("show sheet"), before);
    }
}

TEST_P(FaultTest, AntennaAndHeatFaultsAreSignalledAndReadingResumes) {
    start_reading();
    for (const std::string kind : {"antenna", "heat"}) {
        tell("fault " + kind + " on");
        if (GetParam().reports_board_faults) {
            client.wait_signal("Fault", [&](const Message& signal) { return signal.text() == kind; });
        }
        EXPECT_FALSE(client.finish(begin_read(0)).ok());
        tell("fault " + kind + " off");
        expect_reading();
    }
}

TEST_P(FaultTest, AChangedBaudRateIsFound) {
    if (GetParam().other_bauds.empty()) {
        GTEST_SKIP() << "it has one rate";
    }
    start_reading();
    tell(std::string("set baud ") + GetParam().other_bauds.front());
    client.wait_for(reader, "Reader.BaudRate", std::stoi(GetParam().other_bauds.front()));
    expect_restored();
}

TEST_P(FaultTest, ALostReaderIsSoughtAtItsOwnRatesBeforeThoseOfOtherFamilies) {
    const Family& lost = *std::ranges::find(families(), GetParam().name, &Family::name);
    std::vector<Attempt> attempts = plan_sweep(families(), {.last = Contact{&lost, lost.factory_line}});
    std::erase_if(attempts, [](const Attempt& each) { return each.contact.line == each.contact.family->factory_line; });
    EXPECT_TRUE(
        std::ranges::is_partitioned(attempts, [&](const Attempt& each) { return each.contact.family == &lost; }));
}

TEST_P(FaultTest, ADifferentReaderOnThePortGetsItsOwnPathAndNotTheOthersSettings) {
    if (!GetParam().has_serial_number) {
        GTEST_SKIP() << "nothing tells it from another of its model";
    }
    start_reading();
    tell("fault silence on");
    wait_for_state("recovering");
    tell("set serial 0000B002");
    tell("fault reboot");
    tell("fault silence off");

    EXPECT_EQ(client.wait_signal("InterfacesRemoved").text(), reader);
    const std::string old_path = std::exchange(reader, client.wait_for_readers(1).front());
    EXPECT_NE(reader, old_path);
    EXPECT_THAT(property("Reader.SerialNumber").text(), testing::HasSubstr("B002"));
    EXPECT_EQ(property("Inventory.Running"), Value(false));
}

TEST_P(FaultTest, AReaderBehindAnAdapterThatHoldsAnswersBackIsFoundAndWorks) {
    simulator.emplace(GetParam().name, Strings{"--latency-ms", "16", "--tag", sheet + " name=sheet user=" + memory});
    add(simulator->port());
    EXPECT_THAT(write("CAFE"), Succeeds());
    EXPECT_EQ(client.finish(begin_read(1)).text(), "CAFE");
    call("Inventory.Start", {no_options});
    expect_reading();
}

TEST_P(FaultTest, ASessionThatAnEarlierProgramLeftDoesNotSilenceATagUnnoticed) {
    const std::map<std::string, std::string> session_2{
        {"indy", "reg:0900=000000C0"}, {"nur", "session=2"},
        {"mercury", "gen2:00=02"},     {"iur", "persistence-ms=327670"},
        {"m100", "query=1220"},        {"ex10", "block:5=020005" + std::string(18, '0') + "FF" + std::string(38, '0')}};
    start_reading({"--set", session_2.at(GetParam().name)});
    if (family_is("ex10")) {
        // It has no command that wakes a tag, and its session is in flash.
        rig.daemon().wait_for_errors("set session to 0");
        EXPECT_EQ(simulator->count("flash-writes"), 1) << "for the power";
        set({{"session", 0}});
    }
    for (int again = 0; again < 3; ++again) {
        client.take_signals("TagsRead");
        wait_for_tag("TagsRead", sheet);
    }
}

TEST_P(FaultTest, StoppingDoesNotWaitForAReaderThatNeverConfirmsIt) {
    start_reading();
    tell("fault silence on");
    EXPECT_THAT(try_call("Inventory.Stop"), Succeeds());
    EXPECT_EQ(rig.stop(), 0);
}

TEST_P(FaultTest, AStoppedDaemonLeavesTheReaderQuietAndThePortAsItWas) {
    start_reading();
    ASSERT_EQ(rig.stop(), 0);

    tell("wait inventory=off");
    EXPECT_EQ(simulator->status("rf"), "off");
    const Descriptor port(::open(simulator->port().c_str(), O_RDWR | O_NOCTTY | O_CLOEXEC));
    termios line{};
    ASSERT_EQ(::tcgetattr(port.get(), &line), 0);
    EXPECT_EQ(::cfgetospeed(&line), B9600);
}

INSTANTIATE_TEST_SUITE_P(Families, FaultTest, testing::ValuesIn(fault_traits), testing::PrintToStringParamName());

}  // namespace
}  // namespace rfidd::test
