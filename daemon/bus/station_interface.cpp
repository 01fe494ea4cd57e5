#include "daemon/bus/station_interface.h"

#include "daemon/config/reader_id.h"

namespace rfidd {
namespace {

struct KeyCollector {
    Values& values;

    void operator()(const char* key, const Value& value) const { values.emplace(key, value); }
    template <typename T>
    void operator()(const char* key, const std::optional<T>& value) const {
        if (value) {
            values.emplace(key, *value);
        }
    }
};

std::tuple<Values, dbus::Rows> arguments_of(const CycleReport& report) {
    Values cycle;
    for_each_key(report, KeyCollector{cycle});
    dbus::Rows tags;
    for (const CycleTag& tag : report.tags) {
        for_each_key(tag, KeyCollector{tags.emplace_back()});
    }
    return {std::move(cycle), std::move(tags)};
}

}  // namespace

StationInterface::StationInterface(dbus::Bus& bus, std::shared_ptr<Station> station)
    : Interface(bus, "Station"), station_(std::move(station)) {
    property("Name", [this] { return station_->plan().name; });
    property("State", [this] { return std::string(name_of(station_->state())); });
    property("StateReason", [this] { return station_->state_reason(); });
    property("Antennas", [this] { return sources_on(std::nullopt); });
    property("Outside", [this] { return sources_on(Side::Outside); });
    property("Inside", [this] { return sources_on(Side::Inside); });
    method("Trigger", &StationInterface::trigger, {"options"}, {"cycle", "tags"});
    station_->events().report.connect([emit = signal<Values, dbus::Rows>("Report", {"cycle", "tags"})](
                                          const CycleReport& report) { std::apply(emit, arguments_of(report)); });
    station_->events().changed.connect([this] { signal_changes(); });
}

void StationInterface::appear() {
    publish(fmt::format("{}/station/{}", dbus::root_path, path_element(station_->plan().name)));
    announce_object(true);
}

void StationInterface::disappear() {
    announce_object(false);
    withdraw();
    has_disappeared_ = true;
    station_->events() = {};
}

Task<std::tuple<Values, dbus::Rows>> StationInterface::trigger(const Caller& caller, const Values& options) {
    check_all({}, options, "option");
    const CycleReport report = co_await station_->trigger(caller.deadline);
    if (has_disappeared_) {  // An object that is off the bus can answer only with an error.
        throw Error(Errc::Gone, "the station {} was taken out of the configuration, which ended its cycle {}",
                    station_->plan().name, report.number);
    }
    co_return arguments_of(report);
}

std::vector<std::string> StationInterface::sources_on(std::optional<Side> side) const {
    std::vector<std::string> names;
    for (const StationPlan::Source& source : station_->plan().sources) {
        if (source.side == side.value_or(source.side)) {
            names.push_back(source.name());
        }
    }
    return names;
}

}  // namespace rfidd
