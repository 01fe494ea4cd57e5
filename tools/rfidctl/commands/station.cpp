#include <algorithm>
#include <limits>
#include <numeric>
#include <set>

#include "base/text.h"
#include "tools/rfidctl/limit.h"
#include "tools/rfidctl/picture.h"
#include "tools/rfidctl/subscription.h"
#include "tools/rfidctl/table.h"

namespace rfidd::ctl {
namespace {

using Stations = std::vector<StationInfo>;

constexpr std::string_view how_to_add_station = "Add a [[station]] section to the configuration; see rfidd.toml(5).";
constexpr auto look_again_every = 1s;
/// The rows of a picture that are not a tag's, and the cursor's.
constexpr std::size_t rows_around_tags = 8;

void list_stations(Context& context) {
    const Stations stations = StationInfo::all(context.bus());
    Value::Rows rows;
    std::ranges::transform(stations, std::back_inserter(rows), &StationInfo::properties);
    if (context.printed_json(rows)) {
        return;
    }
    if (stations.empty()) {
        return print_line(fmt::format("No station. {}", how_to_add_station));
    }
    using enum Table::Fit;
    Table table({{"STATION"}, {"OUTSIDE", Wrap}, {"INSIDE", Wrap}, {"ANTENNAS", Wrap}, {"STATE"}});
    for (const StationInfo& station : stations) {
        table.add({station.name(),
                   join(station.outside()),
                   join(station.inside()),
                   station.has_sides() ? "" : join(station.antennas()),
                   {station.state(), station.is_degraded() ? Style::Bad : Style::Good}});
    }
    table.print();
    for (const StationInfo& station : stations) {
        if (!station.reason().empty()) {
            print_lines(wrap(station.name() + ": " + station.reason(), Screen::current().columns));
        }
    }
}

Value::Texts names_of(const Stations& stations) {
    Value::Texts names;
    std::ranges::transform(stations, std::back_inserter(names), &StationInfo::name);
    return names;
}

/// All of them, if there is no name.
Stations only_named(Stations stations, const Value::Texts& names) {
    std::erase_if(stations,
                  [&](const auto& each) { return !names.empty() && !std::ranges::count(names, each.name()); });
    return stations;
}

/// At least one.
Stations named_stations(Context& context) {
    const Stations all = StationInfo::all(context.bus());
    if (all.empty()) {
        throw Failure("NoStation", fmt::format("there is no station\n{}", how_to_add_station));
    }
    const Value::Texts known = names_of(all);
    for (const std::string& name : context.arguments().texts("NAME")) {
        if (std::ranges::count(known, name) == 0) {
            throw Failure("NoStation", fmt::format("there is no station {}{}", quote(name), suggest(name, known)));
        }
    }
    return only_named(all, context.arguments().texts("NAME"));
}

Value::Texts readers_of(const Stations& stations) {
    std::set<std::string> readers;
    for (const StationInfo& station : stations) {
        for (const std::string& antenna : station.antennas()) {
            readers.insert(antenna.substr(0, antenna.find(':')));
        }
    }
    return {readers.begin(), readers.end()};
}

/// Prints reports, as JSON or as pictures, and keeps the reads that those need.
class ReportPrinter {
public:
    explicit ReportPrinter(const Context& context) : json_(context.wants_json()) {
        if (context.arguments().has("--tags")) {
            most_tags_ = context.arguments().integer("--tags", 0, std::numeric_limits<std::int32_t>::max());
        }
    }

    /// What to subscribe to. It makes no reader read: that is for the station.
    Values options(const Stations& stations, const Value::Texts& names) const {
        const Value::Texts kinds = json_ ? Value::Texts{"report"} : Value::Texts{"report", "read"};
        if (names.empty()) {
            return {{"events", kinds}};  // A list of readers would shut out the stations that are still to come.
        }
        return {{"events", kinds}, {"stations", names}, {"readers", readers_of(stations)}};
    }

    void record(const Stations& stations, const Event& read) {
        for (const StationInfo& station : stations) {
            recordings_[station.name()].add(station, read.fields);
        }
    }

