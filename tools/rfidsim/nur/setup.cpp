#include "tools/rfidsim/nur/setup.h"

#include <utility>

#include <fmt/core.h>

namespace rfidsim::nur {
namespace {

struct SettingRow {
    std::string_view name;
    std::size_t size;
    std::int64_t factory;
    std::uint32_t max = 0xFFFF'FFFF;
    bool list = false;  ///< of signed bytes, each with the factory value
};

constexpr SettingRow signed_bytes(std::string_view name, std::size_t size, int factory) {
    return {.name = name, .size = size, .factory = factory, .list = true};
}

constexpr std::array<SettingRow, Setup::count> setting_rows{{
    {"link-hz", 4, 256'000},
    {"decoding", 1, 2, 3},
    {"tx-level", 1, 0, Model::tx_levels - 1},
    {"modulation", 1, 1, 1},
    {"region", 1, 0},
    {"q", 1, 0, 15},
    {"session", 1, 0, 3},
    {"rounds", 1, 0, 10},
    {"old-antenna-mask", 1, 1},
    {"scan-timeout", 2, 0},
    {"trigger-timeout", 2, 1000, 60'000},
    {"antenna", 1, Setup::any},
    {"op-flags", 4, 0},
    {"target", 1, 0, 2},
    {"epc-length", 1, Setup::any},
    signed_bytes("read-rssi", 2, 0),
    signed_bytes("write-rssi", 2, 0),
    signed_bytes("inventory-rssi", 2, 0),
    {"read-timeout", 2, 500},
    {"write-timeout", 2, 500},
    {"lock-timeout", 2, 500},
    {"kill-timeout", 2, 500},
    {"power-saving", 2, 0, 6},
    signed_bytes("old-antenna-levels", 4, -1),
    signed_bytes("power-offsets", 4, 0),
    {"antenna-mask", 4, 1},
    signed_bytes("autotune", 2, 0),
    signed_bytes("antenna-levels", 32, -1),
    {"sensitivity", 1, 0, 2},
    {"rf-profile", 1, 1},
}};

/// On NUR2 and NUR3, a link frequency stands for the profile with its index.
constexpr std::array<std::uint32_t, 3> profile_link_hz{160'000, 256'000, 320'000};

std::vector<std::size_t> flagged(std::uint32_t flags) {
    std::vector<std::size_t> indices;
    for (std::size_t index = 0; index < Setup::count; ++index) {
        if ((flags >> index & 1) != 0) {
            indices.push_back(index);
        }
    }
    return indices;
}

bool all_between(const Bytes& signed_values, int min, int max) {
    return std::ranges::all_of(signed_values, [=](std::uint8_t byte) {
        return static_cast<std::int8_t>(byte) >= min && static_cast<std::int8_t>(byte) <= max;
    });
}

Bytes parse_setting(const SettingRow& row, std::string_view text) {
    Bytes value;
    if (!row.list) {
        append_le(value, parse_integer(row.name, text, 0, (std::int64_t{1} << 8 * row.size) - 1), row.size);
        return value;
    }
    for (const std::string_view item : split(text, ',')) {
        append_le(value, parse_integer(row.name, item, -128, 127), 1);
    }
    if (value.size() != row.size) {
        throw BadInput(fmt::format("{} takes {} numbers with commas between them", row.name, row.size));
    }
    return value;
}

}  // namespace

Setup::Setup(const Module& module) {
    for (std::size_t index = 0; index < count; ++index) {
        const SettingRow& row = setting_rows[index];
        if (row.list) {
            values_[index].assign(row.size, static_cast<std::uint8_t>(row.factory));
        } else {
            append_le(values_[index], row.factory, row.size);
        }
    }
    assign(Setting::ScanTimeout, module.factory_scan_timeout());
}

std::uint32_t Setup::operator[](Setting setting) const {
    const Bytes& bytes = bytes_of(setting);
    std::uint32_t value = 0;
    for (std::size_t index = bytes.size(); index > 0; --index) {
        value = value << 8 | bytes[index - 1];
    }
    return value;
}

bool Setup::passes(Setting filter, int dbm) const {
    const Bytes& range = bytes_of(filter);
    return (range[0] == 0 || dbm >= static_cast<std::int8_t>(range[0])) &&
           (range[1] == 0 || dbm <= static_cast<std::int8_t>(range[1]));
}

void Setup::assign(Setting setting, std::uint32_t value) {
    const auto index = std::to_underlying(setting);
    values_[index].clear();
    append_le(values_[index], value, setting_rows[index].size);
}

int Setup::power_dbm(Limits limits) const {
    unsigned level = Model::tx_levels;
    for (unsigned antenna = 0; antenna < bytes_of(Setting::AntennaLevels).size(); ++antenna) {
        if (((*this)[Setting::AntennaMask] >> antenna & 1) != 0) {
            const unsigned own = bytes_of(Setting::AntennaLevels)[antenna];
            level = std::min(level, own != any ? own : (*this)[Setting::TxLevel]);
        }
    }
    level = std::max(level, limits.regions.table((*this)[Setting::Region]).strongest_level);
    // The first offset is for all antennas.
    return limits.model.module.max_dbm - static_cast<int>(level) +
           static_cast<std::int8_t>(bytes_of(Setting::PowerOffsets).front());
}

Bytes Setup::exchange(Cursor in, std::uint32_t known, Limits limits, const Quirks& quirks) {
    const std::uint32_t named = in.empty() ? known : in.le32();
    const std::uint32_t flags = named & known;
    require(named != 0 && (flags == named || quirks.ignores_unknown_flags), Status::InvalidParameter);
    if (in.empty()) {
        return encode(flags);
    }
    // Values of flags beyond the last setting come last, and have no known size.
    require(sizeof named + in.left() == encode(named).size() || named >> count != 0, Status::InvalidLength);

    Setup wanted = *this;
    bool all_good = true;
    for (const std::size_t index : flagged(named)) {
        const auto setting = static_cast<Setting>(index);
        const Bytes before = std::exchange(wanted.values_[index], in.copy(setting_rows[index].size));
        const bool is_known = (known >> index & 1) != 0;
        if (is_known && wanted.allows(setting, limits)) {
            wanted.follow(setting);
        } else {
            wanted.values_[index] = before;
            all_good = all_good && !is_known;
        }
    }
    if (all_good || quirks.applies_good_values) {
        *this = wanted;
    }
    if (!all_good) {
        throw Refusal(Status::InvalidParameter, encode(flags));
    }
    return encode(flags);
}

Bytes Setup::encode(std::uint32_t flags) const {
    Bytes out;
    append_le(out, flags, 4);
    for (const std::size_t index : flagged(flags)) {
        append(out, values_[index]);
    }
    return out;
}

KeyValues Setup::describe() const {
    KeyValues described;
    for (std::size_t index = 0; index < count; ++index) {
        std::string text;
        if (setting_rows[index].list) {
            for (const std::uint8_t byte : values_[index]) {
                text += fmt::format("{}{}", text.empty() ? "" : ",", static_cast<std::int8_t>(byte));
            }
        } else {
            text = std::to_string((*this)[static_cast<Setting>(index)]);
        }
        described.emplace_back(setting_rows[index].name, text);
    }
    return described;
}

bool Setup::set(std::string_view name, std::string_view text, Limits limits) {
    const auto* const row = std::ranges::find(setting_rows, name, &SettingRow::name);
    if (row == setting_rows.end()) {
        return false;
    }
    const auto setting = static_cast<Setting>(row - setting_rows.begin());
    Setup wanted = *this;
    wanted.values_[std::to_underlying(setting)] = parse_setting(*row, text);
    if (!wanted.allows(setting, limits)) {
        throw BadInput(fmt::format("this reader's {} cannot be {}", name, quote(text)));
    }
    wanted.follow(setting);
    *this = wanted;
    return true;
}

bool Setup::allows(Setting setting, Limits limits) const {
    const std::uint32_t value = (*this)[setting];
    const unsigned antennas = limits.model.module.antennas;
    if (value > setting_rows[std::to_underlying(setting)].max) {
        return false;
    }
    switch (setting) {
    case Setting::LinkFrequency:
        return is_link_frequency(value);
    case Setting::Region:
        return limits.regions.has(value, limits.model.regions());
    case Setting::OldAntennaMask:
    case Setting::AntennaMask:
        return value != 0 && value >> antennas == 0;
    case Setting::ScanTimeout:
        return value >= 50 && value <= limits.model.module.longest_scan_timeout();
    case Setting::RfProfile:
        return value <= limits.model.highest_rf_profile();
    case Setting::OldAntennaLevels:
    case Setting::AntennaLevels:
        return all_between(bytes_of(setting), -1, Model::tx_levels - 1);
    case Setting::PowerOffsets:
        return all_between(bytes_of(setting), -1, 1);
    case Setting::Antenna:
        return value == any || value < antennas;
    case Setting::EpcLength:
        return value == any || (value % 2 == 0 && value <= 2 * gen2::Tag::max_epc_words);
    default:
        return true;
    }
}

/// Keeps in step the settings that are two names for one thing.
void Setup::follow(Setting changed) {
    const std::uint32_t value = (*this)[changed];
    if (changed == Setting::OldAntennaMask) {
        assign(Setting::AntennaMask, value);
    } else if (changed == Setting::AntennaMask) {
        assign(Setting::OldAntennaMask, value);
    } else if (changed == Setting::OldAntennaLevels) {
        std::ranges::copy(bytes_of(changed), values_[std::to_underlying(Setting::AntennaLevels)].begin());
    } else if (changed == Setting::AntennaLevels) {
        Bytes& old = values_[std::to_underlying(Setting::OldAntennaLevels)];
        old = Cursor(bytes_of(changed)).copy(old.size());
    } else if (changed == Setting::LinkFrequency) {
        const auto profile = std::ranges::find(profile_link_hz, value) - profile_link_hz.begin();
        assign(Setting::RfProfile, static_cast<std::uint32_t>(profile));
    } else if (changed == Setting::RfProfile && value < profile_link_hz.size()) {
        assign(Setting::LinkFrequency, profile_link_hz[value]);
    }
}

}  // namespace rfidsim::nur
