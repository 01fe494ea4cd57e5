// Dialogs with one simulated reader, on a line paced at its factory settings.

#include <fmt/core.h>

#include "drivers/families.h"
#include "tools/bench/bare_reader.h"
#include "tools/bench/measures.h"
#include "tools/bench/relay.h"
#include "tools/bench/subscriber.h"

namespace rfidd::bench {
namespace {

const std::string read_epc = "300833B2DDD9014000000001";

/// A reader with one tag, which answers in every round.
struct Desk {
    Desk(const Options& options, const Family& family)
        : stage(options),
          simulator(
              std::string(family.name),
              Strings{"--tag", read_epc} + (family.name == "iur" ? Strings{"--set", "persistence-ms=0"} : Strings{})),
          path(stage.add_port(simulator.port(), {{"driver", std::string(family.name)}})) {}

    Duration read_tag() {
        const TimePoint start = Clock::now();
        stage.client().call(path, "Tags.Read", {read_epc, "user", 0U, 4U, Values()});
        return Clock::now() - start;
    }

    Stage stage;
    Simulator simulator;
    std::string path;
};

Samples intervals_ms(const Deliveries& deliveries) {
    Samples intervals;
    for (std::size_t i = 1; i < deliveries.size(); ++i) {
        intervals.push_back(in_ms(deliveries[i].time - deliveries[i - 1].time));
    }
    return intervals;
}

}  // namespace

void measure_wire_bytes(const Options& options, Report& report) {
    constexpr double frame = 8;
    Desk desk(options, *find_family("indy"));
    const Values by_tid{{"tid", desk.simulator.tag(read_epc, "tid")}};
    const auto bytes_for = [&](std::uint32_t word, const std::string& epc = {}) {
        const std::uint64_t before = desk.simulator.count("bytes-in");
        desk.stage.client().call(desk.path, "Tags.Read", {epc, "user", word, 4U, epc.empty() ? by_tid : Values()});
        return static_cast<double>(desk.simulator.count("bytes-in") - before);
    };
    report.add("Bytes to an Indy: the first read by EPC", bytes_for(0, read_epc), "B");
    report.add("Bytes to an Indy: the same again, with its search", bytes_for(0, read_epc), "B");
    bytes_for(0);
    for (std::uint32_t run = 0; std::cmp_less(run, options.runs); ++run) {
        // The line has no checksum, so the tag is read twice. Each time takes the command, and one register read that
        // shows a restart. A changed register is written and read back.
        report.add("Bytes to an Indy: the same read by TID again", bytes_for(run % 2), "B", at_most(4 * frame));
        report.add("Bytes to an Indy: a read by TID of another word", bytes_for((run + 1) % 2), "B",
                   at_most(6 * frame));
    }
}

void measure_gap(const Options& options, Report& report) {
    for (const Family& family : families()) {
        Desk desk(options, family);
        Subscriber subscriber(desk.stage.address());
        desk.read_tag();
        const double own_time = median({in_ms(desk.read_tag()), in_ms(desk.read_tag()), in_ms(desk.read_tag())});
        desk.stage.start_inventory(desk.path);
        std::this_thread::sleep_for(700ms);
        const double usual = median(intervals_ms(subscriber.take(desk.path)));
        for (int run = 0; run < options.runs; ++run) {
            subscriber.take(desk.path);
            subscriber.await(desk.path, 1);
            desk.read_tag();
            std::this_thread::sleep_for(400ms);
            const double gap = std::ranges::max(intervals_ms(subscriber.take(desk.path))) - usual;
            report.add(fmt::format("Inventory gap, {}: beyond the read's own time", family.name), gap - own_time, "ms",
                       at_most(50));
        }
    }
}

void measure_polling(const Options& options, Report& report) {
    for (const std::string name : {"iur", "ex10"}) {
        const Family& family = *find_family(name);
        Stage stage(options);
        const Subscriber subscriber(stage.address());
        const Simulator simulator(name, {"--tags", "3"});
        Relay relay(simulator.port(), family.factory_line);
        stage.start_inventory(stage.add_port(relay.pty().path, {{"driver", name}}));
        std::this_thread::sleep_for(300ms);
        for (int run = 0; run < options.runs; ++run) {
            relay.take_turnarounds();
            std::this_thread::sleep_for(1200ms);
            Samples delays;
            for (const Duration turnaround : relay.take_turnarounds()) {
                delays.push_back(in_ms(turnaround - needed_pause(name)));
            }
            report.add(fmt::format("Polling, {}: reply to next request", name), median(delays), "ms", at_most(1));
        }
    }
}

}  // namespace rfidd::bench