    void print(const Event& report) {
        if (json_) {
            return print_line(report.json);
        }
        const Screen screen = Screen::current();
        const std::size_t screenful = (std::max(screen.rows, 2 * rows_around_tags) - rows_around_tags) / 2;
        Recording& recording = recordings_[show(report.fields, "station")];
        if (std::exchange(has_printed_, true)) {
            print_line("");
        }
        print_lines(draw_cycle(report.fields, recording, screen, most_tags_.value_or(screenful)));
        recording.forget_until(report.fields.at("end").integer());
    }

private:
    bool json_;
    std::optional<std::size_t> most_tags_;
    std::map<std::string, Recording> recordings_;
    bool has_printed_ = false;
};

/// Starts or joins a cycle, and gives a time within it. A cycle may well outlast the call.
std::int64_t start_cycle(Context& context, const StationInfo& station) {
    const auto now = [] { return std::chrono::system_clock::now().time_since_epoch() / 1us; };
    const std::int64_t called = now();
    try {
        return context.bus().call(station.path, "Station.Trigger", {Values()}).values().at("end").integer();
    } catch (const Failure& failure) {
        if (!failure.is(Errc::Timeout)) {
            throw;
        }
        tell("rfidctl: the cycle goes on; waiting for its report");
        return std::midpoint(called, now());
    }
}

void judge_report(const Values& report) {
    if (!report.at("complete").flag()) {
        const std::string reason = show(report, "reason");
        throw Failure("Incomplete", fmt::format("the report is incomplete{}{}", reason.empty() ? "" : ": ", reason));
    }
    if (rows_of(report.at("tags")).empty()) {
        throw Error(Errc::NoTag, "no tag was read in this cycle");
    }
}

void trigger_station(Context& context) {
    ReportPrinter printer(context);
    const Stations stations = named_stations(context);
    if (stations.size() > 1) {
        throw misuse("there are {} stations; name one: {}", stations.size(), join(names_of(stations)));
    }
    // The report is taken from the events, where it has its cursor and comes with its reads.
    Subscription subscription(context, printer.options(stations, names_of(stations)));
    const std::int64_t within = start_cycle(context, stations.front());
    while (true) {
        const auto [events, has_ended] = subscription.take(never);
        for (const Event& event : events) {
            if (event.kind() == "read") {
                printer.record(stations, event);
            } else if (event.kind() == "report" && event.fields.at("end").integer() >= within) {
                printer.print(event);
                return judge_report(event.fields);
            } else if (event.is_history_lost()) {
                throw Failure("Failed", "the report may be lost: " + show(event.fields, "reason"));
            }
        }
        if (has_ended) {
            throw Failure("NoDaemon", "rfidd has stopped before the report came");
        }
    }
}

/// "dock1 is armed (outside left; inside right)". A cycle that runs is no news.
std::string describe_station(const StationInfo& station) {
    const std::string antennas =
        station.has_sides() ? fmt::format("outside {}; inside {}", join(station.outside()), join(station.inside()))
                            : join(station.antennas());
    return station.is_degraded() ? fmt::format("{} is degraded ({}): {}", station.name(), antennas, station.reason())
                                 : fmt::format("{} is armed ({})", station.name(), antennas);
}

/// Whoever sets a door up changes the configuration while this runs, so it keeps looking at the stations.
class StationWatcher {
public:
    explicit StationWatcher(Context& context)
        : context_(context),
          limit_(context.arguments()),
          printer_(context),
          names_(context.arguments().texts("NAME")),
          stations_(named_stations(context)),
          subscription_(context, printer_.options(stations_, names_)) {}

    void run() {
        limit_.start();
        tell_changes();
        for (TimePoint look = Clock::now() + look_again_every; !limit_.is_over();) {
            const auto [events, has_ended] = subscription_.take(std::min(limit_.end(), look));
            for (const Event& event : events) {
                handle(event);
            }
            if (has_ended) {
                tell("rfidctl: rfidd has stopped; waiting for it to come back");
                told_.clear();
            }
            if (Clock::now() >= look) {
                look_again();
                look = Clock::now() + look_again_every;
            }
        }
    }

private:
    void handle(const Event& event) {
        if (event.kind() == "read") {
            printer_.record(stations_, event);
        } else if (event.kind() == "report" && limit_.admit()) {
            printer_.print(event);
        } else if (event.is_history_lost() && context_.wants_json()) {
            print_line(event.json);
        } else if (event.is_history_lost()) {
            tell("rfidctl: reports may be lost: " + show(event.fields, "reason"));
        }
    }

    void look_again() {
        try {
            if (!bus_) {
                bus_.emplace(context_.arguments().has("--session")).only_observe(look_again_every);
            }
            stations_ = only_named(StationInfo::all(*bus_), names_);
        } catch (const Failure&) {
            bus_.reset();  // It may have been restarted too.
            return;
        }
        subscription_.change(printer_.options(stations_, names_));
        tell_changes();
    }

    void tell_changes() {
        std::map<std::string, std::string> before = std::exchange(told_, {});
        for (const StationInfo& station : stations_) {
            const std::string& text = told_[station.name()] = describe_station(station);
            if (const auto old = before.extract(station.name()); !old || old.mapped() != text) {
                tell("rfidctl: " + text);
            }
        }
        for (const auto& [name, text] : before) {
            tell(fmt::format("rfidctl: {} is no longer configured", name));
        }
    }

    Context& context_;
    Limit limit_;
    ReportPrinter printer_;
    Value::Texts names_;
    Stations stations_;
    Subscription subscription_;
    std::optional<Bus> bus_;
    std::map<std::string, std::string> told_;  ///< What was last said of each station.
};

}  // namespace

Commands station_commands() {
    const Option tags{"--tags", "N", "Draw at most N tags of a cycle; by default a screenful"};
    return {{"station",
             "See what passes a door or conveyor",
             {},
             list_stations,
             {{"list", "List the stations", {}, list_stations},
              {"trigger",
               "Run a cycle, and show its report",
               {{"NAME", "", "The station, if there are several"}, tags},
               trigger_station},
              {"watch",
               "Show each report, with a picture of each tag's signal",
               {{"NAME", "", "Only these stations", Option::Times::Any},
                tags,
                Limit::count_option("reports"),
                Limit::duration_option()},
               [](Context& context) { StationWatcher(context).run(); }}}}};
}

}  // namespace rfidd::ctl
