// What a client notices of another's 20 s scan, on a line paced at the reader's factory settings.

#include <future>
#include <list>
#include <random>
#include <thread>

#include <fmt/core.h>

#include "drivers/families.h"
#include "tools/bench/measures.h"

namespace rfidd::bench {
namespace {

constexpr Duration pulse_length = 200ms;
constexpr double pulse_target_ms = 30;
constexpr double read_target_ms = 150;

/// One reader with five tags, and what was measured on it.
class SharedDesk {
public:
    SharedDesk(const Options& options, std::string_view family)
        : family_(family),
          stage_(options),
          simulator_(family_, {"--tag", epc, "--tags", "4"}),
          path_(stage_.add_port(simulator_.port(), {{"driver", family_}})) {}

    void measure() {
        read_ms();  // The first may set the reader up.
        const double own_time = median({read_ms(), read_ms(), read_ms()});
        double allowance = read_target_ms;
        if (family_ == "ex10") {
            const double inventory = median({inventory_ms(), inventory_ms(), inventory_ms()});
            figures_.push_back({"Beside a scan, ex10: one inventory", inventory});
            allowance += std::round(inventory);
        }
        beside_a_scan("a scan", own_time, at_most(allowance));
        stage_.start_inventory(path_);
        // Here a read may also have to wait for a slice of the inventory.
        beside_a_scan("scan and inventory", own_time, std::nullopt);
    }

    void add_to(Report& report) const {
        for (const auto& [label, milliseconds, target] : figures_) {
            report.add(label, milliseconds, "ms", target);
        }
    }

private:
    static constexpr const char* epc = "300833B2DDD9014000000001";

    struct Figure {
        std::string label;
        double milliseconds = 0;
        std::optional<Target> target{};
    };

    void beside_a_scan(std::string_view what, double own_time, std::optional<Target> target) {
        test::Client scanner(stage_.address(), false);
        const auto scan = scanner.begin(path_, "Inventory.Scan", {Values{{"duration-ms", 20'000}}});
        scanner.property(test::manager, "Manager.Version");

        figures_.push_back({fmt::format("Beside {}, {}: worst wait of a read", what, family_),
                            worst_within(9s, [&] { return read_ms() - own_time; }), target});
        if (family_ == "nur" || family_ == "iur") {
            figures_.push_back({fmt::format("Beside {}, {}: worst error of a pulse", what, family_),
                                worst_within(6s, [&] { return pulse_error_ms(); }), at_most(pulse_target_ms)});
        }
        scanner.property(test::manager, "Manager.Version");
        if (scan->has_value()) {
            throw std::runtime_error(fmt::format("{}: the scan ended before the calls beside it", family_));
        }
    }

    /// The samples are taken at random moments.
    double worst_within(Duration time, const std::function<double()>& sample) {
        Samples samples;
        for (const TimePoint end = Clock::now() + time; Clock::now() < end;) {
            std::this_thread::sleep_for(random_() % 200'000 * 1us);
            samples.push_back(sample());
        }
        return std::ranges::max(samples);
    }

    double call_ms(const std::string& member, const test::Client::Arguments& arguments) {
        const TimePoint start = Clock::now();
        stage_.client().call(path_, member, arguments);
        return in_ms(Clock::now() - start);
    }
    double read_ms() { return call_ms("Tags.Read", {epc, "user", 0U, 4U, Values()}); }
    double inventory_ms() { return call_ms("Inventory.Scan", {Values{{"duration-ms", 1}}}); }

    /// Early counts as much as late.
    double pulse_error_ms() {
        const bool nur = family_ == "nur";
        const Values options{{"duration-ms", pulse_length / 1ms}};
        stage_.client().call(path_, "Gpio.SetPin", {nur ? "gpio3" : "out1", true, options});
        simulator_(nur ? "wait outputs=0000" : "wait out1=off");
        return std::abs((static_cast<double>(simulator_.count("pulse-us")) / 1000) - in_ms(pulse_length));
    }

    std::string family_;
    Stage stage_;
    Simulator simulator_;
    std::string path_;
    std::minstd_rand random_{std::random_device()()};
    std::vector<Figure> figures_;
};

}  // namespace

/// The families run side by side, since each mostly waits for its line.
void measure_sharing(const Options& options, Report& report) {
    for (int run = 0; run < options.runs; ++run) {
        std::list<SharedDesk> desks;
        for (const Family& family : families()) {
            desks.emplace_back(options, family.name);
        }
        std::vector<std::future<void>> measuring;
        std::ranges::transform(desks, std::back_inserter(measuring), [](SharedDesk& desk) {
            return std::async(std::launch::async, &SharedDesk::measure, &desk);
        });
        std::ranges::for_each(measuring, &std::future<void>::get);
        for (const SharedDesk& desk : desks) {
            desk.add_to(report);
        }
    }
}

}  // namespace rfidd::bench
