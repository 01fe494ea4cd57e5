// Prometheus's text format, version 0.0.4. It has no time stamps, which node_exporter's textfile collector refuses.

#include <algorithm>
#include <array>

#include "base/text.h"
#include "tools/rfidctl/json.h"
#include "tools/rfidctl/survey.h"
#include "tools/rfidctl/terminal.h"

namespace rfidd::ctl {
namespace {

std::string escape_label(std::string_view text) {
    std::string escaped;
    for (const char c : text) {
        if (c == '\\' || c == '"' || c == '\n') {
            escaped += '\\';
        }
        escaped += c == '\n' ? 'n' : c;
    }
    return escaped;
}

/// Keeps the samples of each metric together, as the format demands.
class Metrics {
public:
    /// A name that ends in "_total" is a counter's. Of two samples with the same labels the first counts.
    void add(std::string_view name, std::string_view help, const TextMap& labels, const Value& value) {
        Metric& metric = metrics_[fmt::format("rfidd_{}", name)];
        metric.help = help;
        const bool* flag = std::get_if<bool>(&value.content());
        metric.samples.emplace(labels, flag != nullptr ? Value(static_cast<int>(*flag)) : value);
    }

    std::string text() const {
        std::string text;
        for (const auto& [name, metric] : metrics_) {
            text += fmt::format("# HELP {0} {1}\n# TYPE {0} {2}\n", name, metric.help,
                                name.ends_with("_total") ? "counter" : "gauge");
            for (const auto& [labels, value] : metric.samples) {
                text += fmt::format("{}{} {}\n", name, in_braces(labels), to_json(value));
            }
        }
        return text;
    }

    Value::Rows rows() const {
        Value::Rows rows;
        for (const auto& [name, metric] : metrics_) {
            for (const auto& [labels, value] : metric.samples) {
                rows.push_back(
                    {{"name", name}, {"labels", dictionary(Values(labels.begin(), labels.end()))}, {"value", value}});
            }
        }
        return rows;
    }

private:
    struct Metric {
        std::string help;
        std::map<TextMap, Value> samples;
    };

    static std::string in_braces(const TextMap& labels) {
        std::vector<std::string> pairs;
        for (const auto& [key, text] : labels) {
            pairs.push_back(fmt::format("{}=\"{}\"", key, escape_label(text)));
        }
        return pairs.empty() ? "" : "{" + join(pairs, ",") + "}";
    }

    std::map<std::string, Metric> metrics_;
};

struct ReaderCounter {
    const char* statistic;
    const char* name;
    const char* help;
};

constexpr auto reader_counters = std::to_array<ReaderCounter>({
    {"reads", "reader_reads_total", "Reads of tags."},
    {"reads-lost", "reader_reads_lost_total", "Reads that are known to be lost."},
    {"bad-frames", "reader_bad_frames_total", "Damaged frames from the reader."},
    {"resyncs", "reader_resyncs_total", "Times that rfidd had to get back in step with the reader."},
    {"timeouts", "reader_timeouts_total", "Requests that the reader did not answer in time."},
    {"reconnects", "reader_reconnects_total", "Times that the reader was detected again."},
});

void measure_reader(const SurveyedReader& reader, Metrics& metrics) {
    const auto with = [&reader](TextMap labels) {
        labels["reader"] = reader.name;
        return labels;
    };
    metrics.add("reader_up", "Whether the reader is there and ready.", with({}), reader.state == "ready");
    metrics.add("reader_state", "Always 1, with the reader's state as a label.", with({{"state", reader.state}}), 1);
    if (!reader.is_there()) {
        return;
    }
    const auto property = [&reader](const char* name) { return reader.properties.at(name).text(); };
    metrics.add("reader_info", "Always 1, with what the reader is as labels.",
                with({{"driver", property("Driver")},
                      {"model", property("Model")},
                      {"serial", property("SerialNumber")},
                      {"firmware", property("FirmwareVersion")},
                      {"port", property("Port")}}),
                1);
    metrics.add("reader_inventory_running", "Whether an inventory is running.", with({}),
                reader.properties.at("Running"));
    for (const char* code : {"antenna", "heat", "noise", "hardware"}) {
        metrics.add("reader_fault", "Whether the reader has this fault now.", with({{"code", code}}),
                    std::ranges::any_of(reader.faults, [code](const Values& row) { return row.at("code") == code; }));
    }
    for (const auto& [statistic, name, help] : reader_counters) {
        metrics.add(name, help, with({}), reader.statistics.at(statistic));
    }
    for (const auto& [key, value] : reader.health) {
        if (key.ends_with("-celsius")) {
            metrics.add("reader_temperature_celsius", "A temperature that the reader has measured.",
                        with({{"sensor", key.substr(0, key.rfind('-'))}}), value);
        }
    }
}

void print_metrics(Context& context) {
    const Survey survey = Survey::take(context);
    Metrics metrics;
    metrics.add("up", "Whether rfidd answers.", {}, survey.outage.empty());
    if (survey.outage.empty()) {
        const Values& events = survey.events;
        metrics.add("build_info", "Always 1, with rfidd's version as a label.", {{"version", survey.version}}, 1);
        metrics.add("history_stored", "Whether the history is on disk.", {}, events.at("stored"));
        metrics.add("history_fault", "Whether the history cannot be stored as configured.", {},
                    !events.at("problem").text().empty());
        metrics.add("events_total", "Events that have entered the history.", {}, events.at("events"));
        metrics.add("subscriptions", "Open subscriptions to events.", {}, events.at("subscriptions"));
    }
    for (const SurveyedReader& reader : survey.readers) {
        measure_reader(reader, metrics);
    }
    for (const StationInfo& station : survey.stations) {
        metrics.add("station_up", "Whether the station has all its readers and pins.", {{"station", station.name()}},
                    !station.is_degraded());
        metrics.add("station_state", "Always 1, with the station's state as a label.",
                    {{"station", station.name()}, {"state", station.state()}}, 1);
    }
    if (!context.printed_json(metrics.rows())) {
        print(metrics.text());
    }
}

}  // namespace

Commands metrics_commands() {
    return {{"metrics", "Print the figures of rfidd, its readers and stations for Prometheus", Survey::options(),
             print_metrics}};
}

}  // namespace rfidd::ctl
