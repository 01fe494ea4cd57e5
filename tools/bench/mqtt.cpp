// Arrivals on their way through the stored history, the bridge and a broker.

#include <fcntl.h>

#include <ranges>
#include <set>

#include <fmt/core.h>

#include "tools/bench/fed_reader.h"
#include "tools/bench/measures.h"
#include "tools/rig/broker.h"
#include "tools/rig/mqtt_listener.h"

namespace rfidd::bench {
namespace {

constexpr auto all_arrivals = "+/+/arrived";

/// A daemon that stores its history, its bridge, and fed readers whose every read is an arrival.
struct Machine {
    Machine(const Options& options, const test::Broker& broker, std::string name, std::size_t reader_count)
        : topic(std::move(name)), stage(options, "[history]\nstore = true\n") {
        stage.require_stored_history();
        test::write_file(stage.path("mqtt.toml"), fmt::format("broker = '{}'\ntopic = '{}'\n", broker.url(), topic));
        bridge.emplace(Strings{test::program("rfidd-mqtt"), "--session", "--config", stage.path("mqtt.toml"),
                               "--state-dir", stage.path("bridge")},
                       test::Process::Options{{"DBUS_SESSION_BUS_ADDRESS=" + stage.address()}});
        bridge->wait_for_errors("publishing the events");
        Subscriber subscriber(stage.client(), {"read"});
        readers = start_fed_readers(stage, subscriber, reader_count, FedReader::endless);
    }

    std::string arrivals_of(const FedReader& reader) const {
        return fmt::format("{}/{}/arrived", topic, reader.path().substr(reader.path().rfind('/') + 1));
    }

    std::string topic;
    Stage stage;
    std::optional<test::Process> bridge;
    std::list<FedReader> readers;
};

/// The number of a fed reader's tag. The one that its simulator reported first has none.
std::optional<std::uint32_t> tag_in(const test::MqttListener::Message& arrival) {
    constexpr std::size_t digits = 8;
    const std::string epc = nlohmann::json::parse(arrival.payload).at("epc");
    const auto tag = static_cast<std::uint32_t>(std::stoul(epc.substr(epc.size() - digits), nullptr, 16));
    return epc == to_hex(epc_of(tag)) ? std::optional(tag) : std::nullopt;
}

/// What a commit costs at the least: a page is added to a file, and synced.
Duration bare_sync(const Descriptor& file) {
    const TimePoint start = Clock::now();
    write_all(file, Bytes(4096, 1));
    if (::fdatasync(file.get()) != 0) {
        throw std::runtime_error("cannot sync a file");
    }
    return Clock::now() - start;
}

/// Five arrivals a second at each reader, until the result is destroyed.
std::jthread keep_arriving(Machine& machine) {
    return std::jthread([&machine](const std::stop_token& stop) {
        for (TimePoint next = Clock::now(); !stop.stop_requested(); std::this_thread::sleep_until(next += 200ms)) {
            std::ranges::for_each(machine.readers, [](FedReader& reader) { reader.send(1); });
        }
    });
}

}  // namespace

void measure_mqtt(const Options& options, Report& report) {
    constexpr Duration rest = 10ms;
    const test::Broker broker;
    test::MqttListener listener(broker.port(), all_arrivals);
    Machine machine(options, broker, "machine", 1);
    FedReader& reader = machine.readers.front();
    const Descriptor file(::open(machine.stage.path("synced").c_str(), O_WRONLY | O_CREAT | O_CLOEXEC, 0600));
    for (int run = 0; run < options.runs; ++run) {
        Samples syncs;
        Samples delays;
        for (int turn = 0; turn < 100; ++turn) {
            syncs.push_back(in_ms(bare_sync(file)));
            std::this_thread::sleep_for(rest);
            const TimePoint start = Clock::now();
            reader.send(1);
            test::MqttListener::Message arrival = listener.next();
            while (tag_in(arrival) != reader.reads_sent() - 1) {
                arrival = listener.next();
            }
            delays.push_back(in_ms(arrival.received - start));
            std::this_thread::sleep_for(rest);
        }
        report.add("Arrival to an MQTT subscriber: the disk's bare sync", median(syncs), "ms");
        report.add("Arrival to an MQTT subscriber: last byte to callback", median(delays), "ms");
        report.add("Arrival to an MQTT subscriber: beyond the sync", median(delays) - median(syncs), "ms", at_most(10));
    }
}

void measure_outage(const Options& options, Report& report) {
    test::Broker broker;
    test::MqttListener listener(broker.port(), all_arrivals);
    std::list<Machine> machines;
    std::vector<std::jthread> feeders;
    while (machines.size() < 20) {
        const std::string name = fmt::format("machine{}", machines.size());
        feeders.push_back(keep_arriving(machines.emplace_back(options, broker, name, 4)));
    }
    broker.stop();
    std::this_thread::sleep_for(30s);
    broker.start();
    const TimePoint back = Clock::now();
    std::this_thread::sleep_for(1s);
    std::ranges::for_each(feeders, &std::jthread::request_stop);
    feeders.clear();

    std::map<std::string, std::set<std::uint32_t>> awaited;
    std::size_t sent = 0;
    for (const Machine& machine : machines) {
        for (const FedReader& reader : machine.readers) {
            const auto tags = std::views::iota(0U, static_cast<std::uint32_t>(reader.reads_sent()));
            awaited[machine.arrivals_of(reader)].insert(tags.begin(), tags.end());
            sent += reader.reads_sent();
        }
    }
    std::size_t missing = sent;
    std::size_t early = 0;
    TimePoint last = back;
    while (missing > 0 && Clock::now() < last + test::patience) {
        for (const test::MqttListener::Message& arrival : listener.take(1s)) {
            std::set<std::uint32_t>& tags = awaited.at(arrival.topic);
            if (const auto tag = tag_in(arrival); tag && tags.contains(*tag)) {
                early += *tag != *tags.begin() ? 1 : 0;
                missing -= tags.erase(*tag);
                last = std::max(last, arrival.received);
            }
        }
    }
    report.add("Broker away for 30 s: arrivals at 80 readers", static_cast<double>(sent), "");
    report.add_losses("Broker away for 30 s: not delivered", static_cast<double>(missing));
    report.add_losses("Broker away for 30 s: delivered before an earlier one", static_cast<double>(early));
    report.add("Broker away for 30 s: from its return to the last delivery", in_ms(last - back) / 1000, "s");
}

}  // namespace rfidd::bench
