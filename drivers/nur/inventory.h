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
    /// A scan for TIDs has three parts. Of twins, a record with the EPC shows only one; and a tag whose TID is too
    /// short drops out of an inventory that reads it.
    enum class Phase { Plain, TidAlone, WithTid, WithoutTid };

    Task<> scan(const InventoryPlan& plan, Fetch fetch);
    Task<> scan_part(const InventoryPlan& plan, Phase phase, Duration duration);
    Task<> report_twins(Duration duration);
    Task<> watch(const InventoryPlan& plan);
    Task<> stream(Request start, TimePoint end, std::size_t least_rounds);
    Task<> follow(Request start, TimePoint end, std::size_t least_rounds);
    Request start_request(const InventoryPlan& plan) const;
    void take_status(Status status);
    void take_read();

    Module& module_;
    std::function<bool()> stopping_;
    Listener* listener_ = nullptr;
    Phase phase_ = Phase::Plain;
    std::unordered_set<std::size_t> seen_with_tid_;   ///< Hashes of EPCs.
    std::unordered_map<std::size_t, Tid> lone_tids_;  ///< By their hash: those that have not come with an EPC.
    TagRead read_;                                    ///< Kept for the room in its `data`.
    std::size_t rounds_a_pass_ = 1;   ///< One for each antenna: whether a round covers them all is not documented.
    std::size_t rounds_in_pass_ = 0;  ///< It carries over a pause, or frequent calls would let no pass end.
    std::size_t rounds_ = 0;
    std::size_t failed_rounds_ = 0;  ///< In a row.
    Status failure_ = Status::Ok;
    bool ended_by_reader_ = false;
    bool waking_ = false;       ///< Whether the driver resets the session flags between streams.
    bool tags_asleep_ = false;  ///< A pass has ended since it last did, so more rounds say nothing about presence.
};

}  // namespace rfidd::nur
