#include "tools/rfidctl/survey.h"

#include <algorithm>

#include "base/text.h"

namespace rfidd::ctl {
namespace {

/// Monitoring systems give a plug-in 10 s.
constexpr auto daemon_patience = 5s;
constexpr auto health_patience = 1s;

std::vector<ReaderInfo> chosen_among(std::vector<ReaderInfo> readers, const Arguments& arguments) {
    if (arguments.has("--reader")) {
        std::erase_if(readers, [&](const ReaderInfo& each) { return !each.is_called(arguments.text("--reader")); });
    }
    return readers;
}

/// By path. A reader that is reading reports its faults by itself, whereas an idle one has to be asked.
std::map<std::string, Message> ask_for_health(Context& context) {
    std::vector<std::string> paths;
    for (const ReaderInfo& reader : chosen_among(context.readers(), context.arguments())) {
        if (reader.text("State") == "ready" &&
            std::ranges::count(reader.properties.at("Capabilities").texts(), "health") > 0 &&
            (!reader.properties.at("Running").flag() || context.arguments().has("--interrupt"))) {
            paths.push_back(reader.path);
        }
    }
    return context.bus().call_each(paths, "Diagnostics.GetHealth", health_patience);
}

void add_present(Context& context, std::vector<SurveyedReader>& readers) {
    // First, since the answers bring the readers' faults and states up to date.
    const std::map<std::string, Message> health = ask_for_health(context);
    for (const ReaderInfo& reader : chosen_among(context.readers(), context.arguments())) {
        try {
            readers.push_back({.name = reader.id(),
                               .state = reader.text("State"),
                               .reason = reader.text("StateReason"),
                               .properties = reader.properties,
                               .statistics = context.bus().call(reader.path, "Reader.GetStatistics").values(),
                               .faults = context.bus().call(reader.path, "Reader.GetFaults").rows(),
                               .health = health.contains(reader.path) ? health.at(reader.path).values() : Values()});
        } catch (const Failure& failure) {
            if (!failure.is(Errc::Gone)) {
                throw;
            }
        }
    }
}

void add_absent(Context& context, std::vector<SurveyedReader>& readers) {
    for (const ReaderInfo& reader : chosen_among(context.absent_readers(), context.arguments())) {
        readers.push_back({.name = reader.id(), .state = reader.text("State"), .reason = reader.text("StateReason")});
    }
    if (readers.empty() && context.arguments().has("--reader")) {
        readers.push_back({.name = printable(context.arguments().text("--reader")),
                           .state = "absent",
                           .reason = "rfidd knows no such reader"});
    }
}

}  // namespace

Survey Survey::take(Context& context) {
    try {
        Bus& bus = context.bus();
        bus.only_observe(daemon_patience);
        Survey survey;
        survey.version =
            bus.call(manager_path, "Properties.Get", {Value("org.rfidd1.Manager"), Value("Version")}).text();
        survey.events = bus.call(manager_path, "Events.GetStatus").values();
        add_present(context, survey.readers);
        add_absent(context, survey.readers);
        if (!context.arguments().has("--reader")) {
            survey.stations = StationInfo::all(bus);
        }
        return survey;
    } catch (const Failure& failure) {
        if (failure.is(Errc::Timeout)) {
            return {.outage = fmt::format("rfidd has not answered for {} s", daemon_patience.count())};
        }
        if (failure.name() == "NoDaemon") {
            return {.outage = failure.cause()};
        }
        throw;
    }
}

std::vector<Option> Survey::options() {
    return {{"--interrupt", "", "Also ask readers that are reading, which pauses them for a moment"}};
}

}  // namespace rfidd::ctl
