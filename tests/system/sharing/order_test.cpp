// Each client's calls take effect in the order that it sent them, and no client can shut the others out.

#include "tests/system/sharing/shared_reader.h"

namespace rfidd::test {
namespace {

class CallOrder : public SharedReader {
protected:
    using Calls = std::vector<std::pair<std::string, Client::Arguments>>;

    /// Sends them all before it waits for the first. They must succeed.
    std::vector<Message> send_at_once(const Calls& calls) {
        std::vector<Client::Pending> sent;
        for (const auto& [member, arguments] : calls) {
            sent.push_back(client.begin(reader, member, arguments));
        }
        std::vector<Message> replies;
        std::ranges::transform(sent, std::back_inserter(replies),
                               [&](const Client::Pending& pending) { return client.finish(pending); });
        EXPECT_THAT(replies, ::testing::Each(Succeeds()));
        return replies;
    }

    std::vector<Client::Pending> other_floods(std::size_t count) {
        std::vector<Client::Pending> calls(count);
        std::ranges::generate(calls, [&] { return other->begin(reader, "Tags.Read", reading()); });
        other->property(manager, "Manager.Version");
        return calls;
    }
};

TEST_P(CallOrder, AReleaseComesAfterTheAcquireBeforeIt) {
    send_at_once({{"Reader.Acquire", {}}, {"Tags.Read", reading()}, {"Reader.Release", {}}});
    EXPECT_THAT(other->try_call(reader, "Reader.Acquire"), Succeeds());
}

TEST_P(CallOrder, AShortCallDoesNotOvertakeALongOne) {
    const std::vector<Message> replies = send_at_once({{"Tags.Write", writing(0, numbered_words(300))},
                                                       {"Tags.Read", reading(299)},
                                                       {"Tags.Write", writing(299, "CAFE")},
                                                       {"Tags.Read", reading(299)}});
    EXPECT_EQ(replies[1].text(), "812B");
    EXPECT_EQ(replies[3].text(), "CAFE");
}

TEST_P(CallOrder, AStopComesAfterTheStartBeforeIt) {
    send_at_once({{"Tags.Read", reading()}, {"Inventory.Start", {no_options}}, {"Inventory.Stop", {}}});
    EXPECT_EQ(property("Inventory.Running"), false);
    send_at_once(
        {{"Tags.Read", reading()}, {"Inventory.Start", {Values{{"detach", true}}}}, {"Inventory.StopDetached", {}}});
    EXPECT_EQ(property("Inventory.Running"), false);
}

TEST_P(CallOrder, AStartWaitsForTheClientsScanButQueriesDoNot) {
    const Client::Pending scanning = other_scans();
    const Client::Pending starting = other_begins("Inventory.Start", {no_options});
    other->call(reader, "Inventory.GetPresent");
    other->call(reader, "Reader.GetStatistics");
    EXPECT_EQ(property("Inventory.Running"), false);
    EXPECT_TRUE(is_open(starting));
    EXPECT_TRUE(is_open(scanning));
}

TEST_P(CallOrder, AStopWaitsForTheClientsScan) {
    other->call(reader, "Inventory.Start", {Values{{"detach", true}}});
    other->call(reader, "Inventory.Start", {no_options});
    other_scans();
    const Client::Pending detached = other_begins("Inventory.StopDetached");
    const Client::Pending own = other_begins("Inventory.Stop");
    EXPECT_TRUE(is_open(detached));
    EXPECT_TRUE(is_open(own));
    EXPECT_EQ(property("Inventory.Running"), true);
}

TEST_P(CallOrder, AStopAndAStartAtOnceGiveADepartureAndThenAnArrival) {
    set({{"depart-after-ms", 60'000}});
    start_inventory();
    send_at_once({{"Inventory.Stop", {}}, {"Inventory.Start", {no_options}}});
    client.take_signals("TagsRead");
    wait_for_tag("TagsRead", tag_a);
    const std::vector<Message> departures = client.take_signals("TagsDeparted");
    ASSERT_EQ(departures.size(), 1);
    EXPECT_EQ(departures[0].integer(), 2);
    EXPECT_EQ(wait_for_tag("TagsArrived", tag_a).integer(), 3);
}

TEST_P(CallOrder, TheLimitOfWaitingCallsIsEachClientsOwn) {
    const Client::Pending scanning = other_scans();
    const std::vector<Client::Pending> calls = other_floods(260);
    EXPECT_THAT(other->finish(calls.back()), FailsWith("Busy", "256"));
    EXPECT_TRUE(is_open(calls[254]));
    EXPECT_THAT(try_call("Tags.Read", reading()), Succeeds());
    EXPECT_TRUE(is_open(scanning));
}

TEST_P(CallOrder, AClientIsServedBetweenTheCallsOfAFlood) {
    slow_down();
    const std::vector<Client::Pending> calls = other_floods(100);
    EXPECT_THAT(try_call("Tags.Read", reading()), Succeeds());
    EXPECT_TRUE(is_open(calls[50]));
    speed_up();
    other.reset();
}

TEST_P(CallOrder, RevokeEndsAnotherClientsAcquireAndReleaseDoesNot) {
    other->call(reader, "Reader.Acquire");
    EXPECT_THAT(try_call("Reader.Release"), FailsWith("Busy", "acquired"));
    EXPECT_THAT(try_call("Tags.Read", reading()), FailsWith("Busy", "acquired"));
    ASSERT_THAT(try_call("Reader.Revoke"), Succeeds());
    EXPECT_THAT(try_call("Tags.Read", reading()), Succeeds());
    call("Reader.Acquire");
    EXPECT_THAT(other->try_call(reader, "Tags.Read", reading()), FailsWith("Busy", "acquired"));
}

TEST_P(CallOrder, RevokeDoesNotWaitForTheHoldersScan) {
    other->call(reader, "Reader.Acquire");
    const Client::Pending scanning = other_scans();
    ASSERT_THAT(try_call("Reader.Revoke"), Succeeds());
    EXPECT_THAT(try_call("Tags.Read", reading()), Succeeds());
    EXPECT_TRUE(is_open(scanning));
}

INSTANTIATE_TEST_SUITE_P(, CallOrder, ::testing::ValuesIn(serial_subjects()), subject_name);

}  // namespace
}  // namespace rfidd::test
