#pragma once

#include <functional>
#include <unordered_map>
#include <unordered_set>

#include "drivers/common/contract/driver.h"
#include "drivers/nur/health.h"
#include "drivers/nur/stream.h"
#include "drivers/nur/wire/search.h"

namespace rfidd::nur {

/// Continuous inventories and scans, both of which are streams (10, 11).
class Inventory {
public:
    Inventory(Module& module, Health& health, std::function<bool()> stopping)
        : module_(module), health_(health), stopping_(std::move(stopping)) {}

    Task<> run(const InventoryPlan& plan, Fetch fetch, Listener& listener);
    /// For an idle reader that is known to have kept its setup. The next inventory then begins with its stream.
    Task<> get_ready();
    bool is_ready() const { return is_ready_ && module_.id_buffer_is_empty(); }
    /// Takes the notification of a round. False if it is from an inventory that the reader has started itself.
    bool take(const Frame& frame);

private:
    /// A scan for TIDs has four parts. Of twins, a record with the EPC shows only one; and a tag whose TID is too
    /// short drops out of an inventory that reads it.
    enum class Phase { Plain, TidAlone, WithTid, Twins, WithoutTid };

    struct Place {
        std::vector<Antenna> unvisited;  ///< In this pass. Each takes a round: that one covers all is not documented.
        std::size_t failed_rounds = 0;   ///< In a row.
        TimePoint fruitless_since = never;  ///< Every round since then was cut short.
        std::optional<TimePoint> began;
        TimePoint next_check;  ///< From when an empty round is a reason to ask for the diagnostics report.
        bool has_read = false;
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
    Task<> read_rounds(const InventoryPlan& plan, TimePoint end);
    Task<> begin_stream(const InventoryPlan& plan);
    Task<> look_into_silence();
    Task<> check_health(const InventoryPlan& plan);
    Task<> check_setup(std::string_view when);
    Search search_for(const InventoryPlan& plan) const;
    bool loses_cut_rounds(const InventoryPlan& plan) const;
    bool is_failing() const;
    void end_round(std::size_t named_antennas);
    void take_status(Status status);
    void take_read();
    void note_once(const Guess& guess, std::string_view way);

    Module& module_;
    Health& health_;
    Stream stream_{module_};
    std::function<bool()> stopping_;
    Listener* listener_ = nullptr;
    Place* place_ = nullptr;
    TagRead read_;                   ///< Kept for the room in its `data`.
    std::vector<Antenna> antennas_;  ///< Those of a whole pass.
    bool is_ready_ = false;          ///< From `get_ready` to the end of the next stream.

    // Of the stream that is running.
    std::size_t rounds_ = 0;
    std::size_t passes_ = 0;
    bool is_partial_ = false;  ///< It is only on the antennas that an interrupted pass had left.
    bool had_empty_round_ = false;
    bool is_silent_ = false;
    Status failure_ = Status::Ok;
};

}  // namespace rfidd::nur
