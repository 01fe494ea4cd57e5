#pragma once

// What the reader says about itself.

#include <chrono>
#include <string>
#include <vector>

#include "drivers/common/contract/listener.h"
#include "drivers/iur/wire/blocks.h"

namespace rfidd::iur {

/// Manual 7.4, mode 00.
struct FirmwareInfo {
    std::string version;
    std::uint8_t type = 0;
    std::size_t receive_buffer = 0;
    std::size_t transmit_buffer = 0;

    static FirmwareInfo parse(ByteView data);
    std::string model() const;
};

/// Manual 7.4, mode 10.
struct HardwareInfo {
    bool european_band = true;
    bool american_band = true;
    bool region_locked = false;

    static HardwareInfo parse(ByteView data);
};

/// The DEV_ID of mode 80. Empty if the reader has none.
std::string parse_serial_number(ByteView data);
/// All the records of mode FF, by name.
Values parse_all_info(ByteView data);

struct Warning {
    FaultKind kind;
    std::string text;
};

/// Manual 7.7, mode 01, which a keep-alive carries too.
struct RadioState {
    std::uint8_t flags = 0;
    std::uint8_t mismatched_antennas = 0;

    static RadioState parse(ByteView data);
    /// The reader then stays off the air until it is reset.
    bool overheated() const;
    std::vector<Warning> warnings() const;
};

/// Diagnostic mode FF: `warnings`, and the raw record of each mode.
Values parse_all_diagnostics(ByteView data);
/// As much of that as mode 01 tells.
Values parse_radio_diagnostics(ByteView data);

/// Manual 9.5.
struct BufferInfo {
    std::uint16_t size = 0;
    std::uint16_t start = 0;
    std::uint16_t records = 0;

    static BufferInfo parse(ByteView data);
};

Block parse_block(ByteView data);
/// The time of day (6.2).
std::chrono::milliseconds parse_timer(ByteView data);
/// As ISO 8601 without a zone (6.4).
std::string parse_date(ByteView data);
std::string dotted_quad(std::uint32_t address);

}  // namespace rfidd::iur
