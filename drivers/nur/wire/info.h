#pragma once

// What a reader says about itself.

#include <optional>
#include <string>
#include <vector>

#include "drivers/nur/wire/frame.h"

namespace rfidd::nur {

enum class Mode : std::uint8_t { Application = 'A', Loader = 'B' };

Mode parse_mode(ByteView data);

struct Version {
    std::uint8_t major = 0;
    std::uint8_t minor = 0;
    char build = 'A';

    bool is_known() const { return major != 0; }
    /// "5.16-A"
    std::string text() const;
};

struct Versions {
    Version running;
    Version other;  ///< The boot loader's while the application runs, and the other way round.
};

Versions parse_versions(ByteView data);

struct ReaderInfo {
    std::string serial;
    std::string alternative_serial;
    std::string name;
    std::string fcc_id;
    std::string hardware;
    Version version;
    std::uint8_t gpios = 0;
    std::uint8_t sensors = 0;
    std::uint8_t regions = 0;
    std::uint8_t antennas = 0;  ///< The most it can have, where the firmware tells (from 4.9 on).
};

ReaderInfo parse_reader_info(ByteView data);

/// Bit numbers in the reader's word of capability flags.
enum class Feature : std::uint8_t {
    Fm0 = 0,
    Beeper = 12,
    LightSensor = 13,
    TapSensor = 14,
    Tuning = 15,
    InventoryRead = 17,
    AntennaPower = 18,
    PowerOffset = 19,
    AntennaMap = 22,
    Gen2v2 = 23,
    RfProfile = 24,
    Diagnostics = 25,
};

/// The reader's "device capabilities". The defaults are those of the manual's module.
struct Features {
    std::uint32_t flags = 0;
    int max_dbm = 27;
    int step_db = 1;
    int power_steps = 20;
    std::uint16_t tag_buffer = 0;
    std::uint16_t antennas = 0;
    std::uint16_t gpios = 0;
    std::uint16_t module = 0;

    bool has(Feature feature) const { return (flags >> std::to_underlying(feature) & 1U) != 0; }
    /// A level is a count of steps down from the strongest.
    int dbm_of(int level) const { return max_dbm - level * step_db; }
    int min_dbm() const { return dbm_of(power_steps - 1); }
    /// The strongest level that does not exceed `dbm`.
    int level_for(double dbm) const;
    bool is_nur2_1w() const { return module == 5; }
    bool is_nur2() const { return module == 5 || module == 6; }
    bool is_nur2_or_later() const { return module >= 5; }
};

Features parse_features(ByteView data);
/// For a reader that does not give them. `modules` are the names of those that its firmware is for.
Features assumed_features(const ReaderInfo& info, const std::vector<std::string>& modules);

struct Region {
    std::uint8_t id = 0;
    std::vector<std::uint32_t> channels_khz;
    std::uint32_t channel_ms = 0;
    std::string name;
};

Region parse_region(ByteView data);

struct AntennaName {
    std::uint8_t id = 0;
    std::string name;
};

std::vector<AntennaName> parse_antenna_map(ByteView data);

}  // namespace rfidd::nur
