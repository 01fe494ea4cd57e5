#include <poll.h>
#include <sys/socket.h>

#include "tests/tools/rfidd-mqtt/fixture.h"

namespace rfidd::test {
namespace {

using ::testing::HasSubstr;

/// The broker's end of a connection, for what mosquitto never does.
class ScriptedBroker {
public:
    ScriptedBroker() { ::listen(port_.socket(), 4); }

    std::string url() const { return fmt::format("mqtt://127.0.0.1:{}", port_.number()); }

    /// Takes a connection, and gives the protocol level of its CONNECT.
    int accept() {
        wait_until_readable(port_.socket());
        peer_ = Descriptor(::accept4(port_.socket(), nullptr, nullptr, SOCK_CLOEXEC));
        return packet().at(6);
    }
    void answer_connect(char code) { send({0x20, 2, 0, code}); }

    /// The packet identifier of the next PUBLISH.
    std::string take_publish() {
        const std::string body = packet();
        return body.substr(2 + body.at(1), 2);
    }
    void hang_up() { peer_ = Descriptor(); }
    void acknowledge(const std::string& id) { send("\x40\x02" + id); }

private:
    static void wait_until_readable(int fd) {
        if (pollfd wanted{fd, POLLIN, 0}; ::poll(&wanted, 1, static_cast<int>(patience / 1ms)) != 1) {
            throw std::runtime_error("waited in vain for the bridge");
        }
    }

    std::string receive(std::size_t size) {
        std::string bytes(size, '\0');
        wait_until_readable(peer_.get());
        if (::recv(peer_.get(), bytes.data(), size, MSG_WAITALL) != std::ssize(bytes)) {
            throw std::runtime_error("the bridge has closed the connection");
        }
        return bytes;
    }

    /// What follows the fixed header.
    std::string packet() {
        receive(1);
        std::size_t size = 0;
        for (int shift = 0, byte = 0x80; (byte & 0x80) != 0; shift += 7) {
            byte = static_cast<unsigned char>(receive(1).front());
            size |= (byte & 0x7FU) << shift;
        }
        return receive(size);
    }

    void send(const std::string& bytes) { ::send(peer_.get(), bytes.data(), bytes.size(), 0); }

