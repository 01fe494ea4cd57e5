#include <sys/socket.h>

#include <deque>

#include "tests/system/events_test.h"

namespace rfidd::test {
namespace {

using ::testing::ElementsAre;
using ::testing::UnorderedElementsAre;

class Subscribe : public EventsTest {};

TEST_F(Subscribe, BeginsWithThePresentAndGoesOnWithNoGap) {
    start();
    Subscription first(client, reading);
    simulator("add AAAA");
    simulator("add BBBB");
    first.wait_for("arrived");
    first.wait_for("arrived");

    Subscription late(client);
    const std::vector<Event> present{late.next(), late.next(), late.next()};
    EXPECT_THAT(outline(present), UnorderedElementsAre("reader ready", "arrived AAAA", "arrived BBBB"));
    for (const Event& event : present) {
        EXPECT_EQ(event.at("present"), true);
        EXPECT_EQ(event.at("reader"), "dock");
    }
    simulator("remove AAAA");
    const Event live = late.next();
    EXPECT_THAT(outline({live}), ElementsAre("departed AAAA"));
    EXPECT_EQ(first.next(), live);

    EXPECT_THAT(replay(present.back().at("cursor")), ElementsAre(live));
    const std::vector<Event> broken_off = replay(present.front().at("cursor"));
    ASSERT_THAT(outline(broken_off), ElementsAre("lost", "departed AAAA"));
    EXPECT_EQ(broken_off.front().at("count"), 2);
    EXPECT_NE(Subscription(client).next().at("cursor"), Subscription(client).next().at("cursor"));
}

TEST_F(Subscribe, ADepartureSumsUpTheVisitOnTheSocketAndOnTheBus) {
    start();
    Subscription all(client, {{"inventory", true}, {"events", Strings{"read", "arrived", "departed"}}});
    simulator("add AAAA rssi=-70");
    const Event arrival = all.wait_for("arrived");
    simulator("move AAAA rssi=-40 antennas=2");
    const Event peak = all.wait_for("read", {{"rssi", -40}, {"antenna", 2}});
    EXPECT_FALSE(peak.contains("cursor"));
    simulator("move AAAA rssi=-60 antennas=1");
    all.wait_for("read", {{"rssi", -60}, {"antenna", 1}});
    simulator("clear");

    const Event departure = all.wait_for("departed", {{"rssi", -60}, {"peak-rssi", -40}, {"peak-antenna", 2}});
    EXPECT_EQ(departure.at("first-time"), arrival.at("time"));
    EXPECT_EQ(departure.at("peak-time"), peak.at("time"));
    const Values signalled = wait_for_tag("TagsDeparted", "AAAA").rows(1).at(0);
    EXPECT_EQ(signalled.at("first-time").integer(), arrival.at("time"));
    EXPECT_EQ(signalled.at("peak-time").integer(), peak.at("time"));
    EXPECT_EQ(signalled.at("peak-rssi"), -40.0);
    EXPECT_EQ(signalled.at("peak-antenna"), 2);
}

TEST_F(Subscribe, FiltersAreItsOwnAndLeaveNoArrivalWithoutItsDeparture) {
    start();
    Subscription all(client, {{"inventory", true}, {"events", Strings{"read", "arrived", "departed"}}});
    Subscription near(client, {{"events", "read"}, {"min-rssi", -45}});
    pass_by(all, "AAAA");
    simulator("add BBBB rssi=-40 antennas=2");
    all.wait_for("arrived");
    simulator("move BBBB rssi=-60 antennas=1");
    all.wait_for("read", {{"rssi", -60}});
    simulator("clear");
    all.wait_for("departed");

    EXPECT_EQ(near.next().at("epc"), "BBBB");
    for (const Values& filter : {Values{{"min-rssi", -45}}, Values{{"antennas", 2}}, Values{{"epc-prefix", "bb"}}}) {
        EXPECT_THAT(outline(replay("", filter)), ElementsAre("reader ready", "arrived BBBB", "departed BBBB"));
    }
    EXPECT_THAT(outline(replay("", {{"events", "departed"}, {"readers", Strings{"dock", "other"}}})),
                ElementsAre("departed AAAA", "departed BBBB"));
    EXPECT_THAT(replay("", {{"readers", "other"}}), ElementsAre());
    EXPECT_THAT(replay("", {{"stations", "dock"}}), ElementsAre());
}

TEST_F(Subscribe, KeepsAReaderReadingThatComesLaterOrAgainUntilTheSocketCloses) {
    rig.start();
    std::optional<Subscription> events;
    {
        Client leaves(rig.address());
        events.emplace(leaves, Values{{"readers", "dock"}, {"inventory", true}});
    }
    ::shutdown(events->fd(), SHUT_WR);
    const Simulator other("nur");
    add(other.port(), {{"driver", "nur"}});
    EXPECT_EQ(property("Inventory.Running"), false);

    simulator("add AAAA");
    const Values dock{{"name", "dock"}, {"driver", "nur"}};
    add(simulator.port(), dock);
    events->wait_for("arrived");
    client.call(manager, "Manager.RemovePort", {simulator.port()});
    events->wait_for("departed");
    EXPECT_NE(events->wait_for("reader", {{"state", "gone"}}).at("reason"), "");
    add(simulator.port(), dock);
    EXPECT_THAT(outline({events->next(), events->next()}), ElementsAre("reader ready", "arrived AAAA"));
    events.reset();
    client.wait_for(reader, "Inventory.Running", false);
    EXPECT_EQ(status().at("subscriptions"), 0);
}

TEST_F(Subscribe, TellsOfPins) {
    start();
    Subscription events(client, {{"events", "pin"}});
    simulator("input 2 1");
    const Event event = events.next();
    EXPECT_EQ(event.at("pin"), "gpio2");
    EXPECT_EQ(event.at("level"), true);
}

TEST_F(Subscribe, GetsReadsThatTheBusDoesNot) {
    start("broadcast-reads = false");
    Subscription reads(client, {{"inventory", true}, {"events", "read"}});
    simulator("add AAAA");
    reads.wait_for("read", {{"epc", "AAAA"}});
    wait_for_tag("TagsArrived", "AAAA");
    EXPECT_THAT(client.take_signals("TagsRead"), ElementsAre());
    configure("");
    rig.reload();
    EXPECT_EQ(client.wait_signal("TagsRead").integer(), 1);
}

TEST_F(Subscribe, ABadOptionOrOneTooManyGetsANamedError) {
    start();
    const auto subscribe = [](Client& who, const Values& options) {
        return who.try_call(manager, "Events.Subscribe", {options});
    };
    const std::string cursor = replay().at(0).at("cursor");
    EXPECT_THAT(subscribe(client, {{"event", "read"}}), FailsWith("InvalidArgument", "did you mean 'events'"));
    EXPECT_THAT(subscribe(client, {{"events", "arived"}}), FailsWith("InvalidArgument", "did you mean 'arrived'"));
    EXPECT_THAT(subscribe(client, {{"readers", reader}}), FailsWith("InvalidArgument", "takes IDs"));
    EXPECT_THAT(subscribe(client, {{"after", "12"}}), FailsWith("InvalidArgument", "'12' is no cursor"));
    EXPECT_THAT(subscribe(client, {{"after", cursor + "000"}}), FailsWith("InvalidArgument", "no event has had"));

    std::deque<Subscription> open;
    while (open.size() < 128) {
        Client next(rig.address(), false);
        for (int count = 0; count < 32; ++count) {
            open.emplace_back(next);
        }
        EXPECT_THAT(subscribe(next, {}), FailsWith("Busy", "this client has 32"));
    }
    EXPECT_THAT(subscribe(client, {}), FailsWith("Busy", "128 subscriptions"));
    open.pop_back();
    client.wait_until("room", [&] { return subscribe(client, {}).ok(); });
}

TEST_F(Subscribe, OneThatStopsReadingMissesCountedReadsAndNoOtherEvent) {
    start("broadcast-reads = false");
    Subscription slow(client, {{"inventory", true}, {"events", Strings{"read", "arrived", "departed"}}});
    Subscription prompt(client, {{"events", Strings{"arrived", "departed"}}});
    // The longest EPCs fill the queue with the fewest reads.
    for (int number = 0; number < 40; ++number) {
        simulator(fmt::format("add {:0124X}", number));
    }
    simulator("set read-rate 0");
    simulator.wait_for_more_reads(22'000);
    simulator("clear");
    simulator("set read-rate 200");
    const Event last = pass_by(prompt, "AAAA");

    std::int64_t reads = 0;
    std::int64_t missed = 0;
    std::vector<Event> kept;
    while (missed == 0) {
        const std::string line = slow.next_line().value();
        if (line.starts_with(R"({"event":"read")")) {
            ++reads;
        } else if (const Event event = Event::parse(line); event.at("event") == "lost") {
            missed = event.at("count");
        } else {
            kept.push_back(event);
        }
    }
    EXPECT_EQ(reads + missed, statistic("reads"));
    EXPECT_EQ(statistic("reads-lost"), 0);
    EXPECT_EQ(kept, replay("", {{"events", Strings{"arrived", "departed"}}}));
    EXPECT_EQ(kept.back(), last);
    simulator("add BBBB");
    slow.wait_for("read", {{"epc", "BBBB"}});
}

}  // namespace
}  // namespace rfidd::test
