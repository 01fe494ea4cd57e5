#include <algorithm>
#include <array>
#include <limits>

#include "drivers/common/gen2/gen2.h"
#include "tools/rfidctl/command.h"
#include "tools/rfidctl/table.h"

namespace rfidd::ctl {
namespace {

struct Verdict {
    std::string_view name;
    Style style;
    std::string_view advice;
};

constexpr auto verdicts = std::to_array<Verdict>({
    {"good", Style::Good, "Little power comes back."},
    {"fair", Style::Warning, "It works, with some loss of range. Look for metal or liquid near the antenna."},
    {"poor", Style::Bad, "Check the connectors, and that the antenna is made for this band."},
    {"bad", Style::Bad, "The antenna is probably disconnected, or its cable is broken."},
});

/// One way to state a match. The limits are rules of thumb: a VSWR of 1.5, 2 and 3 sends back 4, 11 and 25 % of the
/// power. Reflected power is judged as a receiver bears it, since the power that went out is not known.
struct Measure {
    std::string_view key;
    std::string_view title;
    std::string_view unit;
    double empty_at;               ///< A longer bar is worse.
    std::array<double, 3> limits;  ///< Where good, fair and poor end.
    double full_at;

    double badness(double value) const { return (value - empty_at) / (full_at - empty_at); }
    const Verdict& judge(double value) const {
        return verdicts.at(
            std::ranges::count_if(limits, [&](double limit) { return badness(value) > badness(limit); }));
    }
};

constexpr auto measures = std::to_array<Measure>({
    {"vswr", "VSWR", "", 1, {1.5, 2, 3}, 3},
    {"return-loss-db", "RETURN LOSS", " dB", 30, {14, 9.5, 6}, 6},
    {"reflected-dbm", "REFLECTED", " dBm", -30, {0, 5, 10}, 10},
});

const Value::Reals& series(const Values& match, const Measure& measure) {
    return std::get<Value::Reals>(match.find(measure.key)->second.content());
}

std::string show_measure(const Values& match, const Measure& measure, std::size_t index) {
    if (!match.contains(measure.key)) {
        return "";
    }
    return fmt::format("{:.{}f}{}", series(match, measure).at(index), measure.unit.empty() ? 2 : 1, measure.unit);
}

std::string megahertz(std::int64_t kilohertz) {
    return fmt::format("{:.2f}", static_cast<double>(kilohertz) / 1000);
}

void plot(const Values& match, const Measure& plotted) {
    constexpr std::size_t figures_width = 40;
    const Screen screen = Screen::current();
    const std::size_t width = std::clamp<std::size_t>(screen.columns, figures_width + 5, 80) - figures_width;
    std::vector<Table::Column> columns{{"MHZ", Table::Fit::Right}};
    for (const Measure& measure : measures) {
        columns.push_back({std::string(measure.title), Table::Fit::Right, &measure == &plotted ? 0 : 1});
    }
    columns.push_back({"MISMATCH"});
    Table table(columns);
    const auto frequencies = match.at("frequencies").integers();
    for (std::size_t i = 0; i < frequencies.size(); ++i) {
        std::vector<Table::Cell> row{megahertz(frequencies[i])};
        for (const Measure& measure : measures) {
            row.emplace_back(show_measure(match, measure, i));
        }
        const double value = series(match, plotted).at(i);
        row.emplace_back(screen.bar(plotted.badness(value), width), plotted.judge(value).style);
        table.add(std::move(row));
    }
    table.print();
}

void measure_antenna(Context& context, Antenna antenna) {
    Values match = context.call("Diagnostics.MeasureAntenna", {Value(antenna)}).values();
    const auto* measure = std::ranges::find_if(measures, [&](const Measure& each) { return match.contains(each.key); });
    if (measure == measures.end() || series(match, *measure).empty()) {
        throw Error(Errc::ReaderFault, "the reader has measured nothing on antenna {}", antenna);
    }
    const Value::Reals& values = series(match, *measure);
    const auto worst = std::ranges::max_element(values, {}, [&](double value) { return measure->badness(value); });
    const Verdict& verdict = measure->judge(*worst);
    match.insert({{"antenna", antenna}, {"verdict", verdict.name}});
    if (context.printed_json(match)) {
        return;
    }
    plot(match, *measure);
    const std::string where = megahertz(match.at("frequencies").integers().at(worst - values.begin()));
    const bool everywhere = std::ranges::all_of(values, [&](double each) { return &measure->judge(each) == &verdict; });
    print_line("");
    print_lines(wrap(fmt::format("Antenna {} has a {} match {}. {}", antenna, verdict.name,
                                 everywhere ? "on every frequency" : "at " + where + " MHz, its worst", verdict.advice),
                     Screen::current().columns));
}

void measure_antennas(Context& context) {
    const Arguments& arguments = context.arguments();
    std::vector<Antenna> antennas;
    if (arguments.has("ANTENNA")) {
        antennas.push_back(static_cast<Antenna>(arguments.integer("ANTENNA", 1, std::numeric_limits<Antenna>::max())));
    }
    context.require("measure-antenna", "way to measure an antenna");
    if (antennas.empty()) {
        antennas = context.call("Config.GetSettings").values().at("antennas").integers<Antenna>();
    }
    for (const Antenna antenna : antennas) {
        print(antenna == antennas.front() || context.wants_json() ? "" : "\n");
        measure_antenna(context, antenna);
    }
}

}  // namespace

Commands antenna_commands() {
    return {{"antenna",
             "Measure how well an antenna is matched",
             {{"ANTENNA", "", "Its number. Without it, each that is in use"}},
             measure_antennas}};
}

}  // namespace rfidd::ctl
