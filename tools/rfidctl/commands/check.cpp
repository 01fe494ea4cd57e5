// A plug-in for Nagios, Icinga and their kin, after the Monitoring Plugins Development Guidelines.

#include <unistd.h>

#include <algorithm>
#include <array>
#include <tuple>

#include "base/text.h"
#include "tools/rfidctl/json.h"
#include "tools/rfidctl/survey.h"
#include "tools/rfidctl/table.h"

namespace rfidd::ctl {
namespace {

/// The value is the exit status.
enum class Severity { Ok, Warning, Critical, Unknown };

std::string_view label_of(Severity severity) {
    static constexpr auto labels = std::to_array({"OK", "WARNING", "CRITICAL", "UNKNOWN"});
    return labels.at(std::to_underlying(severity));
}

struct Problem {
    Severity severity = Severity::Unknown;
    std::string code;
    std::string message;
    std::string reader;  ///< Empty for one of rfidd itself, or of a station.
    std::string station;

    std::string describe() const {
        const std::string who = station.empty() ? reader : "station " + station;
        return who.empty() ? message : fmt::format("{} ({}): {}", who, code, message);
    }
};

/// The worst come first.
std::vector<Problem> problems_in(const Survey& survey) {
    using enum Severity;
    if (!survey.outage.empty()) {
        return {{Critical, "daemon", survey.outage}};
    }
    std::vector<Problem> problems;
    if (const std::string& trouble = survey.events.at("problem").text(); !trouble.empty()) {
        problems.push_back({Critical, "history", trouble});
    }
    if (survey.readers.empty()) {
        problems.push_back({Warning, "no-reader", "there is no reader"});
    }
    for (const SurveyedReader& reader : survey.readers) {
        if (const std::string& state = reader.state; state != "ready") {
            const bool will_pass = state == "updating" || state == "probing" || state == "inhibited";
            problems.push_back({will_pass ? Warning : Critical, state, reader.reason, reader.name});
        }
        for (const Values& fault : reader.faults) {
            const std::string& code = fault.at("code").text();
            const bool stops_reads = code == "antenna" || code == "heat";
            problems.push_back({stops_reads ? Critical : Warning, code, fault.at("message").text(), reader.name});
        }
    }
    for (const StationInfo& station : survey.stations) {
        if (station.is_degraded()) {
            problems.push_back({Critical, station.state(), station.reason(), "", station.name()});
        }
    }
    std::ranges::sort(problems, [](const Problem& a, const Problem& b) {
        return std::tie(b.severity, a.station, a.reader, a.code) < std::tie(a.severity, b.station, b.reader, b.code);
    });
    return problems;
}

struct Figure {
    std::string name;
    std::int64_t value = 0;
    bool is_counter = false;
};

std::vector<Figure> figures_of(const Survey& survey) {
    if (!survey.outage.empty()) {
        return {};
    }
    const auto sum = [&survey](const auto& measure) {
        std::int64_t total = 0;
        for (const SurveyedReader& reader : survey.readers) {
            total += measure(reader);
        }
        return total;
    };
    std::vector<Figure> figures{
        {"readers", std::ssize(survey.readers)},
        {"ready", sum([](const SurveyedReader& each) { return each.state == "ready" ? 1 : 0; })},
        {"absent", sum([](const SurveyedReader& each) { return each.is_there() ? 0 : 1; })},
        {"faults", sum([](const SurveyedReader& each) { return std::ssize(each.faults); })}};
    for (const char* key : {"reads", "reads-lost", "bad-frames", "timeouts", "reconnects"}) {
        const auto count = [key](const SurveyedReader& each) { return value_or(each.statistics, key, 0).integer(); };
        figures.push_back({key, sum(count), true});
    }
    if (!survey.stations.empty()) {
        figures.push_back({"stations", std::ssize(survey.stations)});
        figures.push_back({"degraded", std::ranges::count_if(survey.stations, &StationInfo::is_degraded)});
    }
    return figures;
}

std::string plugin_line(Severity severity, std::string summary, const std::vector<Figure>& figures) {
    std::ranges::replace(summary, '|', '/');  // It would begin the performance data.
    std::string line = fmt::format("RFIDD {} - {}{}", label_of(severity), summary, figures.empty() ? "" : " |");
    for (const auto& [name, value, is_counter] : figures) {
        line += fmt::format(" {}={}{}", name, value, is_counter ? "c" : "");
    }
    return line;
}

/// Gives the exit status.
int conclude_check(const std::vector<Problem>& problems, const std::vector<Figure>& figures, bool json) {
    const Severity severity = problems.empty() ? Severity::Ok : problems.front().severity;
    std::vector<std::string> texts;
    Value::Rows rows;
    for (const Problem& problem : problems) {
        texts.push_back(problem.describe());
        rows.push_back({{"status", label_of(problem.severity)},
                        {"code", problem.code},
                        {"message", problem.message},
                        {"reader", problem.reader},
                        {"station", problem.station}});
    }
    const std::string summary =
        problems.empty() ? counted(figures.front().value, "reader") + " ready" : join(texts, "; ");
    Values result{{"status", label_of(severity)}, {"summary", summary}, {"problems", rows}};
    for (const Figure& figure : figures) {
        result[figure.name] = figure.value;
    }
    // Unlike print, this lets no closed pipe pass for success.
    const bool written =
        write_all(STDOUT_FILENO, (json ? to_json(result) : plugin_line(severity, summary, figures)) + "\n");
    return std::to_underlying(written ? severity : Severity::Unknown);
}

/// The usual exit statuses would mean WARNING and CRITICAL.
int fail_check(const Failure& failure, bool json) {
    return conclude_check({{Severity::Unknown, failure.name(), failure.cause()}}, {}, json);
}

void run_check(Context& context) {
    const Survey survey = Survey::take(context);
    throw Exit(conclude_check(problems_in(survey), figures_of(survey), context.wants_json()));
}

}  // namespace

Commands check_commands() {
    return {{.name = "check",
             .help = "Judge rfidd, its readers and stations, as a monitoring plug-in",
             .options = Survey::options(),
             .run = run_check,
             .fail = fail_check}};
}

}  // namespace rfidd::ctl
