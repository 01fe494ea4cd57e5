#include "tools/rfidsim/nur/model.h"

#include <array>
#include <cctype>
#include <charconv>
#include <utility>

#include <fmt/core.h>

#include "tools/rfidsim/nur/frame.h"

namespace rfidsim::nur {
namespace {

// Name, image name, module type, chip, dBm, mW, antennas, series, kind.
constexpr auto modules = std::to_array<Module>({
    {"NUR-05W", "NUR-05W", 1, 1, 27, 500, 4, Series::First},
    {"NUR-05WL", "NUR-05WL", 2, 1, 27, 500, 4, Series::First},
    {"NUR-05WL2", "NUR-05WL2", 3, 2, 27, 500, 4, Series::L2},
    {"NUR-10W", "NUR-10W", 4, 2, 30, 1000, 4, Series::L2},
    {"NUR2-1W", "NUR2-1W", 5, 3, 30, 1000, 4, Series::Nur2},
    {"NUR2-0W1", "NUR-0W1", 6, 4, 20, 100, 4, Series::Nano},
    {"NUR3-1W", "NURV3-1W", 7, 7, 30, 1000, 4, Series::Nur3},
    {"NUR3-0W1", "NUR3-0W1", 11, 5, 20, 100, 4, Series::Nur3},
    {"NUR3-0W5", "NUR3-0W5", 12, 5, 27, 500, 4, Series::Nur3},
    {"SAMPO", "NUR-05WL2", 3, 2, 27, 500, 4, Series::L2, Kind::TableReader},
    {"STIX", "NUR-05WL2", 3, 2, 27, 500, 1, Series::L2, Kind::Stick},
});

struct Release {
    Version application;
    Version loader;
};

/// For each series.
constexpr auto newest_releases = std::to_array<Release>({
    {{3, 7, 'C'}, {1, 9, 'A'}},
    {{5, 16, 'A'}, {1, 9, 'A'}},
    {{7, 12, 'B'}, {2, 1, 'A'}},
    {{10, 4, 'C'}, {2, 1, 'A'}},
    {{17, 1, 'I'}, {2, 2, 'B'}},
});

/// A command that the first firmware of a series lacked, by Nordic ID's release notes.
struct Addition {
    Series series;
    Version version;
    Command command;
};

constexpr auto additions = std::to_array<Addition>({
    {Series::Nur2, {7, 1}, Command::CustomHopTable},
    {Series::Nur2, {7, 1}, Command::CustomHopTableExtended},
    {Series::Nur2, {7, 1}, Command::ResetToTarget},
    {Series::Nur2, {7, 1}, Command::MonzaQt},
    {Series::Nur2, {7, 2}, Command::CustomExchange},
    {Series::Nur2, {7, 3}, Command::BlockWrite},
    {Series::Nur2, {7, 3}, Command::SizedBlockWrite},
    {Series::Nur2, {7, 3}, Command::NxpReadProtect},
    {Series::Nur2, {7, 3}, Command::NxpEas},
    {Series::Nur2, {7, 3}, Command::NxpAlarm},
    {Series::Nur2, {7, 3}, Command::NxpAlarmStream},
    {Series::Nur2, {7, 8}, Command::BlockPermalock},
    {Series::Nur2, {7, 8}, Command::Gen2v2},
    {Series::Nano, {10, 3}, Command::CustomExchange},
    {Series::Nano, {10, 3}, Command::Gen2v2},
});

namespace nur3_since {
constexpr Version five_profiles{15, 4, 'E'};
constexpr Version six_profiles{17, 0, 'D'};
constexpr Version no_tuning{17, 1};
}  // namespace nur3_since

namespace capability {
constexpr std::uint32_t fm0_and_miller = 0x0000'000F;
constexpr std::uint32_t link_160_to_320 = 0x0000'01C0;
constexpr std::uint32_t beeper = 1U << 12;
constexpr std::uint32_t light_and_tap = 3U << 13;
constexpr std::uint32_t tuning = 1U << 15;
constexpr std::uint32_t channel_scan = 1U << 16;
constexpr std::uint32_t inventory_read = 1U << 17;
constexpr std::uint32_t antenna_power_and_offset = 3U << 18;
constexpr std::uint32_t fetch_by_index = 1U << 21;
constexpr std::uint32_t antenna_map = 1U << 22;
constexpr std::uint32_t gen2_version_2 = 1U << 23;
constexpr std::uint32_t rf_profile = 1U << 24;
constexpr std::uint32_t diagnostics = 1U << 25;
}  // namespace capability

constexpr std::uint32_t info_magic = 0x52444901;
constexpr std::size_t capabilities_size = 128;
constexpr std::size_t capabilities_used = 0x26;

// What a real STIX says of itself: five GPIO in its info, though none in its capabilities.
constexpr unsigned stick_gpio_in_info = 5;
constexpr std::uint32_t stick_configuration = 4;

std::uint32_t capability_flags(const Model& model) {
    using namespace capability;
    std::uint32_t flags = fm0_and_miller | link_160_to_320;
    flags |= model.module.kind == Kind::Stick ? channel_scan : beeper;
    flags |= model.module.kind == Kind::TableReader ? light_and_tap : 0;
    flags |= model.firmware >= since::inventory_read ? inventory_read | antenna_power_and_offset : 0;
    flags |= model.firmware >= since::antenna_map ? fetch_by_index | antenna_map : 0;
    flags |= model.firmware >= since::antenna_map && model.module.modern() ? rf_profile : 0;
    flags |= model.knows(Command::Tune) ? tuning : 0;
    flags |= model.knows(Command::Gen2v2) ? gen2_version_2 : 0;
    flags |= model.knows(Command::Diagnostics) ? diagnostics : 0;
    return flags;
}

void append_version(Bytes& out, Version version) {
    out.insert(out.end(), {version.major_number, version.minor_number, static_cast<std::uint8_t>(version.build)});
}

}  // namespace

std::optional<Version> Version::parse(std::string_view text) {
    Version version;
    const auto number = [&text](std::uint8_t& value, char separator) {
        const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
        text.remove_prefix(end - text.data());
        const bool found = error == std::errc() && text.starts_with(separator);
        text.remove_prefix(found ? 1 : 0);
        return found;
    };
    if (!number(version.major_number, '.') || !number(version.minor_number, '-') || text.size() != 1 || text[0] < 'A' ||
        text[0] > 'Z') {
        return std::nullopt;
    }
    version.build = text[0];
    return version;
}

std::string Version::text() const {
    return fmt::format("{}.{}-{}", major_number, minor_number, build);
}

const Module& Module::named(std::string_view name) {
    const auto upper = [](unsigned char letter) { return std::toupper(letter); };
    std::string known;
    for (const Module& candidate : modules) {
        if (std::ranges::equal(name, candidate.name, {}, upper)) {
            return candidate;
        }
        known += fmt::format("{}{}", known.empty() ? "" : ", ", candidate.name);
    }
    throw BadInput(fmt::format("module must be one of {}, not {}", known, quote(name)));
}

Version Module::newest(Mode image) const {
    const Release& release = newest_releases.at(std::to_underlying(series));
    return image == Mode::Application ? release.application : release.loader;
}

/// The table reader's is in section 7.1.
unsigned Module::factory_scan_timeout() const {
    if (modern()) {
        return 3000;
    }
    return kind == Kind::TableReader ? 1000 : 100;
}

unsigned Module::longest_scan_timeout() const {
    return std::max(factory_scan_timeout(), 500U);
}

unsigned Model::regions() const {
    return firmware >= since::antenna_map ? 20 : 16;
}

std::uint32_t Model::setup_flags() const {
    if (firmware < since::inventory_read) {
        return 0x007F'FFFF;
    }
    if (firmware < since::antenna_map) {
        return 0x01FF'FFFF;
    }
    return module.modern() ? 0x3FFF'FFFF : 0x1FFF'FFFF;
}

unsigned Model::highest_rf_profile() const {
    if (module.series != Series::Nur3 || firmware < nur3_since::five_profiles) {
        return 2;
    }
    return firmware < nur3_since::six_profiles ? 4 : 5;
}

bool Model::knows(Command command) const {
    if (std::ranges::any_of(additions, [&](const Addition& added) {
            return added.command == command && added.series == module.series && firmware < added.version;
        })) {
        return false;
    }
    switch (command) {
    case Command::GetCapabilities:
    case Command::GetVersions:
    case Command::GetFirmwareInfo:
        return firmware >= since::capabilities;
    case Command::InventoryRead:
    case Command::CustomHopTableExtended:
        return firmware >= since::inventory_read;
    case Command::Tune:
        return firmware >= since::inventory_read && (module.series != Series::Nur3 || firmware < nur3_since::no_tuning);
    case Command::GetAntennaMap:
        return firmware >= since::antenna_map;
    case Command::CustomHopTable:
        return module.series != Series::Nur3;
    case Command::BlockErase:
    case Command::CustomRead:
    case Command::CustomWrite:
        return !module.modern();
    case Command::Diagnostics:
    case Command::Gen2v2:
        return module.modern();
    case Command::ConfigureGpio:
    case Command::GetGpio:
    case Command::SetGpio:
        return gpio_pins() != 0;
    case Command::Sensors:
        return module.kind == Kind::TableReader;
    case Command::Beep:
        return module.kind != Kind::Stick;
    default:
        return true;
    }
}

Bytes Model::info(std::string_view serial, Mode mode) const {
    Bytes out;
    if (firmware >= since::info_magic) {
        append_le(out, info_magic, 4);
    }
    append_string(out, serial);
    if (firmware >= since::info_magic) {
        append_string(out, alt_serial);
    }
    append_string(out, module.name);
    std::string approval(module.image_name);
    std::erase(approval, '-');
    append_string(out, fmt::format("FCC: SCC{0} / IC: 5137A-{0}", approval));
    append_string(out, "NOTSET");
    append_version(out, mode == Mode::Application ? firmware : loader);
    append_le(out, module.kind == Kind::Stick ? stick_gpio_in_info : gpio_pins(), 1);
    append_le(out, module.kind == Kind::TableReader ? 2 : 0, 1);
    append_le(out, regions(), 1);
    out.push_back(module.antennas);
    if (firmware >= since::max_antennas) {
        out.push_back(module.antennas);
    }
    return out;
}

Bytes Model::capabilities() const {
    constexpr unsigned db_per_level = 1;
    Bytes out;
    append_le(out, capabilities_used, 4);
    append_le(out, capability_flags(*this), 8);
    append_le(out, module.max_dbm, 4);
    append_le(out, db_per_level, 4);
    append_le(out, module.max_mw, 2);
    append_le(out, tx_levels, 2);
    append_le(out, tag_buffer, 2);
    append_le(out, module.antennas, 2);
    append_le(out, gpio_pins(), 2);
    append_le(out, module.chip, 2);
    append_le(out, module.type, 2);
    append_le(out, module.kind == Kind::Stick ? stick_configuration : 0, 4);
    out.resize(capabilities_size);
    return out;
}

Bytes Model::versions(Mode mode) const {
    Bytes out{static_cast<std::uint8_t>(mode)};
    append_version(out, mode == Mode::Application ? firmware : loader);
    append_version(out, mode == Mode::Application ? loader : firmware);
    return out;
}

Bytes Model::firmware_info(Mode mode) const {
    const bool application = mode == Mode::Application;
    Bytes out;
    append_text(out, fmt::format("<FWINFO>MODULE={};TYPE={};VER={};DATE=Jan  1 2020</FWINFO>", module.image_name,
                                 application ? "APP" : "LOADER", (application ? firmware : loader).text()));
    return out;
}

Bytes Model::antenna_map() const {
    Bytes out{module.antennas};
    for (std::uint8_t id = 0; id < module.antennas; ++id) {
        out.push_back(id);
        append_string(out, fmt::format("AUX{}", id + 1));
    }
    return out;
}

}  // namespace rfidsim::nur
