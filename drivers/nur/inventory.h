#pragma once

#include <functional>
#include <unordered_map>
#include <unordered_set>

#include "drivers/common/contract/driver.h"
#include "drivers/nur/module.h"
#include "drivers/nur/wire/search.h"

namespace rfidd::nur {

/// Continuous inventories and scans, both of which are streams (10, 11).
class Inventory {
public:
    Inventory(Module& module, std::function<bool()> stopping) : module_(module), stopping_(std::move(stopping)) {}

    Task<> run(const InventoryPlan& plan, Fetch fetch, Listener& listener);
    bool is_running() const { return listener_ != nullptr; }
    /// Takes one of the stream's notifications.
    void take(const Frame& frame);

private:
    /// A scan for TIDs has four parts. Of twins, a record with the EPC shows only one; and a tag whose TID is too
    /// short drops out of an inventory that reads it.
    enum class Phase { Plain, TidAlone, WithTid, Twins, WithoutTid };

    struct Place {
        std::vector<Antenna> unvisited;  ///< In this pass. Each takes a round: that one covers all is not documented.
        std::size_t failed_rounds = 0;   ///< In a row.
        TimePoint fruitless_since = never;  ///< Every round since then was cut short.
        std::optional<TimePoint> began;
        Phase phase = Phase::Plain;
        std::unordered_set<std::size_t> seen_with_tid;   ///< Hashes of EPCs.
        std::unordered_map<std::size_t, Tid> lone_tids;  ///< By their hash: those that have not come with an EPC.
        std::size_t twins_asked = 0;
        unsigned unanswered = 0;  ///< By the one that is being asked.
    };

    Task<> run_legs(const InventoryPlan& plan, Fetch fetch);
    TimePoint end_of_phase(const InventoryPlan& plan) const;
    Task<> report_twins(TimePoint end);
    Task<> run_leg(const InventoryPlan& plan, TimePoint end);
    Task<> follow(Request start, TimePoint end, bool checks_setup);
    Request start_request(const InventoryPlan& plan) const;
    void end_round(bool named_antenna);
    void take_status(Status status);
    void take_read();

    Module& module_;
    std::function<bool()> stopping_;
    Listener* listener_ = nullptr;
    Place* place_ = nullptr;
    TagRead read_;                   ///< Kept for the room in its `data`.
    std::vector<Antenna> antennas_;  ///< Those of a whole pass.

    // Of the stream that is running.
    std::size_t rounds_ = 0;
    std::size_t passes_ = 0;
    bool counts_rounds_ = false;  ///< Not the round that is cut short by the stop.
    bool is_partial_ = false;     ///< It is only on the antennas that an interrupted pass had left.
    bool waking_ = false;         ///< Whether the session flags are reset before each stream.
    bool ended_by_reader_ = false;
    Status failure_ = Status::Ok;
};

}  // namespace rfidd::nur
