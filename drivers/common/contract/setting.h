#pragma once

#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "drivers/common/contract/param.h"

namespace rfidd {

/// What a caller needs beyond being allowed on the bus.
enum class Permission { None, Manage, Destroy, Both };

std::string_view name_of(Permission permission);
Permission operator|(Permission a, Permission b);

/// One row of a family's table of settings.
struct Setting {
    Param param;
    Permission permission = Permission::Manage;
    bool writable = true;
    bool in_flash = false;  ///< Changing it always writes the reader's flash.
    /// Narrower keys that take its value too, so that restoring the settings does not bring their older ones back.
    std::vector<std::string> covers;
    std::optional<Value> covers_with;  ///< What they take instead, if they have a word for following it.
    /// Its numbers are transmit powers, which the daemon keeps within `max-power-dbm`.
    bool is_power = false;
    double units_per_dbm = 1;
    /// For any other setting that bears on the power: whether this value could raise it above what those say.
    std::function<bool(const Value&)> may_raise_power;

    Values describe() const;

    // The keys that mean the same on every reader. A family gives only its limits.
    static Setting power(Dbm min, Dbm max);
    static Setting antennas(std::span<const Antenna> present);
    static Setting session();
    /// Out of "A", "B" and "AB", which is both in turn.
    static Setting target(std::vector<std::string> choices);
    /// A number, or "auto".
    static Setting q(int min, int max);
    static Setting region(std::vector<std::string> choices);
};

}  // namespace rfidd
