#pragma once

// The layout of the configuration sections (1.1). A block is the bytes of one section.

#include <cstdint>
#include <optional>
#include <vector>

#include "drivers/common/link/line.h"
#include "drivers/ex10/wire/messages.h"

namespace rfidd::ex10 {

/// A number in a block, most significant byte first.
struct Field {
    std::size_t offset = 0;
    std::size_t size = 1;

    std::uint32_t get(ByteView block) const;
    void set(Bytes& block, std::uint64_t value) const;
};

namespace general {
inline constexpr Field address{0x00};
inline constexpr Field continuous_mode{0x01};
inline constexpr Field spontaneous_mode{0x02};
inline constexpr Field inventory_time{0x03};  ///< The table of 1.1.1 says 0x04, but the bytes in 2.3 have it here.
inline constexpr Field ip_address{0x10, 4};
inline constexpr Field netmask{0x14, 4};
inline constexpr Field tcp_port{0x18, 2};
inline constexpr Field baud{0x30, 4};
inline constexpr Field data_bits{0x34};
inline constexpr Field stop_bits{0x35};
inline constexpr Field parity{0x36};
}  // namespace general

namespace antennas {
inline constexpr std::size_t entry_size = 6;
inline constexpr std::size_t most = 33;
constexpr Field port(std::size_t entry) {
    return {entry * entry_size};
}
constexpr Field tx_power(std::size_t entry) {
    return {entry * entry_size + 1, 2};
}
constexpr Field rx_power(std::size_t entry) {
    return {entry * entry_size + 3, 2};
}
constexpr Field active(std::size_t entry) {
    return {entry * entry_size + 5};
}
}  // namespace antennas

namespace channels {
inline constexpr std::size_t most = 50;
constexpr Field frequency(std::size_t slot) {
    return {slot * 4, 4};
}
inline constexpr Field antenna_dwell{most * 4, 2};
inline constexpr Field frequency_dwell{most * 4 + 2, 2};
}  // namespace channels

namespace buffer {
inline constexpr Field ignore_antenna{0x00};
inline constexpr Field keep_highest_rssi{0x06};
inline constexpr Field ignore_bank_data{0x08};
}  // namespace buffer

namespace gen2 {
inline constexpr Field session{0x00};
inline constexpr Field target{0x01};
inline constexpr Field rf_mode{0x02};
inline constexpr Field q{0x0C};
inline constexpr std::uint8_t dynamic_q = 0xFF;
}  // namespace gen2

inline constexpr std::chrono::milliseconds inventory_time_step{100};
inline constexpr LineSettings factory_line{.baud = 19200};

/// Throws Protocol unless `block` has every field of its section.
void check_block(Section section, ByteView block);

/// Whether the block has its numbers with the least significant byte first. The manual gives no order for these.
bool are_reversed(ByteView channels_block);
/// The block in the other byte order.
Bytes reverse_channels(Bytes block);

LineSettings line_of(ByteView general_block);

/// Impinj's number for an RF mode, from any of the three codings that a reader may use: the manual's, which reads the
/// decimal digits as hex; plain binary; and 100 plus the number.
std::uint8_t rf_mode_of(std::uint8_t code);
/// Which of them the code shows.
std::string_view rf_mode_coding_of(std::uint8_t code);
/// In the coding that `present` shows, else in the manual's.
std::uint8_t rf_mode_code(std::uint8_t mode, std::uint8_t present);

/// The reader's ports may count from 0 or from 1. Antennas count from 1.
class AntennaMap {
public:
    AntennaMap() = default;
    explicit AntennaMap(ByteView antennas_block);

    /// In the order of the block's entries.
    const std::vector<Antenna>& all() const { return antennas_; }
    std::optional<Antenna> antenna_at(std::uint8_t port) const;
    std::uint8_t port_of(Antenna antenna) const { return static_cast<std::uint8_t>(antenna - shift_); }

private:
    std::vector<Antenna> antennas_;
    Antenna shift_ = 0;
};

}  // namespace rfidd::ex10
