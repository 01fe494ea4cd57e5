#pragma once

// The setup (6.2), and the other things that Store setup (6.4) keeps or the region depends on.

#include <array>
#include <map>
#include <optional>
#include <vector>

#include "drivers/nur/wire/info.h"

namespace rfidd::nur {

/// In the order of their flag bits.
enum class Field : std::uint8_t {
    LinkFrequency,
    Decoding,
    TxLevel,
    Modulation,
    Region,
    Q,
    Session,
    Rounds,
    NarrowAntennaMask,
    ScanTimeout,
    TriggeredTimeout,
    SelectedAntenna,
    OpFlags,
    Target,
    EpcLength,
    ReadRssi,
    WriteRssi,
    InventoryRssi,
    ReadTimeout,
    WriteTimeout,
    LockTimeout,
    KillTimeout,
    PowerSaving,
    NarrowAntennaLevels,
    PowerOffset,
    AntennaMask,
    Autotune,
    AntennaLevels,
    Sensitivity,
    RfProfile,
    SleepTime,
};

namespace op_flag {
inline constexpr std::uint32_t hop_events = 1U << 0U;
inline constexpr std::uint32_t empty_rounds = 1U << 1U;
inline constexpr std::uint32_t tune_events = 1U << 12U;
inline constexpr std::uint32_t link_for_frequency = 1U << 13U;  ///< A tag record's frequency becomes the link's.
}  // namespace op_flag

inline constexpr std::uint8_t every_antenna_in_turn = 0xFF;  ///< As the selected antenna.
inline constexpr std::uint32_t any_epc_length = 0xFF;
inline constexpr std::uint8_t custom_region = 0xFE;
inline constexpr std::uint8_t follows_tx_level = 0xFF;  ///< As an antenna's own level.

/// The flags of the fields that this firmware has. How it answers a request for others is not known.
std::uint32_t fields_of(const Version& version, const Features& features);
std::size_t size_of(Field field);

/// Some of the fields, as the reader holds them.
struct Setup {
    std::map<Field, Bytes> fields;

    bool has(Field field) const { return fields.contains(field); }
    /// Throws Protocol if the reader did not give that field.
    const Bytes& bytes(Field field) const;
    /// For fields of up to four bytes.
    std::uint32_t number(Field field) const;
    std::uint32_t number_or(Field field, std::uint32_t fallback) const { return has(field) ? number(field) : fallback; }
    Setup& set(Field field, std::uint32_t number);
};

std::uint32_t flags_of(const Setup& setup);
Request get_setup(std::uint32_t flags);
Request set_setup(const Setup& setup);
Setup parse_setup(ByteView data);

namespace store_group {
inline constexpr std::uint8_t radio = 0x01;
inline constexpr std::uint8_t pins_and_sensors = 0x02;
inline constexpr std::uint8_t baud_rate = 0x04;
inline constexpr std::uint8_t op_flags = 0x08;
}  // namespace store_group

Request store_setup(std::uint8_t groups);
Request restore_factory_setup();

/// In the order of the reader's numbers for them (6.1).
inline constexpr auto baud_rates =
    std::to_array<std::uint32_t>({115200, 230400, 500000, 1000000, 1500000, 38400, 9600});

Request set_baud_rate(std::uint32_t baud);

/// 13.
struct HopTable {
    std::uint32_t channel_ms = 400;
    std::uint32_t silent_ms = 0;
    std::uint32_t max_link_hz = 256000;
    std::uint32_t tari = 2;  ///< 1 is 12.5 µs, 2 is 25 µs.
    std::vector<std::uint32_t> channels_khz;

    bool operator==(const HopTable&) const = default;
};

Request set_hop_table(const HopTable& table);
/// Nothing if the reader holds none.
std::optional<HopTable> parse_hop_table(ByteView data);

}  // namespace rfidd::nur
