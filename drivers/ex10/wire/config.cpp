#include "drivers/ex10/wire/config.h"

#include <array>
#include <utility>

namespace rfidd::ex10 {
namespace {

constexpr std::uint8_t first_two_digit_mode = 10;
constexpr std::uint8_t hex_ten = 0x10;
constexpr std::uint8_t module_mode_base = 100;

bool has_every_field(Section section, std::size_t size) {
    const auto reaches = [size](Field last) { return size >= last.offset + last.size; };
    switch (section) {
    case Section::General:
        return reaches(general::parity);
    case Section::Antennas:
        return size > 0 && size % antennas::entry_size == 0 && size <= antennas::most * antennas::entry_size;
    case Section::Channels:
        return reaches(channels::frequency_dwell);
    case Section::Buffer:
        return reaches(buffer::ignore_bank_data);
    case Section::Gen2:
        return reaches(gen2::q);
    default:
        return true;
    }
}

}  // namespace

std::uint32_t Field::get(ByteView block) const {
    Cursor in(block);
    in.skip(offset);
    std::uint32_t value = 0;
    for (const std::uint8_t byte : in.take(size)) {
        value = value << 8U | byte;
    }
    return value;
}

void Field::set(Bytes& block, std::uint64_t value) const {
    for (std::size_t i = size; i-- > 0; value >>= 8U) {
        block.at(offset + i) = static_cast<std::uint8_t>(value);
    }
}

void check_block(Section section, ByteView block) {
    if (!has_every_field(section, block.size())) {
        throw Error(Errc::Protocol, "a section cannot have {} bytes (request {}, answer {})", block.size(),
                    request::read_config(section).quoted(), to_hex(block));
    }
}

bool are_reversed(ByteView channels_block) {
    return is_reversed_frequency(channels::frequency(0).get(channels_block));
}

Bytes reverse_channels(Bytes block) {
    const auto reverse = [&block](Field field) {
        std::ranges::reverse(std::span(block).subspan(field.offset, field.size));
    };
    for (std::size_t slot = 0; slot < channels::most; ++slot) {
        reverse(channels::frequency(slot));
    }
    reverse(channels::antenna_dwell);
    reverse(channels::frequency_dwell);
    return block;
}

LineSettings line_of(ByteView general_block) {
    constexpr std::array parities{Parity::None, Parity::Odd, Parity::Even};
    const std::size_t parity = general::parity.get(general_block);
    return {.baud = general::baud.get(general_block),
            .parity = parity < parities.size() ? parities[parity] : Parity::None,
            .data_bits = static_cast<std::uint8_t>(general::data_bits.get(general_block)),
            .stop_bits = static_cast<std::uint8_t>(general::stop_bits.get(general_block))};
}

std::uint8_t rf_mode_of(std::uint8_t code) {
    if (code > module_mode_base) {
        return static_cast<std::uint8_t>(code - module_mode_base);
    }
    return code > hex_ten ? static_cast<std::uint8_t>(code - hex_ten + first_two_digit_mode) : code;
}

std::string_view rf_mode_coding_of(std::uint8_t code) {
    if (code < first_two_digit_mode) {
        return "as the manual has it, or in plain binary: the mode has one digit";
    }
    return code > module_mode_base ? "as 100 plus the number"
           : code > hex_ten        ? "as the manual has it"
                                   : "in plain binary";
}

std::uint8_t rf_mode_code(std::uint8_t mode, std::uint8_t present) {
    if (present > module_mode_base) {
        return static_cast<std::uint8_t>(module_mode_base + mode);
    }
    const bool shows_binary = present >= first_two_digit_mode && present < hex_ten;
    return shows_binary || mode < first_two_digit_mode
               ? mode
               : static_cast<std::uint8_t>(mode - first_two_digit_mode + hex_ten);
}

AntennaMap::AntennaMap(ByteView antennas_block) {
    for (std::size_t entry = 0; entry < antennas_block.size() / antennas::entry_size; ++entry) {
        antennas_.push_back(static_cast<Antenna>(antennas::port(entry).get(antennas_block)));
    }
    shift_ = std::ranges::count(antennas_, 0) > 0 ? 1 : 0;
    for (Antenna& antenna : antennas_) {
        antenna += shift_;
    }
}

std::optional<Antenna> AntennaMap::antenna_at(std::uint8_t port) const {
    const auto antenna = static_cast<Antenna>(port + shift_);
    return std::ranges::count(antennas_, antenna) > 0 ? std::optional(antenna) : std::nullopt;
}

}  // namespace rfidd::ex10
