// Repeated reads and verified writes through the daemon, against the reader's bare commands, on a paced line.

#include <array>
#include <limits>

#include <fmt/core.h>

#include "drivers/families.h"
#include "tools/bench/bare_reader.h"
#include "tools/bench/measures.h"

namespace rfidd::bench {
namespace {

constexpr Duration adapter_latency = 16ms;
constexpr int crowd_size = 250;
constexpr double crowd_target = 1.5;

struct TagOperation {
    const char* label;
    bool writes;
    bool by_epc;
    bool by_tid;
    /// The NUR's targets; 0 for none.
    double most_exchanges = 0;
    double most_floors = 0;
};

constexpr auto tag_operations = std::to_array<TagOperation>({
    {"read by EPC", false, true, false, 4, 4},
    {"write by EPC", true, true, false, 6, 3},
    {"read by TID", false, false, true, 2, 1.5},
    {"write by TID", true, false, true, 3, 1.5},
    {"read by both", false, true, true},
    {"write by both", true, true, true},
});

/// The daemon's refusal, as opposed to a fault of the benchmark.
struct CallFailed : std::runtime_error {
    using std::runtime_error::runtime_error;
};

/// The median of at least three, and of as many as fit 200 ms; but a slow operation is not waited for thrice.
double typical_ms(const std::function<Duration()>& operate) {
    Samples times;
    const TimePoint start = Clock::now();
    do {
        times.push_back(in_ms(operate()));
    } while (Clock::now() - start < (times.size() < 3 ? 2s : 200ms));
    return median(times);
}

/// A reader behind the daemon, and one operation that has been done once, since the first may set the reader up.
class ServedReader {
public:
    ServedReader(const Options& options, const Family& family, const TagOperation& operation, Duration latency,
                 int other_tags)
        : operation_(operation),
          pause_(needed_pause(family.name)),
          simulator_(std::string(family.name),
                     sample::options(latency) + Strings{"--tags", std::to_string(other_tags)}),
          stage_(options),
          path_(stage_.add_port(simulator_.port(), {{"driver", std::string(family.name)}})) {
        operate();
        frames_.clear();
    }

    Duration operate() {
        const std::string epc = operation_.by_epc ? sample::epc : "";
        const Values options = operation_.by_tid ? Values{{"tid", sample::tid}} : Values();
        const std::string data = fmt::format("{0:04X}{0:04X}", ++turn_);
        const std::uint64_t before = simulator_.count("frames");
        std::this_thread::sleep_for(pause_);
        const TimePoint start = Clock::now();
        const test::Message reply =
            operation_.writes
                ? stage_.client().try_call(path_, "Tags.Write", {epc, "user", sample::write_word, data, options})
                : stage_.client().try_call(path_, "Tags.Read",
                                           {epc, "user", sample::read_word, sample::read_count, options});
        const Duration time = Clock::now() - start;
        frames_.push_back(static_cast<double>(simulator_.count("frames") - before));
        if (!reply.ok()) {
            throw CallFailed(reply.error);
        }
        if (operation_.writes ? !simulator_.tag("sample", "user").ends_with(data) : reply.text() != sample::read_data) {
            throw std::runtime_error(fmt::format("a {} succeeded, but the tag says otherwise", operation_.label));
        }
        return time;
    }

    double frames() const { return median(frames_); }

private:
    TagOperation operation_;
    Duration pause_;
    Simulator simulator_;
    Stage stage_;
    std::string path_;
    std::uint16_t turn_ = 0;
    Samples frames_;
};

/// One operation on one family: its line of the table, and the rows of its targets.
struct AccessLine {
    const Options& options;
    Report& report;
    const Family& family;
    const TagOperation& operation;

    void add(const std::string& what, double value, const std::string& unit, double most) const {
        report.add(fmt::format("Tag {}, {}: {}", operation.label, family.name, what), value, unit, at_most(most));
    }

    /// Gives the time, and the frames that the reader got.
    std::pair<double, double> against_floor(Duration latency, std::string& cells) const {
        BareReader bare(family, latency, operation.writes, operation.by_tid);
        ServedReader served(options, family, operation, latency, 0);
        Samples floors;
        Samples times;
        for (int run = 0; run < options.runs; ++run) {
            floors.push_back(typical_ms([&] { return bare.operate(); }));
            times.push_back(typical_ms([&] { return served.operate(); }));
            if (has_targets()) {
                add(latency == 0ms ? "against the floor" : "against the floor, behind an adapter",
                    times.back() / floors.back(), "×", operation.most_floors);
            }
        }
        cells += fmt::format(" {:>6.1f} | {:>6.1f} | {:>6.2f} |", median(floors), median(times),
                             median(times) / median(floors));
        return {median(times), served.frames()};
    }

    std::string in_crowd(double time_alone) const {
        Samples ratios;
        std::string cell;
        try {
            ServedReader served(options, family, operation, 0ms, crowd_size);
            for (int run = 0; run < options.runs; ++run) {
                ratios.push_back(typical_ms([&] { return served.operate(); }) / time_alone);
            }
            cell = fmt::format("{:.2f}", median(ratios));
        } catch (const CallFailed& failure) {
            ratios = {std::numeric_limits<double>::infinity()};
            cell = failure.what();
        }
        for (const double ratio : has_select(family) ? ratios : Samples()) {
            add(fmt::format("among {} others, against alone", crowd_size), ratio, "×", crowd_target);
        }
        return cell;
    }

    std::string take() const {
        std::string cells;
        const auto [time, frames] = against_floor(0ms, cells);
        against_floor(adapter_latency, cells);
        if (has_targets()) {
            add("exchanges", frames, "", operation.most_exchanges);
        }
        const std::string exchanges = fmt::format("{}{}", frames, family.name == "indy" ? " frames" : "");
        return fmt::format("| {:<19} | {:>10} |{} {:>9} |\n", fmt::format("{}, {}", family.name, operation.label),
                           exchanges, cells, operation.by_tid ? "" : in_crowd(time));
    }

    bool has_targets() const { return family.name == "nur" && operation.most_floors > 0; }
    static bool has_select(const Family& candidate) { return candidate.name != "ex10"; }
};

}  // namespace

void measure_tag_access(const Options& options, Report& report) {
    std::string table = fmt::format(
        "\nTag access, in ms. Writes are verified. The columns with + have {0} ms of adapter latency. The last is the\n"
        "time among {1} other tags, against the time alone.\n\n"
        "| Operation           |  Exchanges |  Floor |   Time |  Ratio | +Floor |  +Time | +Ratio | Among {1} |\n"
        "| ---                 |        --: |    --: |    --: |    --: |    --: |    --: |    --: |       --: |\n",
        adapter_latency / 1ms, crowd_size);
    for (const Family& family : families()) {
        for (const TagOperation& operation : tag_operations) {
            try {
                table += !operation.by_tid || AccessLine::has_select(family)
                             ? AccessLine{options, report, family, operation}.take()
                             : "";
            } catch (const CallFailed& failure) {
                throw std::runtime_error(fmt::format("{}, {}: {}", family.name, operation.label, failure.what()));
            }
        }
    }
    report.attach(table);
}

}  // namespace rfidd::bench
