// A bus that stalls, a client that clogs it, a connection that it closes, and another library's view of the objects.

#include <poll.h>
#include <sys/socket.h>
#include <sys/un.h>

#include <csignal>
#include <list>

#include "tests/support/quirks.h"
#include "tests/system/families.h"
#include "tools/rig/subscription.h"

namespace rfidd::test {
namespace {

using ::testing::HasSubstr;
using ::testing::Not;

class StoppedBus : public SystemTest {
protected:
    Quirks quirks;
};

TEST_F(StoppedBus, CostsBoundedMemoryAndEachReadersLossIsCounted) {
    struct Stream {
        explicit Stream(const std::string& family) : simulator(family, flat_out(family)) {}

        /// Between these it trickles, or the fast families would burn the processor while the slowest catches up.
        void flood_for(std::uint64_t reads) {
            simulator("set read-rate 0");
            simulator("set latency-ms 0");
            simulator.wait_for_more_reads(reads);
            trickle();
        }
        void trickle() {
            simulator("set read-rate 1000");
            simulator("set latency-ms 100");
        }

        Simulator simulator;
        std::int64_t delivered = 0;
        std::int64_t lost = 0;
    };
    quirks.set("flushing-sdbus");
    quirks.set("small-sockets");
    // AddressSanitizer holds freed memory back, by default 256 MiB of it, and takes ever more for frames that have
    // returned.
    rig.start({"--session", "--probe", "none"},
              quirks.environment("quarantine_size_mb=0:detect_stack_use_after_return=0"));
    std::map<std::string, Stream> streams;
    for (const Subject& subject : serial_subjects()) {
        const std::string path = "/org/rfidd1/reader/" + subject.family;
        add(streams.try_emplace(path, subject.family).first->second.simulator.port(),
            {{"driver", subject.family}, {"name", subject.family}});
    }
    std::int64_t heard = 0;
    client.on_signal([&](const Message& signal) {
        if (signal.member == "TagsRead") {
            streams.at(signal.path).delivered += std::ssize(signal.rows(1));
            ++heard;
        } else if (signal.member == "ReadsLost") {
            streams.at(signal.path).lost += signal.integer();
        }
    });
    for (auto& [path, stream] : streams) {
        stream.trickle();
        client.call(path, "Inventory.Start", {no_options});
    }

    rig.bus().signal(SIGSTOP);
    for (auto& [path, stream] : streams) {
        const std::string warning = path.substr(path.rfind('/') + 1) + ": the bus takes no more signals";
        for (int steps = 0; !rig.log().contains(warning); ++steps) {
            ASSERT_LT(steps, 200) << "no read of " << path << " is dropped";
            stream.flood_for(2000);
        }
    }
    const std::size_t resident_kib = rig.daemon().status_field("VmRSS");
    for (auto& [path, stream] : streams) {
        stream.flood_for(16'000);
        stream.simulator("clear");
    }
    EXPECT_LT(rig.daemon().status_field("VmRSS"), resident_kib + 4000);

    rig.bus().signal(SIGCONT);
    // The reply to a call would wait behind all the signals, so it is not made before they have come.
    const auto all_have_told = [&] {
        return std::ranges::all_of(streams, [](const auto& entry) { return entry.second.lost > 0; });
    };
    while (!all_have_told()) {
        client.wait_until("more signals", [&, before = heard] { return heard > before || all_have_told(); });
    }
    for (const auto& [path, stream] : streams) {
        reader = path;
        client.wait_until("every read to be accounted for",
                          [&] { return stream.delivered + stream.lost == statistic("reads"); });
        EXPECT_GT(stream.lost, 10'000) << path;
        EXPECT_EQ(statistic("reads-lost"), stream.lost) << path;
    }
    EXPECT_THAT(rig.log(), Not(HasSubstr("connecting to the bus again")));
}

/// rfidd and one reader, on a bus with limits of the test's own.
class LimitedBus : public ::testing::Test {
protected:
    static inline const std::string dock = "/org/rfidd1/reader/dock";
    static constexpr int resident_tags = 10;

    explicit LimitedBus(const std::string& limits) : rig(limits + std::string(Rig::open_policy)) {
        rig.configure("[[reader]]\nname = 'dock'\ndriver = 'nur'\nport = '" + simulator.port() +
                      "'\nsettings = { depart-after-ms = 500 }\n");
        rig.start();
        client.wait_for_readers(1);
    }

    void TearDown() override {
        if (rig.is_started()) {
            EXPECT_EQ(rig.stop(), 0);
        }
        if (HasFailure()) {
            std::cerr << "rfidd said:\n" << rig.log();
        }
    }

    /// The bus's answer to a question about a name.
    std::string ask_the_bus(const std::string& method, const std::string& name) const {
        std::istringstream reply(
            run({"dbus-send", "--bus=" + rig.address(), "--print-reply=literal", "--dest=org.freedesktop.DBus", "/",
                 "org.freedesktop.DBus." + method, "string:" + name})
                .output);
        std::string last_word;
        for (std::string word; reply >> word;) {
            last_word = word;
        }
        return last_word;
    }

    Strings another_daemon() const {
        return Strings{program("rfidd"), "--session", "--probe", "none"} +
               Strings{"--config", rig.path("rfidd.toml"), "--state-dir", rig.path("other")};
    }

    int returns() const {
        const std::string log = rig.log();
        int count = 0;
        for (std::size_t at = 0; (at = log.find("back on the bus", at)) != std::string::npos; ++at) {
            ++count;
        }
        return count;
    }

    Subscription subscribe() { return Subscription(client, {{"events", Value::Texts{"arrived", "departed"}}}); }

    /// Lets one tag come and go, and expects the subscriber to be told of that and nothing else.
    void pass_a_tag(Subscription& subscription) {
        const std::string epc = fmt::format("BEAC{:04X}", ++passed_);
        const auto next = [&] {
            const Subscription::Event event = subscription.next();
            return event.value("event", "") + " " + event.value("epc", "");
        };
        simulator(fmt::format("add {0} name={0}", epc));
        EXPECT_EQ(next(), "arrived " + epc);
        simulator("remove " + epc);
        EXPECT_EQ(next(), "departed " + epc);
    }

    Simulator simulator{"nur", {"--no-pace", "--tags", std::to_string(resident_tags), "--read-rate", "1000"}};
    Rig rig;
    Client client{rig.address(), false};

private:
    int passed_ = 0;
};

class DeafSubscriber : public LimitedBus {
protected:
    /// As on the system bus the two quotas are the same, but far smaller. The shipped policy must leave them so.
    DeafSubscriber()
        : LimitedBus(R"(<limit name="max_incoming_bytes">100000</limit><limit name="max_outgoing_bytes">100000</limit>
                        <include>)" RFIDD_SOURCE "/dbus/org.rfidd1.conf</include>") {}
};

TEST_F(DeafSubscriber, CostsNoEventAndStopsNoInventoryAndTheDaemonReturnsToTheBus) {
    Subscription subscription = subscribe();
    client.call(dock, "Inventory.Start", {no_options});
    for (int count = 0; count < resident_tags; ++count) {
        subscription.wait_for("arrived");  // They would depart if the inventory ended.
    }
    std::list<Client> deaf;
    for (int round = 1; round <= 2; ++round) {
        const std::string old_connection = ask_the_bus("GetNameOwner", "org.rfidd1");
        deaf.emplace_back(rig.address());
        eventually("the return", [&] {
            pass_a_tag(subscription);
            return returns() == round;
        });
        EXPECT_EQ(ask_the_bus("NameHasOwner", old_connection), "false");
    }
    EXPECT_THAT(rig.log(), HasSubstr("does not read its signals"));

    // Their queues are full, so they cannot use up another quota. These reads are worth several.
    simulator.wait_for_more_reads(3000);
    pass_a_tag(subscription);
    EXPECT_TRUE(client.property(dock, "Inventory.Running").flag());
    EXPECT_EQ(returns(), 2);
    EXPECT_EQ(ask_the_bus("GetConnectionUnixProcessID", "org.rfidd1"), std::to_string(rig.daemon().pid()));
}

TEST_F(DeafSubscriber, LetsNoSecondDaemonInAndOthersHearSignalsAgain) {
    // It reports the first signal from each connection, both by way of the objects and of a match on the name.
    constexpr auto script = R"(
from gi.repository import Gio, GLib
objects = Gio.DBusObjectManagerClient.new_for_bus_sync(
    Gio.BusType.SESSION, Gio.DBusObjectManagerClientFlags.NONE, "org.rfidd1", "/org/rfidd1", None, None, None)
ways = {}
def heard(sender, way):
    if way not in ways.setdefault(sender, set()):
        ways[sender].add(way)
        if len(ways[sender]) == 2:
            print(sender, flush=True)
objects.connect("interface-proxy-signal", lambda _, each, proxy, sender, *rest: heard(sender, "objects"))
objects.get_connection().signal_subscribe(
    "org.rfidd1", None, "TagsRead", None, None, 0, lambda _, sender, *rest: heard(sender, "match"))
GLib.MainLoop().run()
)";
    client.call(dock, "Inventory.Start", {no_options});
    Process glib({"/usr/bin/python3", "-c", script}, {rig.environment()});
    const std::string old_connection = glib.read_line();
    const Client deaf(rig.address());
    simulator.wait_for_more_reads(2500);  // They fill its socket and the quota.

    const Outcome second = run(another_daemon(), {rig.environment()});
    EXPECT_EQ(second.status, 1);
    EXPECT_THAT(second.errors, HasSubstr("another rfidd is running"));
    const std::string new_connection = glib.read_line();
    EXPECT_NE(new_connection, old_connection);
    EXPECT_EQ(new_connection, ask_the_bus("GetNameOwner", "org.rfidd1"));
}

/// Takes the place of a bus's socket for as long as it lives, and answers no newcomer.
class MuteSocket {
public:
    explicit MuteSocket(std::string path) : path_(std::move(path)) {
        std::filesystem::rename(path_, path_ + ".real");
        sockaddr_un address{.sun_family = AF_UNIX, .sun_path = {}};
        path_.copy(address.sun_path, sizeof address.sun_path - 1);
        EXPECT_EQ(::bind(socket_.get(), reinterpret_cast<sockaddr*>(&address), sizeof address), 0);
        EXPECT_EQ(::listen(socket_.get(), 1), 0);
    }
    MuteSocket(const MuteSocket&) = delete;
    MuteSocket& operator=(const MuteSocket&) = delete;
    ~MuteSocket() { EXPECT_EQ(std::rename((path_ + ".real").c_str(), path_.c_str()), 0); }

    void wait_for_newcomer() const {
        pollfd waiting{socket_.get(), POLLIN, 0};
        eventually("a newcomer", [&] { return ::poll(&waiting, 1, 0) > 0; });
    }

private:
    std::string path_;
    Descriptor socket_{::socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0)};
};

class ClosedConnection : public LimitedBus {
protected:
    ClosedConnection() : LimitedBus(R"(<limit name="max_message_size">5000</limit>)") {
        simulator("clear");
        simulator("set read-rate 10");
    }

