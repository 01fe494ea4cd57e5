#include "daemon/stations/station.h"

namespace rfidd {

std::string_view name_of(Station::State state) {
    static constexpr auto names = std::to_array({"armed", "reading", "degraded"});
    return names.at(std::to_underlying(state));
}

Station::Station(const Executor& executor, const Readers& readers, StationPlan plan)
    : executor_(executor),
      readers_(readers),
      plan_(std::move(plan)),
      period_(executor, [this] { on_period(); }),
      deadline_(executor, [this] { end_if_due(); }) {
    arm();
}

void Station::set_plan(StationPlan plan) {
    const bool is_same = plan == plan_;
    if (!is_same) {
        abort("reload", "the station's configuration has changed");
    }
    plan_ = std::move(plan);
    is_same ? readers_changed() : arm();
    events_.changed();
}

void Station::close(const char* stopped_by, std::string_view reason) {
    is_closed_ = true;
    period_.set(never);
    abort(stopped_by, reason);
}

void Station::arm() {
    inputs_.clear();
    for (const auto& edge : {plan_.start.edge, plan_.stop.edge}) {
        if (edge) {
            inputs_.try_emplace(edge->pin, executor_, plan_.debounce,
                                [this, pin = edge->pin](bool level) { on_edge({pin, level}); });
        }
    }
    residents_ = {};
    was_armed_ = false;
    next_period_ = plan_.start.every ? Clock::now() + *plan_.start.every : never;
    period_.set(next_period_);
    readers_changed();
}

Task<CycleReport> Station::trigger(TimePoint deadline) {
    if (is_closed_) {
        throw Error(Errc::Gone, "the station {} is gone", plan_.name);
    }
    begin("trigger");
    const std::shared_ptr<CycleReport> report = running_->report;
    const auto has_ended = [&] { return !running_ || running_->report != report; };
    if (!co_await ended_.wait(has_ended, deadline)) {
        throw Error(Errc::Timeout, "cycle {} of the station {} goes on; its report will come as a signal and an event",
                    report->number, plan_.name);
    }
    co_return *report;
}

void Station::begin(const char* started_by) {
    if (running_ || is_closed_) {
        return;
    }
    running_.emplace(Cycle(Clock::now(), plan_.has_sides()),
                     std::make_shared<CycleReport>(CycleReport{.number = ++cycles_,
                                                               .start = std::chrono::system_clock::now(),
                                                               .started_by = started_by,
                                                               .flaw = trouble_}));
    deadline_.set(Clock::now());
    events_.changed();
}

void Station::end(const char* stopped_by) {
    look_for_blind_readers(running_->cycle.size() == plan_.stop.count);
    const std::shared_ptr<CycleReport> report = running_->report;
    report->end = std::chrono::system_clock::now();
    report->stopped_by = stopped_by;
    report->tags = running_->cycle.tags(Clock::now());
    running_.reset();
    deadline_.set(never);
    events_.report(*report);
    events_.changed();
    ended_.notify();
}

void Station::abort(const char* stopped_by, std::string_view reason) {
    if (running_) {
        spoil(reason);
        running_->report->is_aborted = true;
        end(stopped_by);
    }
}

/// The first reason is the one that is told.
void Station::spoil(std::string_view reason) {
    if (running_ && running_->report->flaw.empty()) {
        running_->report->flaw = reason;
    }
}

void Station::end_if_due() {
    if (!running_) {
        return;
    }
    const StationPlan::Stop& stop = plan_.stop;
    const TimePoint quiet = stop.quiet ? running_->cycle.last_new_tag() + *stop.quiet : never;
    const TimePoint time = stop.after ? running_->cycle.start() + *stop.after : never;
    const auto is_lost_stop_pin = [&](const StationPlan::Need& need) {
        return stop.edge && need == StationPlan::Need{stop.edge->pin.reader, Wiring::Pin{stop.edge->pin.name}} &&
               !trouble_with(need).empty();
    };
    if (const TimePoint due = std::min(quiet, time); due <= Clock::now()) {
        end(due == time ? "time" : "quiet");
    } else if (due == never && std::ranges::any_of(plan_.needs, is_lost_stop_pin)) {
        end("away");
    } else {
        deadline_.set(due);
    }
}

void Station::on_edge(const StationPlan::Edge& edge) {
    if (running_ && edge == plan_.stop.edge) {
        end("pin");
    } else if (edge == plan_.start.edge) {
        begin("pin");
    }
}

void Station::on_period() {
    const Duration every = plan_.start.every.value();
    next_period_ += every * (((Clock::now() - next_period_) / every) + 1);
    period_.set(next_period_);
    begin("period");
}

void Station::tag_heard(const std::string& reader, const Sighting& read) {
    const std::optional<Side> side = wants_reads() ? side_of(reader, read.tag.antenna) : std::nullopt;
    if (!side || !plan_.filter.passes(read.tag)) {
        return;
    }
    if (plan_.start.tag && residents_.saw(read)) {
        const bool is_first = !running_;
        begin("tag");
        running_->report->start = is_first ? read.time : running_->report->start;
    }
    if (!running_) {
        return;
    }
    running_->cycle.add(reader, *side, read, Clock::now());
    if (running_->cycle.size() == plan_.stop.count) {
        end("count");
    } else if (running_->cycle.size() == Cycle::most_tags) {
        spoil(fmt::format("a cycle holds at most {} tags", Cycle::most_tags));
        end("full");
    }
}

void Station::pin_changed(const StationPlan::Pin& pin, bool level) {
    if (const auto input = inputs_.find(pin); input != inputs_.end()) {
        input->second.changed(level);
    }
}

void Station::pass_complete(const std::string& reader) {
    if (plan_.start.tag && listeners_.contains(reader)) {
        residents_.pass_complete(reader, listeners_, readers_.at(reader)->feed().depart_after());
    }
}

void Station::reads_missed(const std::string& reader, std::string_view reason) {
    if (running_ && listeners_.contains(reader)) {
        spoil(fmt::format("the reader {} has lost reads: {}", reader, reason));
    }
}

/// Finds the losses that a reader tells only later, or only once in a while.
void Station::look_for_blind_readers(bool has_its_count) {
    for (const std::string& id : listeners_) {
        const Reports& reports = readers_.at(id)->reports();
        if (const auto reason = reports.hindrance_since(running_->cycle.start())) {
            reads_missed(id, *reason);
        } else if (!reports.has_looked() && !has_its_count) {
            spoil(fmt::format("the cycle was too short for the reader {} to look for tags once", id));
        }
    }
}

void Station::readers_changed() {
    listeners_.clear();
    for (const StationPlan::Source& source : plan_.sources) {
        if (ready_reader(source.reader) != nullptr) {
            listeners_.insert(source.reader);
        }
    }
    std::string trouble;
    for (const StationPlan::Need& need : plan_.needs) {
        trouble = trouble.empty() ? trouble_with(need) : trouble;
    }
    if (trouble.empty() && !std::exchange(was_armed_, true) && plan_.start.every) {
        next_period_ = Clock::now();
        period_.set(next_period_);
    }
    if (running_ && !trouble.empty()) {
        spoil(trouble);
        deadline_.set(Clock::now());
    }
    if (trouble == trouble_ || is_closed_) {
        return;
    }
    trouble_ = std::move(trouble);
    if (trouble_.empty()) {
        log_.info("the station {} is armed", plan_.name);
    } else if (was_armed_ || is_miswired()) {  // At first every reader is away.
        log_.warning("the station {} is degraded: {}", plan_.name, trouble_);
    }
    events_.changed();
}

std::optional<Side> Station::side_of(const std::string& reader, std::optional<Antenna> antenna) const {
    std::optional<Side> side;
    for (const StationPlan::Source& source : plan_.sources) {
        // A read that names no antenna may be from any.
        if (source.reader == reader && (!antenna || includes(source, *antenna))) {
            side = side.value_or(source.side) == source.side ? source.side : Side::Neither;
        }
    }
    return side;
}

/// A whole reader is the antennas of its settings, whichever others another station has switched on.
bool Station::includes(const StationPlan::Source& source, Antenna antenna) const {
    if (source.antenna) {
        return source.antenna == antenna;
    }
    const auto reader = readers_.find(source.reader);
    return reader != readers_.end() && std::ranges::count(reader->second->added_antennas(), antenna) == 0;
}

Reader* Station::ready_reader(const std::string& id) const {
    const auto found = readers_.find(id);
    return found != readers_.end() && found->second->state() == Reader::State::Ready ? found->second : nullptr;
}

bool Station::is_miswired() const {
    return std::ranges::any_of(plan_.needs, [this](const StationPlan::Need& need) {
        Reader* reader = ready_reader(need.reader);
        return reader != nullptr && need.part && !reader->wiring().problem_of(*need.part).value_or("").empty();
    });
}

std::string Station::trouble_with(const StationPlan::Need& need) const {
    const auto found = readers_.find(need.reader);
    if (found == readers_.end()) {
        return fmt::format("the reader {} is away", need.reader);
    }
    Reader& reader = *found->second;
    if (reader.state() != Reader::State::Ready) {
        return fmt::format("the reader {} is in the state '{}': {}", need.reader, name_of(reader.state()),
                           reader.state_reason());
    }
    const std::optional<std::string> problem = need.part ? reader.wiring().problem_of(*need.part) : "";
    if (!problem) {
        return fmt::format("the reader {} is being set up", need.reader);
    }
    return problem->empty() ? "" : fmt::format("{}: the reader {}: {}", need.place, need.reader, *problem);
}

}  // namespace rfidd
