#pragma once

#include "daemon/reader/reader.h"
#include "daemon/stations/cycle.h"
#include "daemon/stations/debouncer.h"
#include "daemon/stations/plan.h"
#include "daemon/stations/residents.h"

namespace rfidd {

/// When a station's cycles begin and end. It only looks at its readers: `Stations` tells them what it wants.
class Station {
public:
    enum class State { Armed, Reading, Degraded };
    using Readers = std::map<std::string, Reader*>;

    struct Events {
        Event<> changed;  ///< Its state or plan, or whether a cycle runs.
        Event<CycleReport> report;
    };

    Station(const Executor& executor, const Readers& readers, StationPlan plan);

    /// Ends a running cycle, unless the plan is the same.
    void set_plan(StationPlan plan);
    /// Ends a running cycle, and starts no other.
    void close(const char* stopped_by, std::string_view reason);
    /// Starts a cycle, or joins the running one. Throws Timeout or Gone.
    Task<CycleReport> trigger(TimePoint deadline);

    // What the readers tell, whether they are its own or not.

    void tag_heard(const std::string& reader, const Sighting& read);
    void pin_changed(const StationPlan::Pin& pin, bool level);
    void pass_complete(const std::string& reader);
    void reads_missed(const std::string& reader, std::string_view reason);
    void readers_changed();

    const StationPlan& plan() const { return plan_; }
    State state() const { return !trouble_.empty() ? State::Degraded : running_ ? State::Reading : State::Armed; }
    const std::string& state_reason() const { return trouble_; }
    bool has_cycle() const { return running_.has_value(); }
    bool wants_reads() const { return !is_closed_ && (running_ || plan_.start.tag); }
    bool is_closed() const { return is_closed_; }
    Events& events() { return events_; }

private:
    struct Running {
        Cycle cycle;
        /// Shared with the calls that wait for it, which may wake only after the next cycle has begun.
        std::shared_ptr<CycleReport> report;
    };

    void arm();
    void begin(const char* started_by);
    void end(const char* stopped_by);
    void abort(const char* stopped_by, std::string_view reason);
    void spoil(std::string_view reason);
    void on_edge(const StationPlan::Edge& edge);
    void on_period();
    void end_if_due();
    void look_for_blind_readers(bool has_its_count);

    std::optional<Side> side_of(const std::string& reader, std::optional<Antenna> antenna) const;
    bool includes(const StationPlan::Source& source, Antenna antenna) const;
    Reader* ready_reader(const std::string& id) const;
    bool is_miswired() const;
    /// Empty if the need is met.
    std::string trouble_with(const StationPlan::Need& need) const;

    Executor executor_;
    const Readers& readers_;
    StationPlan plan_;
    Log log_;
    Events events_;

    std::string trouble_;
    bool was_armed_ = false;
    bool is_closed_ = false;
    std::map<StationPlan::Pin, Debouncer> inputs_;
    Residents residents_;
    std::set<std::string> listeners_;  ///< Those of its sources' readers that are ready.
    Timer period_;
    TimePoint next_period_ = never;

    std::optional<Running> running_;
    std::uint64_t cycles_ = 0;
    Timer deadline_;
    Condition ended_;
};

std::string_view name_of(Station::State state);

}  // namespace rfidd
