#pragma once

#include <expected>
#include <map>
#include <vector>

#include "tools/rfidsim/base/bytes.h"
#include "tools/rfidsim/indy/codes.h"
#include "tools/rfidsim/indy/quirks.h"

namespace rfidsim::indy {

enum class Reg : std::uint16_t {
    Version = 0x0000,
    CurrentError = 0x0005,
    LastError = 0x0006,
    FrequencyMode = 0x0108,
    FrequencyKhz = 0x010A,
    TestPower = 0x0114,
    PowerMode = 0x0200,
    OptionalPackets = 0x0201,
    Extensions = 0x0203,
    Region = 0x0300,
    ListenBeforeTalk = 0x0301,
    OemAddress = 0x0500,
    OemData = 0x0501,
    Passes = 0x0700,
    AntennaSelector = 0x0701,
    AntennaEnabled = 0x0702,
    AntennaResistance = 0x0703,
    AntennaPort = 0x0704,
    AntennaDwell = 0x0705,
    AntennaPower = 0x0706,
    AntennaRounds = 0x0707,
    SelectSelector = 0x0800,
    SelectConfig = 0x0801,
    SelectBank = 0x0802,
    SelectOffset = 0x0803,
    SelectLength = 0x0804,
    SelectMask = 0x0805,
    QueryConfig = 0x0900,
    InventoryConfig = 0x0901,
    AlgorithmSelector = 0x0902,
    AlgorithmQ = 0x0903,
    AlgorithmRetries = 0x0904,
    AlgorithmFlags = 0x0905,
    MatchConfig = 0x0911,
    MatchMask = 0x0912,
    AccessRetries = 0x0A01,
    AccessBank = 0x0A02,
    AccessOffset = 0x0A03,
    AccessCount = 0x0A04,
    LockPayload = 0x0A05,
    AccessPassword = 0x0A06,
    KillPassword = 0x0A07,
    DataSelector = 0x0A08,
    Data = 0x0A09,
    AmbientTemperature = 0x0B06,
    AmplifierTemperature = 0x0B0A,
    LinkProfile = 0x0B60,
    ChannelSelector = 0x0C01,
    ChannelEnabled = 0x0C02,
    ChannelFrequency = 0x0C03,
    Command = 0xF000,
};

inline constexpr unsigned logical_antennas = 16;
inline constexpr unsigned select_descriptors = 8;
inline constexpr unsigned select_mask_registers = 8;
inline constexpr unsigned match_mask_registers = 16;
inline constexpr unsigned data_registers = 16;
inline constexpr unsigned channel_count = 50;
inline constexpr std::uint32_t endless_passes = 0xFFFF;

/// In Reg::AlgorithmSelector, and as the algorithm in Reg::InventoryConfig.
inline constexpr unsigned fixed_q = 0;
/// In Reg::OptionalPackets.
inline constexpr unsigned keep_alive_bit = 9;

/// Bits `high` down to `low`, as the makers' tables write them.
constexpr unsigned bits(std::uint32_t value, unsigned high, unsigned low) {
    return value >> low & ((2U << (high - low)) - 1);
}

constexpr bool bit(std::uint32_t value, unsigned index) {
    return bits(value, index, index) != 0;
}

/// The first of each run of registers.
std::vector<Reg> register_runs();
/// The first of the run that it is in, or else itself.
Reg run_of(Reg reg);

/// The MAC registers as at power-up. Some exist several times over, and a selector register picks the page.
class Registers {
public:
    explicit Registers(const Quirks& quirks) : quirks_(quirks) { power_up(); }

    void power_up();
    /// Gives a register its new power-up value, if the quirks have changed that.
    void follow_quirks();

    // As the host sees them.
    std::expected<std::uint32_t, MacError> read(Reg reg) const;
    MacError write(Reg reg, std::uint32_t value);

    // As the firmware sees them: nothing is hidden or read-only.
    bool exists(Reg reg) const;
    /// On the page that is selected now.
    std::uint32_t operator[](Reg reg) const { return at(reg, selected_page(reg)); }
    /// `index` counts on from `reg` in a run of registers.
    std::uint32_t at(Reg reg, unsigned page, unsigned index = 0) const;
    /// A run of registers as the bytes that came over the wire.
    Bytes mask(Reg first, unsigned page, unsigned count) const;
    MacError force(Reg reg, std::uint32_t value);
    /// Whether the firmware has a Q algorithm of that number. All but fixed_q are dynamic.
    bool has_algorithm(unsigned number) const;

    /// All that the host can write.
    Bytes snapshot() const;

private:
    /// By register and page.
    using Values = std::map<std::pair<Reg, unsigned>, std::uint32_t>;

    Values power_up_values() const;
    unsigned best_algorithm() const;
    std::uint32_t implemented_bits(Reg reg) const;
    unsigned selected_page(Reg reg) const;

    const Quirks& quirks_;
    Values initial_;
    Values values_;
};

}  // namespace rfidsim::indy
