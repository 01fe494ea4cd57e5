#include "drivers/iur/wire/blocks.h"

#include <algorithm>

namespace rfidd::iur {
namespace {

constexpr std::uint8_t lowest_power_level = 0x10;
constexpr std::array<Dbm, 20> power_steps{20.0, 23.0, 24.8, 26.0, 27.0, 27.8, 28.5, 29.0, 29.5, 30.0,
                                          30.4, 30.8, 31.1, 31.5, 31.8, 32.0, 32.3, 32.6, 32.8, 33.0};

std::uint32_t whole_bytes_of(const Field& field, const Block& bytes) {
    std::uint32_t whole = 0;
    for (std::size_t i = 0; i < field.size; ++i) {
        whole = whole << 8U | bytes.at(field.offset + i);
    }
    return whole;
}

}  // namespace

std::uint32_t Field::get(const Block& bytes) const {
    return (whole_bytes_of(*this, bytes) & mask) >> std::countr_zero(mask);
}

void Field::set(Block& bytes, std::uint32_t value) const {
    std::uint32_t whole = (whole_bytes_of(*this, bytes) & ~mask) | (value << std::countr_zero(mask) & mask);
    for (std::size_t i = size; i-- > 0; whole >>= 8U) {
        bytes.at(offset + i) = static_cast<std::uint8_t>(whole);
    }
}

Mode mode_of(const Block& interface) {
    for (const Mode mode : {Mode::Notification, Mode::Buffered, Mode::Scan}) {
        if ((field::mode.get(interface) & std::to_underlying(mode)) == std::to_underlying(mode)) {
            return mode;
        }
    }
    return Mode::Host;
}

LineSettings line_of(const Block& interface) {
    constexpr std::array parities{Parity::None, Parity::Even, Parity::Odd, Parity::Even};
    const std::uint32_t index = field::baud.get(interface) - first_baud_code;
    return {.baud = index < baud_rates.size() ? baud_rates.at(index) : factory_line.baud,
            .parity = parities.at(field::parity.get(interface))};
}

std::optional<Antenna> output_of(Antenna antenna) {
    const auto output = static_cast<Antenna>(antenna % 10);
    return std::ranges::count(all_antennas, output) > 0 ? std::optional(output) : std::nullopt;
}

std::uint8_t antenna_mask(std::span<const Antenna> antennas) {
    unsigned mask = 0;
    for (const Antenna antenna : antennas) {
        mask |= 1U << (antenna - 1U);
    }
    return static_cast<std::uint8_t>(mask);
}

std::vector<Antenna> antennas_in(std::uint32_t mask) {
    std::vector<Antenna> antennas;
    std::ranges::copy_if(all_antennas, std::back_inserter(antennas),
                         [mask](Antenna antenna) { return (mask >> (antenna - 1U) & 1U) != 0; });
    return antennas;
}

std::vector<Antenna> antennas_of(const Block& multiplexer) {
    const std::uint32_t mask = field::multiplexed_antennas.get(multiplexer);
    return antennas_in(field::multiplexing.get(multiplexer) != 0 && mask != 0 ? mask : 1);
}

bool may_hold_power(Cfg block) {
    using enum Cfg;
    constexpr std::array others{Interface,    Pins,       Transponder, Anticollision, ReadSignals,  Trigger,
                                ReadData,     ReadFilter, ScanFormat,  Multiplexer,   Persistence,  Hostname,
                                Hostname + 1, LanAddress, LanOptions,  SummerTime,    Notification, Customer};
    const bool is_mask = block >= FirstMask && block < first_block_of_mask(mask_count);
    return !is_mask && std::ranges::count(others, block) == 0;
}

std::optional<Dbm> power_dbm(std::uint32_t level) {
    const std::uint32_t index = level - lowest_power_level;
    return index < power_steps.size() ? std::optional(power_steps.at(index)) : std::nullopt;
}

std::uint8_t power_level(Dbm power) {
    const auto not_above = std::ranges::count_if(power_steps, [power](Dbm step) { return step <= power + 1e-4; });
    return static_cast<std::uint8_t>(lowest_power_level + std::max<std::ptrdiff_t>(not_above - 1, 0));
}

Blocks required_mask(Cfg first, const Mask& mask) {
    const std::uint8_t and_those_before = first == Cfg::FirstMask ? 0x00 : 0x08;
    Builder both;
    const std::uint8_t negation = mask.negated ? 0x04 : 0x00;
    both.u8(std::min(mask.bit_count, most_mask_bits)).u8(and_those_before | negation | std::to_underlying(mask.bank));
    Bytes bytes = both.u16be(mask.bit_offset).bytes(mask.bits);
    bytes.resize(2 * sizeof(Block));
    Blocks blocks;
    std::copy_n(bytes.begin(), sizeof(Block), blocks[first].begin());
    std::copy_n(bytes.begin() + sizeof(Block), sizeof(Block), blocks[first + 1].begin());
    return blocks;
}

Block password_block(Password password, std::span<const std::uint8_t> guarded) {
    constexpr std::size_t access_offset = 8;
    constexpr std::array<std::uint8_t, 6> group_starts{22, 30, 40, 50, 60, 63};
    Block block{};
    Field::quad(Cfg::Passwords, 0).set(block, password);
    for (const std::uint8_t number : guarded) {
        const std::size_t groups = std::ranges::upper_bound(group_starts, number) - group_starts.begin();
        const std::size_t bit = groups == 0 ? number : group_starts.front() + groups - 1;
        block.at(access_offset + bit / 8) |= static_cast<std::uint8_t>(1U << bit % 8);
    }
    return block;
}

}  // namespace rfidd::iur
