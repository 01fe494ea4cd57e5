// A bus that stalls, a subscriber that clogs it, and another library's view of the objects.

#include <csignal>

#include "tests/support/quirks.h"
#include "tests/system/families.h"

namespace rfidd::test {
namespace {

class StoppedBus : public SystemTest {
protected:
    Quirks quirks;
};

/// All families share one bus here, because its socket takes some 100,000 reads before any has to wait.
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
    // AddressSanitizer holds freed memory back, by default 256 MiB of it.
    rig.start({"--session", "--probe", "none"}, quirks.environment("quarantine_size_mb=2"));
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
}

/// As on the system bus the two quotas are the same, but they are a hundredth of the size.
const std::string small_quotas =
    R"(<limit name="max_incoming_bytes">1000000</limit><limit name="max_outgoing_bytes">1000000</limit>)";

class DeafSubscriber : public ::testing::Test {
protected:
    void start(const std::string& limits) {
        rig.emplace(limits + std::string(Rig::open_policy));
        rig->configure("[[reader]]\nname = 'dock'\ninventory = true\nport = '" + simulator.port() + "'\n");
        deaf.emplace(rig->address());
        rig->start();
    }

    void expect_service() {
        Client client(rig->address());
        simulator("clear");
        simulator("add BEAC");
        client.wait_signal("TagsRead",
                           [](const Message& signal) { return column(signal.rows(1), "epc").back() == "BEAC"; });
        EXPECT_EQ(client.property("/org/rfidd1/reader/dock", "Reader.State"), "ready");
        EXPECT_EQ(rig->stop(), 0);
    }

    Simulator simulator{"nur", {"--no-pace", "--tags", "200", "--read-rate", "2000"}};
    std::optional<Rig> rig;
    std::optional<Client> deaf;
};

TEST_F(DeafSubscriber, HoldsUpNobodyUnderTheShippedPolicy) {
    start(small_quotas + "<include>" RFIDD_SOURCE "/dbus/org.rfidd1.conf</include>");
    simulator.wait_for_more_reads(20'000);  // Three times the quota.
    expect_service();
}

TEST_F(DeafSubscriber, OtherwiseEndsTheDaemonAndTheNextOneServes) {
    start(small_quotas);
    simulator.wait_for_more_reads(10'000);
    EXPECT_EQ(rig->daemon().wait(), 1);
    EXPECT_THAT(rig->log(), ::testing::HasSubstr("does not read its signals"));
    rig->crash();
    rig->start();
    expect_service();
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
