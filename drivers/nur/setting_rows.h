#pragma once

// The table of settings. Each row converts between its value and its place in a `Config`.

#include <functional>
#include <map>
#include <optional>
#include <set>
#include <vector>

#include "drivers/common/contract/setting.h"
#include "drivers/nur/module.h"
#include "drivers/nur/wire/pins.h"

namespace rfidd::nur {

/// Everything that settings change. Only the parts in question are filled in.
struct Config {
    /// Each is read and written by a command of its own.
    enum class Part { Setup, Pins, Sensors, HopTable, BaudRate, Fetch };

    Setup setup;
    std::vector<Antenna> antennas;
    Bytes antenna_levels;
    std::map<unsigned, PinConfig> pins;
    std::map<unsigned, Action> sensors;
    HopTable hop_table;
    bool holds_hop_table = false;  ///< If not, `hop_table` is what the reader would be given.
    std::uint32_t baud = 0;
    Fetch fetch;
};

struct SettingRow {
    Setting setting;
    Config::Part part;
    /// Nothing for a value that has no name here.
    std::function<std::optional<Value>(const Config&)> get;
    std::function<void(Config&, const Value&)> put;
};

using Parts = std::set<Config::Part>;

/// The rows of a reader with this hardware, these parts, and the setup fields and antenna levels of `present`.
std::vector<SettingRow> setting_rows(const Hardware& hardware, const Parts& parts, const Config& present);
std::vector<Setting> settings_of(const std::vector<SettingRow>& rows);
/// Every row, with the widest limits.
std::vector<Setting> all_settings();

/// In the order of `Action`.
std::vector<std::string> action_names();
/// In the order of the reader's numbers, and then "custom".
std::vector<std::string> region_names(const Hardware& hardware);
std::uint8_t region_number(const Hardware& hardware, const std::string& name);
/// The place of a checked choice among `names`.
std::uint8_t index_in(const std::vector<std::string>& names, const Value& choice);

}  // namespace rfidd::nur
