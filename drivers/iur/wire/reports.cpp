#include "drivers/iur/wire/reports.h"

#include <algorithm>

#include "base/text.h"
#include "drivers/iur/wire/requests.h"

namespace rfidd::iur {
namespace {

constexpr std::uint8_t iur_f800_type = 0x5B;

// FLAGS A (Table 177).
constexpr unsigned noise_flag = 0x02;
constexpr unsigned power_control_flag = 0x10;
constexpr unsigned heat_warning_flag = 0x20;
constexpr unsigned heat_alarm_flag = 0x80;

/// INT_ERROR (Tables 181 and 182).
constexpr auto internal_parts = std::to_array<std::pair<unsigned, std::string_view>>({
    {0x0001, "EEPROM"},
    {0x0008, "RF decoder"},
    {0x0040, "clock"},
    {0x0080, "ADC"},
    {0x0100, "I/O expander"},
    {0x0200, "DC output"},
    {0x0400, "USB supply"},
});

/// Mode FF of both commands gives a count, and then for each mode its number and 30 bytes.
std::map<std::uint8_t, ByteView> records_by_mode(ByteView data) {
    std::map<std::uint8_t, ByteView> records;
    Cursor cursor(data);
    for (std::size_t left = cursor.u8(); left > 0; --left) {
        const std::uint8_t mode = cursor.u8();
        records[mode] = cursor.take(30);
    }
    return records;
}

}  // namespace

FirmwareInfo FirmwareInfo::parse(ByteView data) {
    Cursor cursor(data);
    const ByteView revision = cursor.take(3);
    FirmwareInfo info{.version = fmt::format("{:02}.{:02}.{:02}", revision[0], revision[1], revision[2])};
    cursor.skip(1);
    info.type = cursor.u8();
    cursor.skip(2);
    info.receive_buffer = cursor.u16be();
    info.transmit_buffer = cursor.u16be();
    return info;
}

std::string FirmwareInfo::model() const {
    if (version.empty()) {
        return "FEIG-protocol reader";
    }
    return type == iur_f800_type ? "IUR-F800-V1D-4A" : fmt::format("FEIG-protocol reader of type {}", type);
}

HardwareInfo HardwareInfo::parse(ByteView data) {
    Cursor cursor(data);
    cursor.skip(6);
    const std::uint8_t flags = cursor.u8();
    return {(flags & 0x01U) != 0, (flags & 0x02U) != 0, (flags & 0x04U) != 0};
}

std::string parse_serial_number(ByteView data) {
    const std::uint32_t id = Cursor(data).u32be();
    return id == 0 || id == 0xFFFF'FFFF ? "" : fmt::format("{:08X}", id);
}

Values parse_all_info(ByteView data) {
    Values info;
    for (const auto& [mode, record] : records_by_mode(data)) {
        const auto address = [&] { return dotted_quad(Cursor(record.subspan(1)).u32be()); };
        switch (Info{mode}) {
        case Info::Firmware: {
            const auto firmware = FirmwareInfo::parse(record);
            info.insert({{"firmware", firmware.version},
                         {"type", firmware.type},
                         {"receive-buffer", firmware.receive_buffer},
                         {"transmit-buffer", firmware.transmit_buffer}});
            break;
        }
        case Info::Hardware: {
            const auto hardware = HardwareInfo::parse(record);
            info.insert({{"european-band", hardware.european_band},
                         {"american-band", hardware.american_band},
                         {"region-locked", hardware.region_locked}});
            break;
        }
        case Info::Mac:
            info["mac"] = to_hex(record.subspan(1, 6), ":");
            break;
        case Info::IpAddress:
            info["ip-address"] = address();
            break;
        case Info::Netmask:
            info["netmask"] = address();
            break;
        case Info::Gateway:
            info["gateway"] = address();
            break;
        case Info::Pins:
            info.insert({{"inputs", record[0]}, {"outputs", record[1]}, {"relays", record[2]}});
            break;
        case Info::Device:
            info.insert({{"device-id", to_hex(record.first(4))}, {"licences", to_hex(record.subspan(4, 10))}});
            break;
        default:
            info[fmt::format("mode-{:02x}", mode)] = to_hex(record);
        }
    }
    return info;
}

RadioState RadioState::parse(ByteView data) {
    Cursor cursor(data);
    return {cursor.u8(), cursor.u8()};
}

bool RadioState::overheated() const {
    return (flags & heat_alarm_flag) != 0;
}

std::vector<Warning> RadioState::warnings() const {
    std::vector<Warning> found;
    if (overheated()) {
        found.push_back({FaultKind::Heat, "the reader reached 105 °C and switched its RF off; cool it and reboot it"});
    } else if ((flags & heat_warning_flag) != 0) {
        found.push_back({FaultKind::Heat, "the reader is above 100 °C; cool it or lower power-dbm"});
    }
    for (const Antenna antenna : antennas_in(mismatched_antennas)) {
        found.push_back({FaultKind::Antenna, fmt::format("antenna {} is far from 50 ohms; check its cable", antenna)});
    }
    if ((flags & power_control_flag) != 0) {
        found.push_back({FaultKind::Antenna, "the reader cannot hold its power; check the cables or lower power-dbm"});
    }
    if ((flags & noise_flag) != 0) {
        found.push_back({FaultKind::Noise, "the channel is very noisy; look for other transmitters nearby"});
    }
    return found;
}

namespace {

Values diagnostics_in(const std::map<std::uint8_t, ByteView>& records) {
    Values report;
    Value::Texts warnings;
    for (const auto& [mode, record] : records) {
        switch (Diagnosis{mode}) {
        case Diagnosis::Radio:
            report["radio-flags"] = to_hex(record.first(2));
            for (const Warning& warning : RadioState::parse(record).warnings()) {
                warnings.push_back(warning.text);
            }
            break;
        case Diagnosis::Hardware:
            report["hardware-flags"] = to_hex(record.first(2));
            for (const auto& [flag, part] : internal_parts) {
                if ((Cursor(record).u16be() & flag) != 0) {
                    warnings.push_back(fmt::format("the reader's {} has failed", part));
                }
            }
            break;
        case Diagnosis::Multiplexers:
            report["multiplexer-flags"] = to_hex(record.first(12));
            break;
        case Diagnosis::Firmware:
            report["firmware-message"] = printable(std::string(record.begin(), std::ranges::find(record, 0)));
            break;
        default:
            break;
        }
    }
    report["warnings"] = std::move(warnings);
    return report;
}

}  // namespace

Values parse_all_diagnostics(ByteView data) {
    return diagnostics_in(records_by_mode(data));
}

Values parse_radio_diagnostics(ByteView data) {
    return diagnostics_in({{std::to_underlying(Diagnosis::Radio), Cursor(data).take(2)}});
}

BufferInfo BufferInfo::parse(ByteView data) {
    Cursor cursor(data);
    return {cursor.u16be(), cursor.u16be(), cursor.u16be()};
}

Block parse_block(ByteView data) {
    Block block;
    std::ranges::copy(Cursor(data).take(block.size()), block.begin());
    return block;
}

std::chrono::milliseconds parse_timer(ByteView data) {
    Cursor cursor(data);
    const std::chrono::hours hours(cursor.u8());
    const std::chrono::minutes minutes(cursor.u8());
    return hours + minutes + std::chrono::milliseconds(cursor.u16be());
}

std::string parse_date(ByteView data) {
    Cursor cursor(data);
    const ByteView date = cursor.take(5);
    const auto time = parse_timer(cursor.rest());
    return fmt::format("{:02}{:02}-{:02}-{:02}T{:02}:{:02}:{:02}.{:03}", date[0], date[1], date[2], date[3], time / 1h,
                       time % 1h / 1min, time % 1min / 1s, time % 1s / 1ms);
}

std::string dotted_quad(std::uint32_t address) {
    const Bytes parts = Builder().u32be(address);
    return fmt::format("{}.{}.{}.{}", parts[0], parts[1], parts[2], parts[3]);
}

}  // namespace rfidd::iur
