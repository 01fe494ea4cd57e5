// Reads on their way from the line to a subscriber.

#include <algorithm>
#include <future>

#include <fmt/core.h>

#include "tools/bench/fed_reader.h"
#include "tools/bench/floor.h"
#include "tools/bench/measures.h"

namespace rfidd::bench {
namespace {

constexpr std::size_t batch = 50;
/// Longer than the daemon holds reads back, so that each frame becomes a signal of its own.
constexpr Duration batch_period = 12ms;
constexpr int batches_a_run = 100;

constexpr std::uint32_t usual_tags = 200;
constexpr std::size_t busy_frame = 15;
constexpr Duration busy_period = 10ms;
constexpr Duration call_period = 200ms;

void repeat(int times, Duration period, const std::function<void()>& action) {
    TimePoint next = Clock::now();
    for (int done = 0; done < times; ++done) {
        action();
        std::this_thread::sleep_until(next += period);
    }
}

/// By default 1,500 reads a second from each reader, their frames evenly spread. Gives the number of reads.
double keep_busy(std::list<FedReader>& readers, Duration length, std::size_t frame = busy_frame) {
    const auto frames = static_cast<int>(length / busy_period * std::ssize(readers));
    auto next = readers.begin();
    repeat(frames, busy_period / std::ssize(readers), [&] {
        next->send(frame);
        next = std::next(next) == readers.end() ? readers.begin() : std::next(next);
    });
    return frames * static_cast<double>(frame);
}

FedReader::Outcome settle_all(std::list<FedReader>& readers, Subscriber& subscriber) {
    FedReader::Outcome sum;
    for (FedReader& reader : readers) {
        const FedReader::Outcome each = reader.settle(subscriber, sum.lost > 0 ? 0s : Subscriber::usual_patience);
        sum.lost += each.lost;
        sum.signals += each.signals;
        sum.delays_us.insert(sum.delays_us.end(), each.delays_us.begin(), each.delays_us.end());
    }
    return sum;
}

/// Takes the tags away, and gives how many reads never came, of the simulator's count plus `offset`.
double settle(Simulator& simulator, Subscriber& subscriber, const std::string& path, std::int64_t offset = 0) {
    simulator("clear");
    std::this_thread::sleep_for(200ms);
    return subscriber.await(path, simulator.count("reads-sent") + offset);
}

/// How reads leave the daemon.
enum class Outlet { Signals, Socket };

/// A daemon with fed readers, and all their tags present.
struct FedStage {
    FedStage(const Options& options, std::size_t count, std::uint32_t tags, Outlet outlet = Outlet::Signals)
        : stage(options, outlet == Outlet::Socket ? "broadcast-reads = false" : ""),
          subscriber(outlet == Outlet::Socket ? Subscriber(stage.client(), {"read"}) : Subscriber(stage.address())),
          readers(start_fed_readers(stage, subscriber, count, tags)) {
        repeat(static_cast<int>(tags / 100), 2ms,
               [this] { std::ranges::for_each(readers, [](FedReader& reader) { reader.send(100); }); });
        settle_all(readers, subscriber);
    }

    /// The daemon's CPU time for each read, in µs. `feed` gives their number.
    double cost_of(const std::function<double()>& feed) {
        const Duration before = stage.daemon_cpu();
        const double reads = feed();
        if (settle_all(readers, subscriber).lost != 0) {
            throw std::runtime_error("reads were lost, so their cost is not known");
        }
        return in_us(stage.daemon_cpu() - before) / reads;
    }

    double cost_in_batches() {
        return cost_of([this] {
            repeat(batches_a_run, batch_period, [this] { readers.front().send(batch); });
            return double{batches_a_run * batch};
        });
    }

