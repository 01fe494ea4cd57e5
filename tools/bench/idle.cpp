// A daemon that nobody asks for anything.

#include <list>
#include <thread>

#include <fmt/core.h>

#include "drivers/families.h"
#include "tools/bench/measures.h"

namespace rfidd::bench {
namespace {

/// Each time that one of its threads has gone to sleep.
double wake_ups(Stage& stage) {
    constexpr std::string_view field = "\nvoluntary_ctxt_switches:";
    double count = 0;
    for (const auto& task : std::filesystem::directory_iterator(fmt::format("/proc/{}/task", stage.daemon().pid()))) {
        const std::string status = test::read_file(task.path() / "status");
        count += std::stod(status.substr(status.find(field) + field.size()));
    }
    return count;
}

/// A daemon with a paced reader of each of these families.
struct Idler {
    Idler(const Options& options, std::string name, std::span<const Family> kinds)
        : label(std::move(name)), stage(options) {
        for (const Family& family : kinds) {
            const std::string driver(family.name);
            stage.add_port(simulators.emplace_back(driver, Strings{"--tags", "3"}).port(), {{"driver", driver}});
        }
    }

    std::string label;
    Stage stage;
    std::list<Simulator> simulators;
    double wake_ups_before = 0;
};

}  // namespace

void measure_idle(const Options& options, Report& report) {
    // A multiple of every driver's ping interval. That is long, so the runs go side by side.
    constexpr auto window = 15s;
    std::list<Idler> idlers;
    for (int run = 0; run < options.runs; ++run) {
        idlers.emplace_back(options, "no reader", std::span<const Family>());
        for (const Family& family : families()) {
            idlers.emplace_back(options, fmt::format("one {}", family.name), std::span(&family, 1));
        }
        idlers.emplace_back(options, fmt::format("{} readers", families().size()), families());
    }
    std::this_thread::sleep_for(500ms);
    for (Idler& idler : idlers) {
        idler.wake_ups_before = wake_ups(idler.stage);
    }
    std::this_thread::sleep_for(window);
    for (Idler& idler : idlers) {
        const std::size_t readers = idler.simulators.size();
        report.add(fmt::format("Idle, {}: wake-ups", idler.label),
                   (wake_ups(idler.stage) - idler.wake_ups_before) / (window / 1s), "/s",
                   at_most(static_cast<double>(readers)));
        if (readers > 1) {
            const auto kibibytes = static_cast<double>(idler.stage.daemon().status_field("VmRSS"));
            report.add(fmt::format("Idle, {}: resident", idler.label), kibibytes * 1024 / 1e6, "MB", at_most(12));
        }
    }
}

}  // namespace rfidd::bench
