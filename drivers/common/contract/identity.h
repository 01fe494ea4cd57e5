#pragma once

#include <set>
#include <string>
#include <vector>

#include "base/clock.h"
#include "drivers/common/gen2/gen2.h"

namespace rfidd {

/// What a reader may have beyond inventory, read, write, EPC write and kill.
enum class Capability {
    Lock,
    BlockWrite,
    ChooseByTid,
    ChooseAntenna,  ///< For one scan or tag operation, without a change of settings.
    Reboot,
    Store,
    FactoryReset,
    Gpio,
    TimedOutput,
    Health,
    MeasureAntenna,
    Firmware,
    Vendor,
};

std::string_view name_of(Capability capability);

/// What attaching to a reader finds out.
struct Identity {
    std::string model;
    std::string serial_number;  ///< Empty unless it tells this unit from others.
    std::string firmware_version;
    std::vector<Antenna> antennas;
    std::set<Capability> capabilities;
    bool in_bootloader = false;
    /// If not empty, why its firmware is updated only with the option `force`.
    std::string firmware_needs_force;

    std::uint32_t max_read_words = 32;
    std::uint32_t max_write_words = 32;
    std::size_t max_masks = 0;  ///< For Select in an inventory. The daemon applies further ones itself.
    /// A search costs as much again for each antenna, so the daemon asks for one at a time and can pause in between.
    bool searches_one_antenna = false;

    bool has(Capability capability) const { return capabilities.contains(capability); }
};

}  // namespace rfidd