    ReservedPort port_;
    Descriptor peer_;
};

TEST_F(Bridge, PublishesTheHistoryAndThenWhatHappensAndRepeatsNothingAfterAStop) {
    start_door();
    const Strings early = let_arrive(3);
    Broker broker;
    MqttListener arrivals(broker.port(), door_arrivals);
    MqttListener all(broker.port());
    start_bridge(broker.url(), "");
    EXPECT_EQ(all.next().payload, "online");
    EXPECT_EQ(all.next().topic, "site/a/door/reader");
    EXPECT_EQ(payloads(arrivals, 3), early);
    const Strings live = let_arrive(2);
    EXPECT_EQ(payloads(arrivals, 2), live);
    EXPECT_EQ(MqttListener(broker.port()).next().payload, "online");

    stop_bridge();
    const MqttListener::Message status = MqttListener(broker.port()).next();
    EXPECT_EQ(status.topic + " " + status.payload, "site/a/status offline");
    EXPECT_TRUE(status.retained);
    const Strings missed = let_arrive(2);
    start_bridge(broker.url(), "");
    EXPECT_EQ(payloads(arrivals, 2), missed);
}

TEST_F(Bridge, PublishesTheLargestReportWholeUnderItsStation) {
    simulator.emplace("indy", Strings{"--no-pace", "--tags", "10000"});
    rig.configure(
        fmt::format("[[reader]]\nname = 'door'\nport = '{}'\ndriver = 'indy'\nsettings.session = 2\n"
                    "[[station]]\nname = 'gate'\nantennas = ['door']\nstart.every-ms = 3600000\n"
                    "stop.count = 10000\n",
                    simulator->port()));
    Broker broker;
    MqttListener reports(broker.port(), "site/a/gate/report");
    start_bridge(broker.url(), "events = ['report']");
    rig.start();
    const std::string report = Subscription(client, {{"events", "report"}, {"after", ""}}).next_line().value();
    EXPECT_EQ(std::ranges::count(report, '{'), 1 + 10'000);
    EXPECT_TRUE(reports.next().payload == report);
}

TEST_F(Bridge, SavesItsCursorByItselfAndLeavesAWillForACrash) {
    start_door();
    Broker broker;
    MqttListener all(broker.port());
    start_bridge(broker.url());
    const std::string first = let_arrive(1).front();
    eventually("the cursor to be saved", [&] { return has_saved(first); });
    bridge.reset();
    EXPECT_EQ(payloads(all, 3), (Strings{"online", first, "offline"}));

    const std::string second = let_arrive(1).front();
    start_bridge(broker.url());
    EXPECT_EQ(payloads(all, 2), (Strings{"online", second}));
}

TEST_F(Bridge, SendsAgainWhatADyingBrokerHasNotAcknowledged) {
    start_door();
    Broker broker;
    MqttListener arrivals(broker.port(), door_arrivals);
    broker.stop();  // It now has the listener's session on disk.
    start_bridge(broker.url());
    bridge->wait_for_errors("cannot connect: Connection refused");
    broker.start();
    bridge->wait_for_errors("publishing the events");

    broker.process().signal(SIGSTOP);
    const Strings lines = let_arrive(100);
    broker.crash();
    bridge->wait_for_errors("disconnected");
    EXPECT_FALSE(std::filesystem::exists(cursor_file()));
    broker.start();
    EXPECT_EQ(payloads(arrivals, lines.size()), lines);
}

TEST_F(Bridge, FallsBackToMqtt311AndSavesNoCursorBeyondAGapInTheAcknowledgements) {
    start_door();
    const Strings lines = let_arrive(3);
    ScriptedBroker broker;
    start_bridge(broker.url());
    EXPECT_EQ(broker.accept(), 5);
    broker.answer_connect(1);
    EXPECT_EQ(broker.accept(), 4);
    broker.answer_connect(0);

    // The status and all three are on their way at once.
    const Strings ids{broker.take_publish(), broker.take_publish(), broker.take_publish(), broker.take_publish()};
    for (const int index : {3, 0, 1}) {
        broker.acknowledge(ids[index]);
    }
    stop_bridge();
    EXPECT_TRUE(has_saved(lines[0])) << read_file(cursor_file());
}

TEST_F(Bridge, NamesTheEventOnWhichABrokerHangsUp) {
    start_door();
    let_arrive(1);
    ScriptedBroker broker;
    start_bridge(broker.url());
    broker.accept();
    broker.answer_connect(1);
    broker.accept();
    broker.answer_connect(0);
    broker.take_publish();
    broker.take_publish();
    broker.hang_up();
    bridge->wait_for_errors("An event on site/a/door/arrived is unacknowledged");
}

TEST_F(Bridge, StopsWhileABrokerKeepsItWaiting) {
    ScriptedBroker broker;
    start_bridge(broker.url());
    broker.accept();
    stop_bridge();
    EXPECT_EQ(said, "");
}

TEST_F(Bridge, WaitsForRfiddAndTellsWhenARestartHasLostItsHistory) {
    Broker broker;
    MqttListener all(broker.port(), "site/a/+/+");
    start_bridge(broker.url());
    bridge->wait_for_errors("waiting for rfidd");
    start_door();
    const Strings lines = let_arrive(1);
    EXPECT_EQ(payloads(all, 1), lines);

    rig.crash();
    rig.start();
    EXPECT_EQ(all.next().topic, "site/a/-/lost");
    const MqttListener::Message again = all.next();
    EXPECT_EQ(again.topic, door_arrivals);
    EXPECT_NE(cursor_of(again.payload), cursor_of(lines.front()));
}

TEST_F(Bridge, HoldsOnToAnEventThatTheBrokerRefuses) {
    start_door();
    const std::string rules = "topic read #\ntopic write site/a/status\n";
    write_file(rig.path("acl"), rules);
    Broker broker("log_type all\nacl_file " + rig.path("acl"));
    MqttListener arrivals(broker.port(), door_arrivals);
    const Strings lines = let_arrive(3);
    start_bridge(broker.url());
    bridge->wait_for_errors("it refuses an event on site/a/door/arrived with 'Not authorized'");
    // The status is message 1, so this is the first event's second try, and the other two are no longer on their way.
    broker.process().wait_for_errors("m5, '" + door_arrivals);
    EXPECT_FALSE(std::filesystem::exists(cursor_file()));

    write_file(rig.path("acl"), rules + "topic write " + door_arrivals + "\n");
    broker.process().signal(SIGHUP);
    EXPECT_EQ(payloads(arrivals, 3), lines);
    bridge->wait_for_errors("it takes events again");
}

TEST_F(Bridge, HoldsOnToAnEventThatIsTooLargeForTheBroker) {
    start_door();
    let_arrive(1);
    const Broker broker("max_packet_size 100");
    start_bridge(broker.url());
    bridge->wait_for_errors("it refuses an event on site/a/door/arrived with 'Packet too large'");
    stop_bridge();
    EXPECT_FALSE(std::filesystem::exists(cursor_file()));
}

TEST_F(Bridge, PublishesReadsIfAskedButDoesNotStartAnInventory) {
    simulator.emplace("nur", Strings{"--read-rate", "50", "--tags", "1"});
    add(simulator->port(), {{"name", "door"}, {"driver", "nur"}});
    Broker broker;
    MqttListener all(broker.port(), "site/a/+/+");
    start_bridge(broker.url(), "events = ['read']");
    bridge->wait_for_errors("publishing the events");
    settings();  // An inventory that had been asked for would have had its turn by now.
    EXPECT_EQ(simulator->status("inventory"), "off");

    call("Inventory.Start", {no_options});
    EXPECT_EQ(all.next().topic, "site/a/door/read");
    stop_bridge();
    EXPECT_FALSE(std::filesystem::exists(cursor_file()));
}

TEST_F(Bridge, SetsAsideACursorFileThatIsOfNoUseAndBeginsAgain) {
    start_door();
    const Strings lines = let_arrive(1);
    Broker broker;
    MqttListener arrivals(broker.port(), door_arrivals);
    for (const auto& [text, suffix, cause] : {std::tuple("cursor = \"1", "", "cursor.toml:1: "),
                                              {"version = 2\ncursor = ''", ".2", "cursor.toml:1: version takes"},
                                              {"version = 1\ncursor = \"?\\u0000\"", ".3", "is no cursor"}}) {
        write_file(cursor_file(), text);
        start_bridge(broker.url());
        EXPECT_EQ(payloads(arrivals, 1), lines);
        EXPECT_THAT(bridge->errors(), HasSubstr(cause));
        stop_bridge();
        EXPECT_EQ(read_file(cursor_file() + ".damaged" + suffix), text);
        EXPECT_TRUE(has_saved(lines.front()));
    }
}

TEST_F(Bridge, GoesOnWhenItCannotSaveItsCursorAndSharesItWithNoOther) {
    start_door();
    std::filesystem::create_directories(cursor_file() + ".new");
    Broker broker;
    MqttListener arrivals(broker.port(), door_arrivals);
    start_bridge(broker.url());
    const Strings first = let_arrive(1);
    bridge->wait_for_errors("cannot save the cursor");
    const Strings second = let_arrive(1);
    EXPECT_EQ(payloads(arrivals, 2), first + second);

    const Outcome other = run(bridge_command(), {rig.environment()});
    EXPECT_EQ(other.status, 1);
    EXPECT_THAT(other.errors, HasSubstr("another rfidd-mqtt keeps its cursor in"));

    std::filesystem::remove(cursor_file() + ".new");
    stop_bridge();
    EXPECT_TRUE(has_saved(second.front()));
}

}  // namespace
}  // namespace rfidd::test
