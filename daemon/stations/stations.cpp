#include "daemon/stations/stations.h"

#include <ranges>

namespace rfidd {

Stations::Stations(const Executor& executor, Outlet outlet)
    : executor_(executor), outlet_(std::move(outlet)), soon_(executor, [this] { instruct_readers(); }) {}

void Stations::configure(const std::vector<StationPlan>& plans) {
    std::erase_if(stations_, [&](const auto& entry) {
        const auto& [name, station] = entry;
        const bool is_gone = std::ranges::count(plans, name, &StationPlan::name) == 0;
        if (is_gone) {
            station->close("reload", "the station was taken out of the configuration");
            outlet_.withdraw(*station);
        }
        return is_gone;
    });
    for (const StationPlan& plan : plans) {
        const auto known = stations_.find(plan.name);
        known != stations_.end() ? known->second->set_plan(plan) : create(plan);
    }
    instruct_readers();
}

void Stations::create(const StationPlan& plan) {
    const auto station = stations_[plan.name] = std::make_shared<Station>(executor_, readers_, plan);
    station->events().changed.connect([this] { soon_.set(Clock::now()); });
    station->events().report.connect([this, &outputs = station->plan().outputs](const CycleReport& report) {
        if (const auto& pin = report.tags.empty() ? outputs.empty : outputs.found; pin && !report.is_aborted) {
            pulses_.emplace_back(*pin, outputs.pulse);
        }
    });
    outlet_.publish(station);
}

void Stations::add(Reader& reader) {
    const std::string& id = reader.id();
    readers_[id] = &reader;
    ReaderEvents& events = reader.events();
    events.changed.connect([this] { tell_all(&Station::readers_changed); });
    events.tag_heard.connect([&](const Sighting& read) { tell_all(&Station::tag_heard, id, read); });
    events.pass_complete.connect([&] { tell_all(&Station::pass_complete, id); });
    events.reads_missed.connect([&](std::string_view reason) { tell_all(&Station::reads_missed, id, reason); });
    events.pin_changed.connect(
        [&](const std::string& pin, bool level) { tell_all(&Station::pin_changed, StationPlan::Pin{id, pin}, level); });
    instruct(reader);
    tell_all(&Station::readers_changed);
}

void Stations::remove(const Reader& reader) {
    readers_.erase(reader.id());
    tell_all(&Station::readers_changed);
}

void Stations::shut_down() {
    tell_all(&Station::close, "shutdown", "rfidd has stopped");
    instruct_readers();
}

void Stations::instruct_readers() {
    for (Reader* reader : std::views::values(readers_)) {
        instruct(*reader);
    }
    for (const auto& [pin, length] : std::exchange(pulses_, {})) {
        if (const auto reader = readers_.find(pin.reader); reader != readers_.end()) {
            reader->second->wiring().pulse(pin.name, length);
        }
    }
}

void Stations::instruct(Reader& reader) {
    std::set<Wiring::Part> parts;
    std::map<std::string, bool> lamps;
    Demand::OfStations demand;
    for (const auto& station : std::views::values(stations_)) {
        const StationPlan& plan = station->plan();
        for (const StationPlan::Need& need : plan.needs) {
            if (need.reader == reader.id() && need.part) {
                parts.insert(*need.part);
            }
        }
        if (const auto& lamp = plan.outputs.reading; lamp && lamp->reader == reader.id()) {
            lamps[lamp->name] |= station->has_cycle();
        }
        for (const StationPlan::Source& source : plan.sources) {
            if (source.reader == reader.id() && station->wants_reads() &&
                (!source.antenna || std::ranges::count(reader.identity().antennas, *source.antenna) > 0)) {
                demand.insert(source.antenna);
            }
        }
    }
    reader.wiring().set_parts(std::move(parts));
    reader.wiring().set_lamps(std::move(lamps));
    reader.demand().set_stations(demand);
}

}  // namespace rfidd
