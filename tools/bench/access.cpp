// Dialogs with one simulated reader, on a line paced at its factory settings.

#include <csignal>
#include <sstream>

#include <fmt/core.h>

#include "drivers/families.h"
#include "tools/bench/measures.h"
#include "tools/bench/relay.h"
#include "tools/bench/subscriber.h"

namespace rfidd::bench {
namespace {

const std::string read_epc = "300833B2DDD9014000000001";

/// The quiet that the manual asks for between a reply and the next request.
Duration needed_pause(const Family& family) {
    return family.name == "iur" ? 5ms : 0ms;
}

/// A reader with one tag, which answers in every round.
struct Desk {
    Desk(const Options& options, const Family& family)
        : stage(options),
          simulator(
              std::string(family.name),
              Strings{"--tag", read_epc} + (family.name == "iur" ? Strings{"--set", "persistence-ms=0"} : Strings{})),
          port(open_tty(simulator.port(), family.factory_line)),
          path(stage.add_port(simulator.port(), {{"driver", std::string(family.name)}})) {}

    Duration read_tag(std::uint32_t word = 0) {
        const TimePoint start = Clock::now();
        stage.client().call(path, "Tags.Read", {read_epc, "user", word, 4U, Values()});
        return Clock::now() - start;
    }

    Stage stage;
    Simulator simulator;
    Descriptor port;  ///< Opened before the daemon locks it.
    std::string path;
};

struct Exchange {
    Bytes request;
    std::size_t reply_size = 0;
};

/// The frames of one tag read, from the daemon's own trace.
std::vector<Exchange> record_read(Desk& desk) {
    const Descriptor trace(static_cast<int>(desk.stage.client().call(desk.path, "Reader.Trace").integer()));
    desk.read_tag();
    const Bytes text = read_some(trace, 1s);
    std::istringstream lines(std::string(text.begin(), text.end()));
    std::vector<Exchange> exchanges;
    for (std::string line; std::getline(lines, line);) {
        if (line.starts_with('>')) {
            exchanges.push_back({parse_hex(line.substr(2))});
        } else if (line.starts_with('<')) {
            exchanges.at(exchanges.size() - 1).reply_size += parse_hex(line.substr(2)).size();
        }
    }
    return exchanges;
}

/// Sends the frames straight to the port, while the daemon is stopped.
Duration replay(Desk& desk, const std::vector<Exchange>& exchanges, Duration pause) {
    desk.stage.daemon().signal(SIGSTOP);
    std::this_thread::sleep_for(10ms);
    const TimePoint start = Clock::now();
    TimePoint replied = start - pause;
    for (const auto& [request, reply_size] : exchanges) {
        std::this_thread::sleep_until(replied + pause);
        write_all(desk.port, request);
        for (std::size_t received = 0; received < reply_size;) {
            const Bytes part = read_some(desk.port, 2s);
            if (part.empty()) {
                throw std::runtime_error("the replayed request " + to_hex(request) + " got a shorter reply");
            }
            received += part.size();
        }
        replied = Clock::now();
    }
    desk.stage.daemon().signal(SIGCONT);
    std::this_thread::sleep_for(10ms);
    return replied - start;
}

Samples intervals_ms(const Deliveries& deliveries) {
    Samples intervals;
    for (std::size_t i = 1; i < deliveries.size(); ++i) {
        intervals.push_back(in_ms(deliveries[i].time - deliveries[i - 1].time));
    }
    return intervals;
}

}  // namespace

void measure_tag_read(const Options& options, Report& report) {
    for (const Family& family : families()) {
        Desk desk(options, family);
        desk.read_tag();  // Only the first sets the reader up.
        const std::vector<Exchange> exchanges = record_read(desk);
        for (int run = 0; run < options.runs; ++run) {
            Samples straight;
            Samples through;
            for (const TimePoint end = Clock::now() + 1s; Clock::now() < end || through.size() < 5;) {
                straight.push_back(in_ms(replay(desk, exchanges, needed_pause(family))));
                through.push_back(in_ms(desk.read_tag()));
            }
            report.add(fmt::format("Tag read, {}: straight to the port", family.name), median(straight), "ms");
            report.add(fmt::format("Tag read, {}: added by D-Bus and rfidd", family.name),
                       median(through) - median(straight), "ms", at_most(1));
        }
    }
}

void measure_wire_bytes(const Options& options, Report& report) {
    constexpr double frame = 8;
    Desk desk(options, *find_family("indy"));
    const auto bytes_for = [&](std::uint32_t word) {
        const std::uint64_t before = desk.simulator.count("bytes-in");
        desk.read_tag(word);
        return static_cast<double>(desk.simulator.count("bytes-in") - before);
    };
    report.add("Bytes to an Indy: the first read", bytes_for(0), "B");
    for (std::uint32_t run = 0; std::cmp_less(run, options.runs); ++run) {
        // The line has no checksum, so the tag is read twice. Each time takes the command, and one register read that
        // shows a restart. A changed register is written and read back.
        report.add("Bytes to an Indy: the same read again", bytes_for(run % 2), "B", at_most(4 * frame));
        report.add("Bytes to an Indy: a read of another word", bytes_for((run + 1) % 2), "B", at_most(6 * frame));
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
                delays.push_back(in_ms(turnaround - needed_pause(family)));
            }
            report.add(fmt::format("Polling, {}: reply to next request", name), median(delays), "ms", at_most(1));
        }
    }
}

}  // namespace rfidd::bench
