// AddPort with no hint, against simulators that are paced, and deaf at the wrong speed or parity.

#include <list>

#include <fmt/core.h>

#include "drivers/families.h"
#include "tools/bench/measures.h"

namespace rfidd::bench {
namespace {

struct Candidate {
    Candidate(const Family& kind, const LineSettings& settings)
        : family(kind),
          line(settings),
          simulator(std::string(kind.name),
                    {"--baud", std::to_string(line.baud), "--parity", std::string(name_of(line.parity))}) {}

    /// What has crossed the line at the reader's own settings.
    std::uint64_t bytes() {
        const auto status = simulator("status");
        return std::stoull(status.at("bytes-in")) - std::stoull(status.at("bytes-unheard")) +
               std::stoull(status.at("bytes-out"));
    }

    const Family& family;
    LineSettings line;
    Simulator simulator;
    Duration time{};
    Duration line_time{};
};

/// Adds all their ports at once, and notes how long each took.
void detect_all(Stage& stage, std::list<Candidate>& candidates, Report& report) {
    struct Call {
        Candidate* candidate;
        std::uint64_t bytes_before;
        test::Client::Pending reply;
    };
    std::list<Call> calls;
    for (Candidate& candidate : candidates) {
        calls.push_back({&candidate, candidate.bytes()});
    }
    int missed = 0;
    const TimePoint start = Clock::now();
    for (Call& call : calls) {
        call.reply =
            stage.client().begin(test::manager, "Manager.AddPort", {call.candidate->simulator.port(), Values()});
    }
    stage.client().wait_until("detection", [&] {
        calls.remove_if([&](const Call& call) {
            if (!*call.reply) {
                return false;
            }
            Candidate& found = *call.candidate;
            found.time = Clock::now() - start;
            found.line_time = found.line.time_for(found.bytes() - call.bytes_before);
            if (!(*call.reply)->ok()) {
                fmt::print(stderr, "{} at {}: {}\n", found.family.name, found.line.describe(), (*call.reply)->error);
                ++missed;
            }
            return true;
        });
        return calls.empty();
    });
    report.add_losses("Detection: readers not found", missed);
}

double seconds_to_detect(const Options& options, std::list<Candidate>& candidates, Report& report) {
    Stage stage(options);
    detect_all(stage, candidates, report);
    return in_ms(std::ranges::max_element(candidates, {}, &Candidate::time)->time) / 1000;
}

void at_factory_settings(const Options& options, Report& report) {
    std::list<Candidate> sixteen;
    for (const Family& family : families()) {
        std::list<Candidate> one;
        one.emplace_back(family, family.factory_line);
        report.add(fmt::format("Detection at factory settings, {}", family.name),
                   seconds_to_detect(options, one, report), "s", at_most(1));
    }
    while (sixteen.size() < 16) {
        const Family& family = families()[sixteen.size() % families().size()];
        sixteen.emplace_back(family, family.factory_line);
    }
    report.add("Detection at factory settings, 16 ports at once", seconds_to_detect(options, sixteen, report), "s",
               at_most(1));
}

/// Which setting is the worst depends on the order of the sweep, so all are tried, side by side.
void at_every_setting(const Options& options, Report& report) {
    std::list<Candidate> candidates;
    for (const Family& family : families()) {
        for (const std::uint32_t baud : family.baud_rates) {
            for (const Parity parity : family.parities) {
                candidates.emplace_back(family, LineSettings{baud, parity});
            }
        }
    }
    const auto add_worst = [&](std::string_view what, double limit, Duration (*time_of)(const Candidate&)) {
        for (const Family& family : families()) {
            Duration worst = Duration::min();
            for (const Candidate& each : candidates) {
                worst = &each.family == &family ? std::max(worst, time_of(each)) : worst;
            }
            report.add(fmt::format("{}, {}", what, family.name), in_ms(worst) / 1000, "s", at_most(limit));
        }
    };
    Stage stage(options);
    detect_all(stage, candidates, report);
    add_worst("Detection at the worst setting", 10, [](const Candidate& each) { return each.time; });
    // A known port is not swept, so only its speed matters: the factory's and the slowest.
    candidates.remove_if([](const Candidate& each) {
        const LineSettings slowest{std::ranges::min(each.family.baud_rates), each.family.factory_line.parity};
        return each.line != each.family.factory_line && each.line != slowest;
    });
    stage.restart_daemon();
    detect_all(stage, candidates, report);
    add_worst("Detection on a known port, less line time", 0.3,
              [](const Candidate& each) { return each.time - each.line_time; });
}

}  // namespace

void measure_detection(const Options& options, Report& report) {
    for (int run = 0; run < options.runs; ++run) {
        at_factory_settings(options, report);
        at_every_setting(options, report);
    }
}

}  // namespace rfidd::bench
