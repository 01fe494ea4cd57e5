#include "tools/rfidsim/indy/registers.h"

#include <algorithm>
#include <array>
#include <optional>
#include <utility>

namespace rfidsim::indy {
namespace {

struct Selector {
    Reg reg;
    unsigned pages;
};

constexpr Selector by_antenna{Reg::AntennaSelector, logical_antennas};
constexpr Selector by_select{Reg::SelectSelector, select_descriptors};
constexpr Selector by_algorithm{Reg::AlgorithmSelector, 4};
constexpr Selector by_data_bank{Reg::DataSelector, 2};
constexpr Selector by_channel{Reg::ChannelSelector, channel_count};
constexpr std::array selectors{by_antenna, by_select, by_algorithm, by_data_bank, by_channel};

struct Row {
    Reg first;
    std::uint32_t initial = 0;
    std::optional<Selector> paged{};
    unsigned count = 1;
    bool read_only = false;
};

constexpr auto rows = std::to_array<Row>({
    {.first = Reg::Version, .initial = 0x020600F0, .read_only = true},
    {.first = Reg::CurrentError, .read_only = true},
    {.first = Reg::LastError, .read_only = true},
    {.first = Reg::FrequencyMode},
    {.first = Reg::FrequencyKhz},
    {.first = Reg::TestPower, .initial = 300},
    {.first = Reg::PowerMode},
    {.first = Reg::OptionalPackets, .initial = 0x10},
    {.first = Reg::Extensions},
    {.first = Reg::Region, .read_only = true},
    {.first = Reg::ListenBeforeTalk},
    {.first = Reg::OemAddress},
    {.first = Reg::OemData},
    {.first = Reg::Passes, .initial = 1},
    {.first = Reg::AntennaSelector},
    {.first = Reg::AntennaEnabled, .paged = by_antenna},
    {.first = Reg::AntennaResistance, .initial = 50, .paged = by_antenna, .read_only = true},
    {.first = Reg::AntennaPort, .paged = by_antenna},
    {.first = Reg::AntennaDwell, .initial = 2000, .paged = by_antenna},
    {.first = Reg::AntennaPower, .initial = 300, .paged = by_antenna},
    {.first = Reg::AntennaRounds, .paged = by_antenna},
    {.first = Reg::SelectSelector},
    {.first = Reg::SelectConfig, .paged = by_select},
    {.first = Reg::SelectBank, .paged = by_select},
    {.first = Reg::SelectOffset, .paged = by_select},
    {.first = Reg::SelectLength, .paged = by_select},
    {.first = Reg::SelectMask, .paged = by_select, .count = select_mask_registers},
    {.first = Reg::QueryConfig},
    {.first = Reg::InventoryConfig},
    {.first = Reg::AlgorithmSelector},
    {.first = Reg::AlgorithmQ, .initial = 0x40F4, .paged = by_algorithm},
    {.first = Reg::AlgorithmRetries, .paged = by_algorithm},
    {.first = Reg::AlgorithmFlags, .initial = 1, .paged = by_algorithm},
    {.first = Reg::MatchConfig},
    {.first = Reg::MatchMask, .count = match_mask_registers},
    {.first = Reg::AccessRetries, .initial = 6},
    {.first = Reg::AccessBank},
    {.first = Reg::AccessOffset},
    {.first = Reg::AccessCount},
    {.first = Reg::LockPayload},
    {.first = Reg::AccessPassword},
    {.first = Reg::KillPassword},
    {.first = Reg::DataSelector},
    {.first = Reg::Data, .paged = by_data_bank, .count = data_registers},
    {.first = Reg::AmbientTemperature, .read_only = true},
    {.first = Reg::AmplifierTemperature, .read_only = true},
    {.first = Reg::LinkProfile, .initial = 1},
    {.first = Reg::ChannelSelector},
    {.first = Reg::ChannelEnabled, .initial = 1, .paged = by_channel},
    {.first = Reg::ChannelFrequency, .paged = by_channel},
});

Reg nth(Reg first, unsigned index) {
    return static_cast<Reg>(std::to_underlying(first) + index);
}

const Row* row_of(Reg reg) {
    const auto* const found =
        std::ranges::find_if(rows, [&](const Row& row) { return reg >= row.first && reg < nth(row.first, row.count); });
    return found == rows.end() ? nullptr : found;
}

/// 902.75 MHz and up in steps of 0.5, where MHz = 6 x multiplier / divider.
std::uint32_t fcc_channel(unsigned channel) {
    constexpr std::uint32_t divider = 24;
    return divider << 16 | (3611 + 2 * channel);
}

/// What the host hands over for the firmware's use, which need not be readable.
bool is_buffer(Reg reg) {
    const Reg run = run_of(reg);
    return run == Reg::SelectMask || run == Reg::MatchMask || run == Reg::Data || run == Reg::KillPassword;
}

}  // namespace

std::vector<Reg> register_runs() {
    std::vector<Reg> runs;
    std::ranges::transform(rows, std::back_inserter(runs), &Row::first);
    return runs;
}

Reg run_of(Reg reg) {
    const Row* const row = row_of(reg);
    return row != nullptr ? row->first : reg;
}

void Registers::power_up() {
    values_ = initial_ = power_up_values();
}

void Registers::follow_quirks() {
    const Values before = std::exchange(initial_, power_up_values());
    for (const auto& [place, value] : initial_) {
        if (value != before.at(place)) {
            values_[place] = value;
        }
    }
}

Registers::Values Registers::power_up_values() const {
    Values values;
    for (const Row& row : rows) {
        for (unsigned page = 0; page < (row.paged ? row.paged->pages : 1); ++page) {
            for (unsigned index = 0; index < row.count; ++index) {
                values[{nth(row.first, index), page}] = row.initial;
            }
        }
    }
    values[{Reg::AntennaEnabled, 0}] = 1;
    values[{Reg::InventoryConfig, 0}] = best_algorithm();
    for (unsigned channel = 0; channel < channel_count; ++channel) {
        values[{Reg::ChannelFrequency, channel}] = fcc_channel(channel);
    }
    if (quirks_.busy_at_power_up) {
        constexpr std::uint32_t session_2 = 0x40;
        values[{Reg::Passes, 0}] = endless_passes;
        values[{Reg::AntennaEnabled, logical_antennas - 1}] = 1;
        values[{Reg::QueryConfig, 0}] = session_2;
        values[{Reg::OptionalPackets, 0}] |= 1U << keep_alive_bit & implemented_bits(Reg::OptionalPackets);
    }
    return values;
}

unsigned Registers::best_algorithm() const {
    constexpr std::array numbers{1U, 3U, fixed_q};
    return numbers.at(std::to_underlying(quirks_.dynamic_q));
}

bool Registers::has_algorithm(unsigned number) const {
    return number == fixed_q || number == best_algorithm();
}

std::uint32_t Registers::implemented_bits(Reg reg) const {
    if (reg == Reg::OptionalPackets && !quirks_.has_keep_alives) {
        return ~(1U << keep_alive_bit);
    }
    return reg == Reg::AntennaPort && quirks_.one_port_field ? 0xFFFF : 0xFFFFFFFF;
}

std::expected<std::uint32_t, MacError> Registers::read(Reg reg) const {
    if (!exists(reg)) {
        return std::unexpected(reg == Reg::Command ? MacError::WriteOnly : MacError::BadRegister);
    }
    if (is_buffer(reg) && quirks_.buffers != BufferReadBack::Value) {
        return quirks_.buffers == BufferReadBack::Zero ? 0 : 0xFFFFFFFF;
    }
    return reg == Reg::AccessPassword ? 0xFFFFFFFF : (*this)[reg];  // manual 5.6
}

MacError Registers::write(Reg reg, std::uint32_t value) {
    return exists(reg) && row_of(reg)->read_only ? MacError::ReadOnly : force(reg, value & implemented_bits(reg));
}

bool Registers::exists(Reg reg) const {
    return values_.contains({reg, 0});
}

std::uint32_t Registers::at(Reg reg, unsigned page, unsigned index) const {
    return values_.at({nth(reg, index), page});
}

Bytes Registers::mask(Reg first, unsigned page, unsigned count) const {
    Bytes bytes;
    for (unsigned index = 0; index < count; ++index) {
        append_le(bytes, at(first, page, index), 4);
    }
    return bytes;
}

MacError Registers::force(Reg reg, std::uint32_t value) {
    if (!exists(reg)) {
        return MacError::BadRegister;
    }
    const auto* const selector = std::ranges::find(selectors, reg, &Selector::reg);
    if ((selector != selectors.end() && value >= selector->pages) ||
        (reg == Reg::AlgorithmSelector && !has_algorithm(value))) {
        return MacError::BadSelector;
    }
    values_[{reg, selected_page(reg)}] = value;
    return MacError::None;
}

Bytes Registers::snapshot() const {
    Bytes bytes;
    for (const Row& row : rows) {
        for (unsigned page = 0; !row.read_only && page < (row.paged ? row.paged->pages : 1); ++page) {
            append(bytes, mask(row.first, page, row.count));
        }
    }
    return bytes;
}

unsigned Registers::selected_page(Reg reg) const {
    const std::optional<Selector>& paged = row_of(reg)->paged;
    return paged ? at(paged->reg, 0) : 0;
}

}  // namespace rfidsim::indy
