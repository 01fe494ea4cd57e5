// A scan takes the reader from nobody, and ends when it is no longer wanted.

#include "tests/system/sharing/shared_reader.h"

namespace rfidd::test {
namespace {

using ::testing::ElementsAre;
using ::testing::IsEmpty;

class SharedScan : public SharedReader {
protected:
    /// One key of every read that the inventory's listeners have got so far.
    std::vector<Value> heard(const std::string& key) {
        std::vector<Value> values;
        for (const Message& signal : client.take_signals("TagsRead")) {
            for (const Values& read : signal.rows(1)) {
                values.push_back(read.at(key));
            }
        }
        return values;
    }
};

TEST_P(SharedScan, ATagThatComesMeanwhileArrives) {
    start_inventory();
    const Client::Pending scanning = other_scans();
    settings();  // The scan has had the reader by now.
    simulator("add " + tag_b);
    wait_for_tag("TagsArrived", tag_b);
    wait_for_tag("TagsRead", tag_b);
    EXPECT_TRUE(is_open(scanning));
}

TEST_P(SharedScan, ATagThatItsFilterLeavesOutArrivesToo) {
    start_inventory();
    const Client::Pending scanning = other_scans({{"epc-prefix", tag_a}});
    settings();
    simulator("add " + tag_b);
    wait_for_tag("TagsArrived", tag_b);
    EXPECT_TRUE(is_open(scanning));
}

TEST_P(SharedScan, ItsOwnReadsReachTheInventory) {
    start_inventory();
    client.take_signals("TagsRead");
    const Client::Pending scanning = client.begin(reader, "Inventory.Scan", {Values{{"duration-ms", 1000}}});
    call("Inventory.Stop");
    client.wait_signal("TagsDeparted");
    const Value::Rows tags = client.finish(scanning).rows();
    ASSERT_THAT(column(tags, "epc"), ElementsAre(tag_a));
    EXPECT_GE(std::ssize(heard("epc")), tags[0].at("count").integer());
}

TEST_P(SharedScan, ATidMakesNoSecondTagOfOneThatIsPresent) {
    start_inventory();
    EXPECT_THAT(column(scan({{"tid", true}}), "tid"), ElementsAre(simulator.tag("a", "tid")));
    EXPECT_THAT(column(call("Inventory.GetPresent").rows(1), "epc"), ElementsAre(tag_a));
    EXPECT_THAT(client.take_signals("TagsArrived"), IsEmpty());
}

TEST_P(SharedScan, OtherClientsReadWriteSetAndScanMeanwhile) {
    const Client::Pending scanning = other_scans();
    EXPECT_EQ(call("Tags.Read", reading()).text(), "1111");
    ASSERT_TRUE(is_open(scanning));
    call("Tags.Write", writing(1, "CAFE"));
    EXPECT_EQ(set({{"power-dbm", 20}}).at("power-dbm"), 20.0);
    EXPECT_THAT(column(scan(), "epc"), ElementsAre(tag_a));
    simulator.wait_for_more_reads(2);
    EXPECT_TRUE(is_open(scanning));
}

TEST_P(SharedScan, TwoAtOnceKeepTheirOwnFilters) {
    simulator("add " + tag_b);
    const Client::Pending scanning = other_scans({{"epc-prefix", tag_a}, {"duration-ms", 2000}});
    EXPECT_THAT(column(scan({{"epc-prefix", tag_b}}), "epc"), ElementsAre(tag_b));
    EXPECT_THAT(column(other->finish(scanning).rows(), "epc"), ElementsAre(tag_a));
}

TEST_P(SharedScan, TwoAtOnceEachGetTheirWholeTime) {
    const Values options{{"duration-ms", 1500}};
    const TimePoint start = Clock::now();
    const Client::Pending pending = other_begins("Inventory.Scan", {options});
    scan(options);
    ASSERT_THAT(other->finish(pending), Succeeds());
    EXPECT_GE(Clock::now() - start, 3s);  // A slow machine can only add to it.
}

TEST_P(SharedScan, EndsWhenItsCallerLeaves) {
    const std::string scanned = reader;
    const Simulator second("nur", {"--serial", "SECOND"});
    const std::string elsewhere = add(second.port(), {{"driver", "nur"}});
    reader = scanned;

    other_scans();
    const Client::Pending half_as_long = client.begin(elsewhere, "Inventory.Scan", {Values{{"duration-ms", 10'000}}});
    other.reset();
    call("Reader.Acquire");  // It waits for every call that has begun.
    simulator("wait rf=off");
    property("Reader.State");
    EXPECT_FALSE(half_as_long->has_value());
}

TEST_P(SharedScan, AStopEndsItAndSwitchesTheRfOff) {
    const Client::Pending scanning = other_scans();
    EXPECT_EQ(rig.stop(), 0);
    EXPECT_THAT(other->finish(scanning), FailsWith("Gone", ""));
    EXPECT_EQ(simulator.status("rf"), "off");
}

TEST_P(SharedScan, GoesOnAfterTheReaderReboots) {
    const Client::Pending scanning = other_scans({{"duration-ms", 8000}});
    simulator("fault reboot");
    const std::uint64_t reads = simulator.count("reads-sent");
    other->wait_until("more reads", [&] { return scanning->has_value() || simulator.count("reads-sent") > reads + 3; });
    settings();
    ASSERT_TRUE(is_open(scanning));
    simulator("add " + tag_b);
    const Message reply = other->finish(scanning);
    ASSERT_THAT(reply, Succeeds());
    EXPECT_THAT(column(reply.rows(), "epc"), ElementsAre(tag_a, tag_b));
}

TEST_P(SharedScan, AcquireRebootAndFactoryResetWaitForIt) {
    const auto expect_to_wait = [&](const std::string& member, const Client::Arguments& arguments) {
        const Client::Pending scanning = other_scans({{"duration-ms", 1000}});
        call(member, arguments);
        EXPECT_FALSE(is_open(scanning)) << member;
        EXPECT_THAT(other->finish(scanning), Succeeds()) << member;
    };
    if (can("reboot")) {
        expect_to_wait("Reader.Reboot", {});
    }
    if (can("factory-reset")) {
        const Value region = settings().at("region");
        expect_to_wait("Config.FactoryReset", {no_options});
        // Some modules leave the factory with none.
        if (!settings().contains("region")) {
            set({{"region", region}});
        }
    }
    expect_to_wait("Reader.Acquire", {});
}

INSTANTIATE_TEST_SUITE_P(, SharedScan, ::testing::ValuesIn(serial_subjects()), subject_name);

/// An EX10 scans only on the antennas of its settings.
class SharedScanElsewhere : public SharedScan {};

TEST_P(SharedScanElsewhere, AnAntennaThatTheInventoryDoesNotUseAddsNothingToIt) {
    simulator("add " + tag_b + " antennas=2");
    start_inventory();
    EXPECT_THAT(column(scan({{"antennas", std::vector{1, 2}}}), "epc"), ElementsAre(tag_a, tag_b));
    EXPECT_THAT(column(call("Inventory.GetPresent").rows(1), "epc"), ElementsAre(tag_a));
    EXPECT_THAT(heard("antenna"), ::testing::Each(Value(1)));
}

INSTANTIATE_TEST_SUITE_P(, SharedScanElsewhere, ::testing::Values(Subject{"indy"}, Subject{"nur"}, Subject{"iur"}),
                         subject_name);

/// These scan and search in their own way, so an inventory of target B hears of a tag only through that.
class BlindInventory : public SharedReader {
protected:
    void SetUp() override {
        SharedReader::SetUp();
        set({{"session", 2}, {"target", "B"}, {"depart-after-ms", 60'000}});
        call("Inventory.Start", {no_options});
        simulator("wait inventory=on");
        ASSERT_THAT(present(), IsEmpty());
    }

    Strings present() { return column(call("Inventory.GetPresent").rows(1), "epc"); }
};

TEST_P(BlindInventory, GetsTheReadsOfAScan) {
    EXPECT_THAT(column(scan(), "epc"), ElementsAre(tag_a));
    EXPECT_THAT(present(), ElementsAre(tag_a));
}

TEST_P(BlindInventory, GetsTheReadsOfASearch) {
    EXPECT_EQ(call("Tags.Read", {"", "user", 0U, 1U, no_options}).text(), "1111");
    EXPECT_THAT(present(), ElementsAre(tag_a));
}

INSTANTIATE_TEST_SUITE_P(, BlindInventory, ::testing::Values(Subject{"indy"}, Subject{"nur"}), subject_name);

}  // namespace
}  // namespace rfidd::test
