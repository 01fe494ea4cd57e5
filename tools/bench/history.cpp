// Events on their way to the disk, and back.

#include <fmt/core.h>

#include "tools/bench/fed_reader.h"
#include "tools/bench/measures.h"

namespace rfidd::bench {
namespace {

constexpr std::size_t usual_history = 100'000;
constexpr std::size_t events_a_burst = 50'000;

/// Events a second, for each run.
struct HistoryRates {
    Samples stored;
    Samples replayed;
};

double per_second(std::size_t events, TimePoint start) {
    return static_cast<double>(events) / (in_ms(Clock::now() - start) / 1000);
}

/// Tags arrive and depart as fast as the daemon takes them. The subscriber gets an event only once it is committed.
double store_burst(FedReader& reader, Subscriber& subscriber) {
    constexpr std::size_t frame = 100;
    const TimePoint start = Clock::now();
    for (std::size_t events = 0; events < events_a_burst; events += 2 * frame) {
        reader.send(frame);
    }
    test::eventually("all events of a burst", [&] {
        reader.send(0);  // The last tags depart only after rounds without them.
        return subscriber.waiting(reader.path()) >= events_a_burst;
    });
    subscriber.take(reader.path());
    return per_second(events_a_burst, start);
}

/// With the history full, so that each event also costs the removal of one.
Samples store_rates(const Options& options, Stage& stage, std::size_t size) {
    Subscriber subscriber(stage.client(), {"arrived", "departed"});
    std::list<FedReader> readers = start_fed_readers(stage, subscriber, 1, FedReader::endless, 1ms);
    FedReader& reader = readers.front();
    for (std::size_t events = 0; events < size; events += events_a_burst) {
        store_burst(reader, subscriber);
    }
    Samples rates(options.runs);
    std::ranges::generate(rates, [&] { return store_burst(reader, subscriber); });
    return rates;
}

double replay_rate(Stage& stage, std::size_t size) {
    const TimePoint start = Clock::now();
    test::Subscription replay(stage.client(), {{"after", ""}, {"follow", false}});
    std::size_t events = 0;
    while (replay.next_line()) {
        ++events;
    }
    if (events < size) {
        throw std::runtime_error(fmt::format("a history of {} events gave only {}", size, events));
    }
    return per_second(events, start);
}

HistoryRates history_rates(const Options& options, std::size_t size) {
    Stage stage(options, fmt::format("broadcast-reads = false\n[history]\nstore = true\nmax-events = {}\n", size));
    HistoryRates rates{store_rates(options, stage, size), Samples(options.runs)};
    stage.require_stored_history();
    stage.restart_daemon();  // Whatever it replays is from the file.
    std::ranges::generate(rates.replayed, [&] { return replay_rate(stage, size); });
    return rates;
}

}  // namespace

void measure_history(const Options& options, Report& report) {
    const HistoryRates small = history_rates(options, usual_history);
    const HistoryRates large = history_rates(options, 10 * usual_history);
    const auto compare = [&](std::string_view what, Samples HistoryRates::* rates, Target target) {
        for (int run = 0; run < options.runs; ++run) {
            const double usual = (small.*rates)[run];
            const double tenfold = (large.*rates)[run];
            report.add(fmt::format("{} with a history of {}", what, usual_history), usual, "events/s", target);
            report.add(fmt::format("{} with a history of {}", what, 10 * usual_history), tenfold, "events/s", target);
            // No slower, with a tenth allowed for noise.
            report.add(fmt::format("{} with ten times the history: ratio of times", what), usual / tenfold, "×",
                       at_most(1.1));
        }
    };
    compare("Stored", &HistoryRates::stored, at_least(5'000));
    compare("Replayed", &HistoryRates::replayed, at_least(100'000));
}

}  // namespace rfidd::bench
