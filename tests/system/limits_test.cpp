// What each family does at the limits of the queue and of the tag table, and when the bus is lost.

#include <csignal>

#include "tests/system/families.h"

namespace rfidd::test {
namespace {

class Limits : public EveryReader {
protected:
    Limits() { simulator("add 1234 user=CAFE"); }

    static Client::Arguments reading() { return {"1234", "user", 0U, 1U, no_options}; }

    /// Starts a scan that holds up its client's further calls, and returns once it has begun.
    Client::Pending occupy(Client& by, int milliseconds) {
        const std::uint64_t reads = simulator.count("reads-sent");
        Client::Pending pending = by.begin(reader, "Inventory.Scan", {Values{{"duration-ms", milliseconds}}});
        simulator("wait reads-sent>=" + std::to_string(reads + 1));
        return pending;
    }

    std::optional<Client> other{std::in_place, rig.address(), false};
};

TEST_P(Limits, ACallWhoseCallerHasLeftNeverStarts) {
    occupy(*other, 20'000);
    other->begin(reader, "Tags.Write", {"1234", "user", 0U, "DEAD", no_options});
    other->property(manager, "Manager.Version");
    other.reset();
    scan();
    EXPECT_EQ(call("Tags.Read", reading()).text(), "CAFE");
}

TEST_P(Limits, ACallThatCouldNotFinishInTimeNeverStarts) {
    const Client::Pending busy = occupy(client, 20'000);
    EXPECT_THAT(try_call("Inventory.Scan", {Values{{"duration-ms", 20'000}}}),
                FailsWith("Timeout", "nothing was done"));
    EXPECT_FALSE(busy->has_value());
    simulator.unplug();
    EXPECT_THAT(client.finish(busy), FailsWith("Gone", ""));
}

TEST_P(Limits, AFloodGetsBusyBeyondTheQueueAndStarvesNoInventory) {
    call("Inventory.Start", {no_options});
    other->call(reader, "Reader.Acquire");
    other->begin(reader, "Inventory.Scan", {Values{{"duration-ms", 3000}}});
    std::vector<Client::Pending> calls;
    calls.reserve(600);
    for (int count = 0; count < 600; ++count) {
        calls.push_back(other->begin(reader, "Tags.Read", reading()));
    }
    std::map<std::string, int> outcomes;
    other->finish(calls.front());
    client.take_signals("TagsRead");
    for (const Client::Pending& pending : calls) {
        ++outcomes[other->finish(pending).error];
    }
    EXPECT_GE(outcomes["Busy"], 600 - 256);
    EXPECT_GE(outcomes[""] + outcomes["Timeout"], 255);
    EXPECT_FALSE(client.take_signals("TagsRead").empty());
}

TEST_P(Limits, Beyond50000TagsTheOldestGoAndTheSnapshotStillFitsTheBus) {
    Simulator crowd(GetParam().family, flat_out(GetParam().family) + Strings{"--serial", "0000C001"});
    crowd("churn 1");
    add(crowd.port(), {{"driver", GetParam().family}});
    set({{"depart-after-ms", 3'600'000}});
    other->listen_to("ReadsLost");
    other->call(reader, "Inventory.Start", {no_options});
    crowd.wait_for_more_reads(50'000);
    other->wait_signal("ReadsLost", [](const Message& signal) { return signal.text(1).contains("50,000"); });
    crowd("clear");
    EXPECT_EQ(other->call(reader, "Inventory.GetPresent").rows(1).size(), 50'000);
}

TEST_P(Limits, ALostBusEndsTheDaemonWithAFailureAndTheReaderQuiet) {
    call("Inventory.Start", {Values{{"detach", true}}});
    simulator("wait inventory=on");
    rig.bus().signal(SIGKILL);
    EXPECT_EQ(rig.daemon().wait(), 1);
    EXPECT_THAT(rig.log(), ::testing::HasSubstr("the bus is lost"));
    simulator("wait inventory=off");
    EXPECT_EQ(simulator.status("rf"), "off");
    rig.crash();
}

INSTANTIATE_TEST_SUITE_P(, Limits, ::testing::ValuesIn(serial_subjects()), subject_name);

}  // namespace
}  // namespace rfidd::test
