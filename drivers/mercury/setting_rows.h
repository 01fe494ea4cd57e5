#pragma once

// The table of settings.

#include "drivers/mercury/inventory.h"

namespace rfidd::mercury {

inline constexpr auto write_power_key = "mercury.write-power-dbm";
inline constexpr auto baud_key = "mercury.baud";

/// A setting that is one of the module's keys.
struct KeyRow {
    enum class Models { All, M6e, M7e };

    Key key;
    Setting setting;
    std::vector<std::pair<Value, Bytes>> codes;
    Models models = Models::All;
};

struct StreamRow {
    std::int64_t StreamSettings::* member;
    Setting setting;
};

const std::vector<KeyRow>& key_rows();
const std::vector<StreamRow>& stream_rows();

/// By their names, in the order of `codes`. A module that lacks the whole North American band gives that name to its
/// widest part of it.
std::vector<std::pair<std::string, std::uint8_t>> name_regions(ByteView codes);

/// What one module has.
struct Equipment {
    Power power;
    std::vector<Antenna> ports;
    Bytes regions;
    std::vector<unsigned> pins;
    std::function<bool(Key)> has_key;
};

std::vector<Setting> settings_of(const Equipment& equipment);
std::vector<Setting> widest_settings();

}  // namespace rfidd::mercury
