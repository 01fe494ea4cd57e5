#pragma once

// The configuration memory (manual 5): 64 blocks of 14 bytes, in RAM and again in EEPROM.

#include <array>
#include <bit>
#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "drivers/common/gen2/gen2.h"
#include "drivers/common/link/line.h"

namespace rfidd::iur {

using Block = std::array<std::uint8_t, 14>;

enum class Memory : std::uint8_t { Ram = 0x00, Eeprom = 0x80 };

enum class Cfg : std::uint8_t {
    Passwords = 0,
    Interface = 1,
    Pins = 2,
    Radio = 3,
    Transponder = 4,
    Anticollision = 5,
    ReadSignals = 9,
    Trigger = 10,
    ReadData = 11,
    ReadFilter = 12,
    ScanFormat = 13,
    Multiplexer = 15,
    Persistence = 16,
    Antennas = 20,
    FirstMask = 22,
    Hostname = 33,
    LanAddress = 40,
    LanOptions = 41,
    SummerTime = 47,
    Notification = 49,
    Customer = 63,
};

constexpr Cfg operator+(Cfg block, int offset) {
    return static_cast<Cfg>(std::to_underlying(block) + offset);
}

using Blocks = std::map<Cfg, Block>;

/// A number in a block: the bits `mask` of `size` bytes, most significant first.
struct Field {
    Cfg block{};
    std::size_t offset = 0;
    std::size_t size = 1;
    std::uint32_t mask = 0xFF;

