#pragma once

#include "drivers/common/contract/driver.h"
#include "drivers/iur/auto_read.h"
#include "drivers/iur/wire/records.h"

namespace rfidd::iur {

/// The inventory that the host drives (manual 8.2). It leaves the job to AutoRead where that can do it.
class Inventory {
public:
    Inventory(Device& device, AutoRead& auto_read, Monitor& monitor, Diagnostics& diagnostics)
        : device_(device), auto_read_(auto_read), monitor_(monitor), diagnostics_(diagnostics) {}

    Task<> inventory(const InventoryPlan& plan);
    /// If the user has chosen how long tags stay quiet, the driver does not cut that short.
    void set_persistence_chosen(bool chosen) { user_chose_persistence_ = chosen; }

private:
    Task<> read_tags(const InventoryPlan& plan);
    Task<> poll(const InventoryPlan& plan);
    Task<Status> round(std::span<const Antenna> antennas, bool follows_another);
    Task<std::optional<Duration>> longest_silence(std::span<const Antenna> antennas);

    Device& device_;
    AutoRead& auto_read_;
    Monitor& monitor_;
    Diagnostics& diagnostics_;
    bool user_chose_persistence_ = false;
    std::size_t reads_ = 0;  ///< Of this poll.
    /// Whether an inventory works after the field has been switched off. The manual does not say.
    std::optional<bool> switches_field_on_;
};

/// One Inventory command with all its pages. Gives the status of the last page, or DataFalse if records were lost.
Task<Status> inventory_round(Device& device, std::span<const Antenna> antennas, const ReadSink& sink,
                             bool follows_another);

}  // namespace rfidd::iur