    /// The bus hangs up on whoever sends a larger message than it allows.
    void have_it_closed() {
        ASSERT_THAT(client.try_call(dock, "org.freedesktop.DBus.Introspectable.Introspect"), FailsWith(no_reply, ""));
    }

    static constexpr const char* no_reply = "org.freedesktop.DBus.Error.NoReply";
};

TEST_F(ClosedConnection, IsReplacedAlsoIfTheBusStallsAndClientsKeepWhatTheyHoldUnlessTheyLeft) {
    Subscription subscription = subscribe();
    std::optional<Client> stays(std::in_place, rig.address(), false);
    std::optional<Client> leaves(std::in_place, rig.address(), false);
    stays->call(dock, "Inventory.Start", {no_options});
    leaves->call(dock, "Reader.Acquire");
    {
        const MuteSocket stalled(rig.path("bus"));
        have_it_closed();
        stalled.wait_for_newcomer();
        leaves.reset();
        pass_a_tag(subscription);
    }
    eventually("the return", [&] { return returns() == 1; });
    EXPECT_THAT(client.try_call(dock, "Reader.Acquire"), Succeeds());
    EXPECT_TRUE(client.property(dock, "Inventory.Running").flag());
    stays.reset();
    client.wait_for(dock, "Inventory.Running", false);
}

TEST_F(ClosedConnection, LetsACallInFlightRunToItsEnd) {
    const Client::Pending scan = client.begin(dock, "Inventory.Scan", {Values{{"duration-ms", 1500U}}});
    have_it_closed();
    EXPECT_THAT(client.finish(scan), FailsWith(no_reply, ""));
    eventually("the return", [&] { return returns() == 1; });
    // It takes its turn after the first.
    EXPECT_THAT(client.try_call(dock, "Inventory.Scan", {Values{{"duration-ms", 1U}}}), Succeeds());
}

TEST_F(ClosedConnection, HoldsUpNoStop) {
    const MuteSocket stalled(rig.path("bus"));
    have_it_closed();
    stalled.wait_for_newcomer();
    EXPECT_EQ(rig.stop(), 0);
}

TEST_F(ClosedConnection, EndsTheDaemonIfAnotherBusHasTheAddress) {
    ASSERT_EQ(rig.stop(), 0);
    // Like that of the system bus, this address does not say which bus is meant.
    Process daemon(another_daemon(), {{"DBUS_SESSION_BUS_ADDRESS=unix:path=" + rig.path("bus")}});
    daemon.wait_for_errors("is ready");
    const Rig restarted;
    std::filesystem::rename(restarted.path("bus"), rig.path("bus"));
    rig.bus().signal(SIGKILL);
    EXPECT_EQ(daemon.wait(), 1);
    EXPECT_THAT(daemon.errors(), HasSubstr("the bus is lost: another bus has taken its place"));
}

class GlibClient : public SystemTest {};

TEST_F(GlibClient, SeesAReaderGoAndComeWhetherItWasListedOrAnnounced) {
    constexpr auto script = R"(
from gi.repository import Gio, GLib
objects = Gio.DBusObjectManagerClient.new_for_bus_sync(
    Gio.BusType.SESSION, Gio.DBusObjectManagerClientFlags.NONE, "org.rfidd1", "/org/rfidd1", None, None, None)
for signal in "object-added", "object-removed":
    objects.connect(signal, lambda _, each, what: print(what, each.get_object_path(), flush=True), signal)
print(len(objects.get_objects()), flush=True)
GLib.MainLoop().run()
)";
    const Simulator simulator("nur");
    const Values as_nur{{"driver", "nur"}};
    add(simulator.port(), as_nur);
    Process glib({"/usr/bin/python3", "-c", script}, {rig.environment()});
    ASSERT_EQ(glib.read_line(), "1");
    for (int round = 0; round < 2; ++round) {
        client.call(manager, "Manager.RemovePort", {simulator.port()});
        ASSERT_EQ(glib.read_line(), "object-removed " + reader);
        add(simulator.port(), as_nur);
        ASSERT_EQ(glib.read_line(), "object-added " + reader);
    }
}

}  // namespace
}  // namespace rfidd::test