    static constexpr Field byte(Cfg block, std::size_t offset) { return {block, offset}; }
    static constexpr Field word(Cfg block, std::size_t offset) { return {block, offset, 2, 0xFFFF}; }
    static constexpr Field quad(Cfg block, std::size_t offset) { return {block, offset, 4, 0xFFFF'FFFF}; }
    static constexpr Field bits(Cfg block, std::size_t offset, std::uint8_t mask) { return {block, offset, 1, mask}; }

    std::uint32_t get(const Block& bytes) const;
    void set(Block& bytes, std::uint32_t value) const;
    std::uint32_t get(const Blocks& blocks) const { return get(blocks.at(block)); }
    void set(Blocks& blocks, std::uint32_t value) const { set(blocks.at(block), value); }
};

/// The fields that the driver itself acts on. The others are named by their rows in the table of settings.
namespace field {

inline constexpr Field bus_address = Field::byte(Cfg::Interface, 0);
inline constexpr Field baud = Field::byte(Cfg::Interface, 2);
inline constexpr Field parity = Field::bits(Cfg::Interface, 3, 0x03);
inline constexpr Field response_time = Field::word(Cfg::Interface, 6);
inline constexpr Field scan_port = Field::bits(Cfg::Interface, 11, 0x07);
inline constexpr Field mode = Field::bits(Cfg::Interface, 13, 0xC1);
inline constexpr Field region = Field::byte(Cfg::Radio, 3);
inline constexpr Field identifier = Field::byte(Cfg::Transponder, 12);
inline constexpr Field tid_bits = Field::byte(Cfg::Transponder, 13);
inline constexpr Field session = Field::bits(Cfg::Anticollision, 10, 0x03);
inline constexpr Field record_identifier = Field::bits(Cfg::ReadData, 0, 0x01);
inline constexpr Field record_data = Field::bits(Cfg::ReadData, 0, 0x02);
inline constexpr Field record_antenna = Field::bits(Cfg::ReadData, 0, 0x10);
inline constexpr Field record_extension = Field::bits(Cfg::ReadData, 0, 0x80);
inline constexpr Field record_extras = Field::byte(Cfg::ReadData, 1);
inline constexpr Field record_inputs = Field::bits(Cfg::ReadData, 1, 0x01);
inline constexpr Field record_pooling = Field::bits(Cfg::ReadData, 2, 0x02);
inline constexpr Field scan_address_prefix = Field::bits(Cfg::ReadData, 2, 0x01);
inline constexpr Field valid_time = Field::word(Cfg::ReadFilter, 0);
inline constexpr Field scan_encoding = Field::bits(Cfg::ScanFormat, 0, 0x0F);
inline constexpr Field scan_separator = Field::byte(Cfg::ScanFormat, 1);
inline constexpr Field scan_user_separator = Field::byte(Cfg::ScanFormat, 2);
inline constexpr Field scan_end = Field::byte(Cfg::ScanFormat, 3);
inline constexpr Field scan_user_end_length = Field::bits(Cfg::ScanFormat, 13, 0x0F);
inline constexpr Field scan_header_length = Field::bits(Cfg::ScanFormat, 13, 0xF0);
inline constexpr std::size_t scan_user_end_offset = 4;
inline constexpr std::size_t scan_header_offset = 8;
inline constexpr Field multiplexing = Field::bits(Cfg::Multiplexer, 0, 0x01);
inline constexpr Field multiplexed_antennas = Field::bits(Cfg::Multiplexer, 1, 0x78);
inline constexpr Field notify_acknowledge = Field::bits(Cfg::Notification, 0, 0x80);
inline constexpr Field notify_address = Field::quad(Cfg::Notification, 7);
inline constexpr Field notify_port = Field::word(Cfg::Notification, 11);

constexpr Field power(Antenna antenna) {
    return antenna == 1 ? Field::bits(Cfg::Radio, 2, 0x3F) : Field::bits(Cfg::Antennas, 8U + antenna, 0x3F);
}

constexpr Field rssi_filter(Antenna antenna) {
    return Field::byte(Cfg::Antennas, antenna - 1U);
}

constexpr Field persistence_reset(Antenna antenna) {
    return Field::word(Cfg::Persistence, std::size_t{2} * antenna);
}

inline constexpr Field trigger = Field::bits(Cfg::Trigger, 0, 0x80);
/// 0 is IN1.
constexpr Field input_triggers(std::size_t input) {
    return Field::bits(Cfg::Trigger, 1, input == 0 ? 0x03 : 0x0C);
}

}  // namespace field

inline constexpr auto response_time_unit = 5ms;
inline constexpr auto persistence_unit = 5ms;
inline constexpr auto tenth_second = 100ms;
inline constexpr std::uint16_t forever = 0xFFFF;  ///< In any of those units.

/// Table 21.
enum class Mode : std::uint8_t { Host = 0x00, Scan = 0x01, Buffered = 0x80, Notification = 0xC0 };
Mode mode_of(const Block& interface);

/// The selection masks (5.18). Each takes two blocks.
inline constexpr int mask_count = 3;
inline constexpr std::size_t mask_bits_offset = 4;
inline constexpr std::size_t most_mask_bits = 192;
inline constexpr std::uint32_t last_mask_pointer = 0xFFFF;

constexpr Cfg first_block_of_mask(int index) {
    return Cfg::FirstMask + 2 * index;
}

constexpr Field mask_length(Cfg first) {
    return Field::byte(first, 0);
}

/// The two blocks of a mask that a tag must match as well as those before it. A long one is cut short.
Blocks required_mask(Cfg first, const Mask& mask);

/// IDDIB (11.2).
inline constexpr std::uint8_t epc_only = 0x00;
inline constexpr std::uint8_t epc_and_tid = 0x02;

inline constexpr LineSettings factory_line{.baud = 38400, .parity = Parity::Even};
inline constexpr std::array<std::uint32_t, 6> baud_rates{4800, 9600, 19200, 38400, 57600, 115200};
inline constexpr std::uint8_t first_baud_code = 0x05;
/// What a reader with this CFG1 uses once it has restarted.
LineSettings line_of(const Block& interface);

inline constexpr std::array<Antenna, 4> all_antennas{1, 2, 3, 4};
/// The reader's own output. Behind external multiplexers that is the last digit of an antenna's number (9.4).
std::optional<Antenna> output_of(Antenna antenna);
std::uint8_t antenna_mask(std::span<const Antenna> antennas);
std::vector<Antenna> antennas_in(std::uint32_t mask);
/// Without multiplexing, that is the first.
std::vector<Antenna> antennas_of(const Block& multiplexer);

/// Whether the block holds a transmit power, or is one of which the manual does not say what it holds.
bool may_hold_power(Cfg block);
/// Table 34. `power_level` rounds down.
std::optional<Dbm> power_dbm(std::uint32_t level);
std::uint8_t power_level(Dbm power);

struct Output {
    std::string_view name;
    std::uint8_t number;  ///< OUT-NR (Table 191).
    std::uint8_t mask;    ///< Of its two bits in IDLE-MODE and ACTIVE-STATE (Tables 27 and 28).
    Field hold_time;
    Field antennas;

    constexpr Field idle_mode() const { return Field::bits(Cfg::Pins, 0, mask); }
    constexpr Field flashing() const { return Field::bits(Cfg::Pins, 2, mask); }
};

enum class OutputMode : std::uint8_t { On = 1, Off = 2, Flash = 3 };

inline constexpr auto input_names = std::to_array<std::string_view>({"in1", "in2"});
inline constexpr auto outputs = std::to_array<Output>({
    {"out1", 0x01, 0x0C, Field::word(Cfg::Pins, 8), Field::bits(Cfg::ReadSignals, 0, 0x0F)},
    {"out2", 0x02, 0x30, Field::byte(Cfg::Pins, 13), Field::bits(Cfg::ReadSignals, 1, 0x0F)},
    {"relay1", 0x81, 0xC0, Field::word(Cfg::Pins, 6), Field::bits(Cfg::ReadSignals, 7, 0x0F)},
    {"relay2", 0x82, 0x03, Field::word(Cfg::Pins, 10), Field::bits(Cfg::ReadSignals, 8, 0x0F)},
});

/// CFG0, in which the blocks `guarded` need a login. Table 14 has one bit for each group of higher blocks.
Block password_block(Password password, std::span<const std::uint8_t> guarded);

}  // namespace rfidd::iur
