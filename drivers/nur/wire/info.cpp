#include "drivers/nur/wire/info.h"

#include <algorithm>
#include <cmath>

#include "base/error.h"
#include "base/text.h"

namespace rfidd::nur {
namespace {

constexpr std::uint32_t reader_info_magic = 0x52444901;

std::string counted_text(Cursor& in) {
    const ByteView text = in.take(in.u8());
    return printable(std::string(text.begin(), std::ranges::find(text, 0)));
}

Version version_from(Cursor& in) {
    return {in.u8(), in.u8(), static_cast<char>(in.u8())};
}

/// 0 for a name that does not say.
int highest_dbm_by_name(std::string_view name) {
    if (name.contains("-1W") || name.contains("-10W")) {
        return 30;
    }
    if (name.contains("-0W1")) {
        return 20;
    }
    return name.contains("-05W") || name.contains("-0W5") ? 27 : 0;
}

}  // namespace

Mode parse_mode(ByteView data) {
    const Mode mode{Cursor(data).u8()};
    if (mode != Mode::Application && mode != Mode::Loader) {
        throw Error(Errc::Protocol, "the reader is in the unknown mode 0x{:02X}", std::to_underlying(mode));
    }
    return mode;
}

std::string Version::text() const {
    return printable(fmt::format("{}.{}-{}", major, minor, build));
}

Versions parse_versions(ByteView data) {
    Cursor in(data);
    in.skip(sizeof(Mode));
    return {version_from(in), version_from(in)};
}

ReaderInfo parse_reader_info(ByteView data) {
    Cursor in(data);
    ReaderInfo info;
    // The earliest firmware has neither the magic number nor the alternative serial number.
    const bool has_magic = Cursor(data).u32le() == reader_info_magic;
    in.skip(has_magic ? sizeof(reader_info_magic) : 0);
    info.serial = counted_text(in);
    info.alternative_serial = has_magic ? counted_text(in) : "";
    info.name = counted_text(in);
    info.fcc_id = counted_text(in);
    info.hardware = counted_text(in);
    info.version = version_from(in);
    info.gpios = in.u8();
    info.sensors = in.u8();
    info.regions = in.u8();
    info.antennas = in.u8();
    if (!in.empty()) {
        info.antennas = std::max(info.antennas, in.u8());
    }
    return info;
}

int Features::level_for(double dbm) const {
    return std::clamp(static_cast<int>(std::ceil((max_dbm - dbm) / step_db)), 0, power_steps - 1);
}

Features parse_features(ByteView data) {
    Cursor in(data);
    Features features;
    in.skip(4);  // A size, which real readers do not set to that of the reply.
    features.flags = in.u32le();
    in.skip(4);  // More flags, none defined.
    const std::uint32_t max_dbm = in.u32le();
    const std::uint32_t step_db = in.u32le();
    in.skip(2);  // The highest power in mW.
    const std::uint16_t steps = in.u16le();
    if (max_dbm > 40 || step_db < 1 || step_db > 40 || steps < 1 || steps > 255) {
        throw Error(Errc::Protocol, "the reader claims {} steps of {} dB down from {} dBm", steps, step_db, max_dbm);
    }
    features.max_dbm = static_cast<int>(max_dbm);
    features.step_db = static_cast<int>(step_db);
    features.power_steps = steps;
    features.tag_buffer = in.u16le();
    features.antennas = in.u16le();
    features.gpios = in.u16le();
    in.skip(2);  // The radio chip.
    features.module = in.u16le();
    return features;
}

Features assumed_features(const ReaderInfo& info, const std::vector<std::string>& modules) {
    Features features{.gpios = info.gpios};
    // In doubt the strongest, so that the reader never sends more than it is told.
    int dbm = 0;
    for (const std::string& name : modules) {
        dbm = std::max(dbm, highest_dbm_by_name(name));
    }
    dbm = highest_dbm_by_name(info.name) != 0 ? highest_dbm_by_name(info.name) : dbm;
    features.max_dbm = dbm != 0 ? dbm : features.max_dbm;
    // Attaching tries those that are commands.
    if (info.version.major >= 4) {
        for (const Feature feature : {Feature::InventoryRead, Feature::AntennaPower, Feature::Diagnostics}) {
            features.flags |= 1U << std::to_underlying(feature);
        }
    }
    return features;
}

Region parse_region(ByteView data) {
    Cursor in(data);
    Region region{.id = in.u8()};
    const std::uint32_t first = in.u32le();
    const std::uint32_t spacing = in.u32le();
    const std::uint32_t count = in.u8();  // Not the last index, as 6.3 has it.
    for (std::uint32_t channel = 0; channel < count; ++channel) {
        region.channels_khz.push_back(first + channel * spacing);
    }
    region.channel_ms = in.u32le();
    region.name = counted_text(in);
    return region;
}

std::vector<AntennaName> parse_antenna_map(ByteView data) {
    Cursor in(data);
    std::vector<AntennaName> antennas(in.u8());
    for (AntennaName& antenna : antennas) {
        antenna = {in.u8(), counted_text(in)};
    }
    return antennas;
}

}  // namespace rfidd::nur