    Stage stage;
    Subscriber subscriber;
    std::list<FedReader> readers;
};

/// Reads a second, from the first of these signals to the last.
double rate_between(const Deliveries& deliveries, TimePoint from, TimePoint to) {
    const auto first = std::ranges::lower_bound(deliveries, from, {}, &Delivery::time);
    const auto end = std::ranges::lower_bound(deliveries, to, {}, &Delivery::time);
    if (end - first < 2) {
        return 0;
    }
    double reads = 0;
    std::for_each(first + 1, end, [&](const Delivery& each) { reads += static_cast<double>(each.reads); });
    return reads / (in_ms((end - 1)->time - first->time) / 1000);
}

void measure_stream(const Options& options, Report& report, const std::string& family, std::uint32_t baud,
                    std::size_t bytes_a_read) {
    // Twice the Indy driver's dwell, so that a run has its share of the restarts.
    constexpr Duration window = 3s;
    Stage stage(options);
    Subscriber subscriber(stage.address());
    Simulator simulator(family, {"--baud", std::to_string(baud), "--tags", "200", "--read-rate", "0"});
    const std::string path = stage.add_port(simulator.port(), {{"driver", family}, {"baud", baud}});
    stage.start_inventory(path);
    const TimePoint start = Clock::now() + 300ms;
    std::this_thread::sleep_until(start + (options.runs * window));
    const double lost = settle(simulator, subscriber, path);
    const Deliveries deliveries = subscriber.take(path);
    const double most = 1000 / in_ms(LineSettings{baud}.time_for(bytes_a_read));
    const std::string label = fmt::format("{} at {} baud", family, baud);
    for (int run = 0; run < options.runs; ++run) {
        const double rate = rate_between(deliveries, start + (run * window), start + ((run + 1) * window));
        report.add(label + ": delivered", rate, "reads/s");
        report.add(label + ": of what the line carries", 100 * rate / most, "%", at_least(99));
    }
    report.add_losses(label + ": reads lost", lost);
}

/// Reads the tag so many times, and gives the longest that it took.
Duration slowest_call(Stage& stage, const std::string& path, const std::string& epc, int calls) {
    Duration slowest{};
    repeat(calls, call_period, [&] {
        const TimePoint start = Clock::now();
        stage.client().call(path, "Tags.Read", {epc, "user", 0U, 4U, Values()});
        slowest = std::max(slowest, Clock::now() - start);
    });
    return slowest;
}

void compare_cost(const Options& options, Report& report, Outlet outlet, const std::string& label, Target ratio) {
    FedStage fed(options, 1, usual_tags, outlet);
    BareEmitter bare(fed.stage.address());
    for (int run = 0; run < options.runs; ++run) {
        const Duration before = read_clock(CLOCK_THREAD_CPUTIME_ID);
        repeat(batches_a_run, batch_period, [&] { bare.emit(batch); });
        const double floor = in_us(read_clock(CLOCK_THREAD_CPUTIME_ID) - before) / (batches_a_run * batch);
        const double cost = fed.cost_in_batches();
        report.add(label + ": bare sd-bus", floor, "µs");
        report.add(label + ": rfidd", cost, "µs");
        report.add(label + ": ratio", cost / floor, "×", ratio);
    }
}

}  // namespace

void measure_cost(const Options& options, Report& report) {
    compare_cost(options, report, Outlet::Signals, "CPU for a read in batches of 50", at_most(2));
}

void measure_line_rate(const Options& options, Report& report) {
    // The size of a read with a 96-bit EPC. All else on the line, NUR's frame headers too, counts against the daemon.
    measure_stream(options, report, "nur", 1'500'000, 25);
    measure_stream(options, report, "indy", 115'200, 36);
    measure_stream(options, report, "mercury", 921'600, 38);
}

void measure_load(const Options& options, Report& report) {
    constexpr Duration length = 3s;
    constexpr int calls = length / call_period;
    const std::string epc = to_hex(epc_of(0));
    Stage stage(options);
    Subscriber subscriber(stage.address());
    // The reader that is called has to answer, so it stays a simulator.
    Simulator simulator("nur", {"--no-pace", "--read-rate", "1500", "--tags", "14", "--tag", epc});
    const std::string called = stage.add_port(simulator.port(), {{"driver", "nur"}});
    slowest_call(stage, called, epc, 1);
    // The first call reads a tag to learn how the reader counts rounds, and no inventory runs yet to overhear that.
    const auto before_inventory = static_cast<std::int64_t>(simulator.count("reads-sent"));
    std::list<FedReader> readers = start_fed_readers(stage, subscriber, 63, usual_tags);
    stage.start_inventory(called);
    keep_busy(readers, 300ms);
    settle_all(readers, subscriber);
    for (int run = 0; run < options.runs; ++run) {
        const TimePoint start = Clock::now();
        const Duration cpu_before = stage.daemon_cpu();
        const std::size_t simulated_before = subscriber.waiting(called);
        auto call = std::async(std::launch::async, [&] { return slowest_call(stage, called, epc, calls); });
        const double reads =
            keep_busy(readers, length) + static_cast<double>(subscriber.waiting(called) - simulated_before);
        const double elapsed = in_ms(Clock::now() - start);
        const double cpu = in_ms(stage.daemon_cpu() - cpu_before);
        const FedReader::Outcome outcome = settle_all(readers, subscriber);
        report.add("64 readers: load", 1000 * reads / elapsed, "reads/s");
        report.add_losses("64 readers: reads lost", outcome.lost);
        report.add("64 readers: rfidd's share of a core", 100 * cpu / elapsed, "%", at_most(50));
        report.add("64 readers: slowest Tags.Read on one", in_ms(call.get()), "ms", at_most(50));
        report.add("64 readers: last byte to callback, 99th percentile", percentile(outcome.delays_us, 99) / 1000, "ms",
                   at_most(20));
    }
    // The inventory overhears the one answer by which each call finds its tag, and the simulator does not count that.
    const auto overheard = std::int64_t{options.runs} * calls;
    report.add_losses("64 readers: reads lost", settle(simulator, subscriber, called, overheard - before_inventory));
}

void measure_latency(const Options& options, Report& report) {
    // The three take turns, so that each finds the machine equally cold, and the reader is quiet for 15 ms.
    constexpr Duration rest = 5ms;
    FedStage fed(options, 1, usual_tags);
    FedReader& reader = fed.readers.front();
    BareEmitter bare(fed.stage.address());
    BareHop hop;
    for (int run = 0; run < options.runs; ++run) {
        Samples hops;
        Samples signals;
        for (int turn = 0; turn < 100; ++turn) {
            hops.push_back(in_us(hop.measure(Clock::now() + rest)));
            const TimePoint start = Clock::now();
            bare.emit(1);
            std::this_thread::sleep_for(rest);
            fed.subscriber.await(BareEmitter::path, 1);
            signals.push_back(in_us(fed.subscriber.take(BareEmitter::path).at(0).time - start));
            reader.send(1);
            std::this_thread::sleep_for(rest);
        }
        const double delay = median(reader.settle(fed.subscriber).delays_us);
        report.add("Quiet reader: bare pty hop", median(hops), "µs");
        report.add("Quiet reader: bare signal", median(signals), "µs");
        report.add("Quiet reader: last byte to callback", delay, "µs");
        report.add("Quiet reader: ratio", delay / (median(hops) + median(signals)), "×", at_most(2));
    }
}

void measure_scaling(const Options& options, Report& report) {
    const auto compare = [&](std::string_view what, std::size_t few, const std::function<Samples(std::size_t)>& costs) {
        const Samples small = costs(few);
        const Samples large = costs(10 * few);
        for (int run = 0; run < options.runs; ++run) {
            report.add(fmt::format("CPU for a read with {} {}", few, what), small[run], "µs");
            report.add(fmt::format("CPU for a read with {} {}", 10 * few, what), large[run], "µs");
            report.add(fmt::format("Ten times the {}: ratio", what), large[run] / small[run], "×", at_most(1.5));
        }
    };
    compare("readers", 6, [&](std::size_t count) {
        FedStage fed(options, count, usual_tags);
        Samples costs(options.runs);
        std::ranges::generate(costs, [&] { return fed.cost_of([&] { return keep_busy(fed.readers, 1s); }); });
        return costs;
    });
    compare("tags present", 4'000, [&](std::size_t count) {
        FedStage fed(options, 1, static_cast<std::uint32_t>(count));
        Samples costs(options.runs);
        std::ranges::generate(costs, [&] { return fed.cost_in_batches(); });
        return costs;
    });
}

void measure_socket_cost(const Options& options, Report& report) {
    compare_cost(options, report, Outlet::Socket, "CPU for a read to a socket", at_most(0.6));
}

void measure_socket_load(const Options& options, Report& report) {
    FedStage fed(options, 64, usual_tags, Outlet::Socket);
    for (int run = 0; run < options.runs; ++run) {
        const TimePoint start = Clock::now();
        const Duration cpu_before = fed.stage.daemon_cpu();
        const double reads = keep_busy(fed.readers, 3s, 2 * busy_frame);
        const double elapsed = in_ms(Clock::now() - start);
        const double cpu = in_ms(fed.stage.daemon_cpu() - cpu_before);
        // A daemon that is too slow holds up the feeder, and would lose nothing.
        report.add("64 readers to a socket: load", 1000 * reads / elapsed, "reads/s", at_least(190'000));
        report.add_losses("64 readers to a socket: reads lost", settle_all(fed.readers, fed.subscriber).lost);
        report.add("64 readers to a socket: rfidd's share of a core", 100 * cpu / elapsed, "%", at_most(50));
    }
}

}  // namespace rfidd::bench
