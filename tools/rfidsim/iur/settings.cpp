#include "tools/rfidsim/iur/settings.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

namespace rfidsim::iur {
namespace {

constexpr Parameter tag_drivers{cfg::rf, 0, 2};
constexpr Parameter data_blocks{cfg::read_data, 8, 2};
constexpr unsigned gen2_driver = 0x0010;
constexpr unsigned lowest_power_level = 0x10;
constexpr std::size_t mask_offset = 4;
constexpr std::size_t longest_mask = 8 * (2 * block_size - mask_offset);
constexpr std::size_t longest_tid = 64;

constexpr std::array<unsigned, 7> eu_regions{0x06, 0x16, 0x26, 0x36, 0x46, 0x56, 0xFE};
constexpr std::array<unsigned, 8> fcc_regions{0x04, 0x14, 0x24, 0x34, 0x44, 0x54, 0x64, 0xFF};
constexpr unsigned morocco = 0x56;
constexpr unsigned japan = 0x54;

template <typename Range, typename Value>
bool among(const Range& range, Value value) {
    return std::ranges::find(range, value) != range.end();
}

std::optional<Duration> unless_unlimited(std::uint32_t ticks, Duration tick) {
    return ticks == unlimited ? std::nullopt : std::optional(ticks * tick);
}

bool plausible_power(const Memory& memory, unsigned antenna) {
    const unsigned region = memory.get(parameter::region);
    const unsigned tenths_of_watt = region == morocco ? 5 : region == japan ? 10 : 20;
    const unsigned level = memory.get(parameter::power(antenna));
    return level >= lowest_power_level && level < lowest_power_level + tenths_of_watt;
}

bool plausible_interface(const Memory& memory) {
    constexpr std::array modes{Mode::Host, Mode::Scan, Mode::Buffered, Mode::Notification};
    return memory.get(parameter::bus_address) != 0xFF &&
           memory.get(parameter::baud) - first_baud_code < baud_rates.size() &&
           memory.get(parameter::parity) < parities.size() &&
           among(modes, static_cast<Mode>(memory.get(parameter::mode)));
}

unsigned decode_parts(const Memory& memory) {
    const unsigned parts = memory.get(parameter::tr_data);
    return has(parts, part::extension) ? parts : parts & 0xFF00;
}

Settings::ReadData decode_read_data(const Memory& memory) {
    const Block& block = memory.blocks[cfg::read_data];
    return {.parts = decode_parts(memory),
            .pool_antennas = has(block[2], 0x02),
            .whole_bank = has(block[2], 0x08),
            .host_authenticates = has(block[3], 0x04),
            .bank = static_cast<gen2::Bank>(block[3] & 0x03),
            .address = memory.get({cfg::read_data, 4, 2}),
            .blocks = memory.get(data_blocks)};
}

bool plausible_read_data(const Memory& memory) {
    constexpr std::size_t most_blocks = 32;
    constexpr std::size_t last_address = 0xFF;
    constexpr std::uint32_t defined_bits = 0xFB1B4B07;  // of TR-DATA1 to TR-DATA3 and BANK
    const Settings::ReadData read = decode_read_data(memory);
    if (has(memory.get({cfg::read_data, 0, 4}), ~defined_bits) || read.address > last_address ||
        (read.host_authenticates && read.bank == gen2::Bank::Reserved)) {
        return false;
    }
    const bool antenna = has(read.parts, part::antenna);
    if (antenna && has(read.parts, part::signals)) {
        return false;
    }
    if (has(read.parts, part::statistics) && (!antenna || read.pool_antennas)) {
        return false;
    }
    return read.blocks <= most_blocks && (read.blocks > 0 || read.host_authenticates);
}

bool plausible_multiplexer(const Memory& memory) {
    constexpr unsigned defined_bits = 0x0178;  // of MUX-MODE and ANT_OUT
    return !has(memory.get({cfg::multiplexer, 0, 2}), ~defined_bits);
}

Settings::Authentication decode_authentication(const Memory& memory) {
    switch (memory.blocks[cfg::transponder][10] & 0x07) {
    case 0b001:
        return {.by_password = true};
    case 0b010:
        return {.aes_key = 0};
    case 0b011:
        return {.aes_key = 1, .tam2 = true};
    case 0b101:
        return {.aes_key = 1};
    case 0b110:
        return {.aes_key = 0, .tam2 = true};
    default:
        return {};
    }
}

Settings::Antenna decode_antenna(const Memory& memory, unsigned antenna) {
    const double milliwatts = 100.0 * (memory.get(parameter::power(antenna)) - lowest_power_level + 1);
    const int filter = memory.blocks[cfg::antennas][antenna - 1];
    return {.power_dbm = std::round(100 * std::log10(milliwatts)) / 10,
            .rssi_floor = filter != 0 ? std::optional(-filter) : std::nullopt,
            .persistence_reset = unless_unlimited(memory.get(parameter::persistence_reset(antenna)), air_tick)};
}

/// The Select commands that leave SL set on the tags which pass the masks, taken from left to right (5.18).
std::vector<gen2::Select> decode_masks(const Memory& memory) {
    using enum gen2::SelectAction;
    std::vector<gen2::Select> selects;
    for (unsigned number = cfg::first_mask; number <= cfg::last_mask; number += 2) {
        const Block& block = memory.blocks[number];
        if (block[0] == 0) {
            continue;
        }
        const bool negated = has(block[1], 0x04);
        gen2::Select select{.bank = static_cast<gen2::Bank>(block[1] & 0x03),
                            .offset = memory.get({number, 2, 2}),
                            .length = block[0],
                            .mask = {block.begin() + mask_offset, block.end()}};
        append(select.mask, memory.blocks[number + 1]);
        if (selects.empty()) {
            select.action = negated ? ClearSet : SetClear;
        } else if (const bool conjunction = has(block[1], 0x08); conjunction) {
            select.action = negated ? ClearKeep : KeepClear;
        } else {
            select.action = negated ? KeepSet : SetKeep;
        }
        selects.push_back(std::move(select));
    }
    return selects;
}

std::array<Settings::Emitter, output_count> decode_emitters(const Memory& memory) {
    const auto emitter = [&](unsigned shift, std::size_t antennas, Parameter hold) {
        return Settings::Emitter{.idle_mode = memory.get({cfg::io, 0}) >> shift & 0x03,
                                 .read_frequency = memory.get({cfg::io, 2}) >> shift & 0x03,
                                 .read_antennas = memory.get({cfg::read_events, antennas}),
                                 .hold = memory.get(hold) * tenth_second};
    };
    return {emitter(2, 0, {cfg::io, 8, 2}), emitter(4, 1, {cfg::io, 13}), emitter(6, 7, {cfg::io, 6, 2}),
            emitter(0, 8, {cfg::io, 10, 2})};
}

Settings::Trigger decode_trigger(const Memory& memory) {
    constexpr std::array<std::optional<Output>, 8> no_read_outputs{std::nullopt, Output::Out1,   Output::Out2,
                                                                   std::nullopt, Output::Relay1, Output::Relay2};
    const Block& block = memory.blocks[cfg::trigger];
    return {.enabled = has(block[0], 0x80),
            .on_edge = has(block[0], 0x20),
            .keeps_valid_time = has(block[0], 0x01),
            .ends_after_read = has(block[13], 0x01),
            .inputs = ((block[1] & 0x03) == 0x01 ? 1U : 0U) | ((block[1] & 0x0C) == 0x04 ? 2U : 0U),
            .hold = {memory.get({cfg::trigger, 2, 2}) * tenth_second, memory.get({cfg::trigger, 4, 2}) * tenth_second},
            .no_read_output = no_read_outputs[block[13] >> 1 & 0x07]};
}

Settings::Filter decode_filter(const Config& config) {
    const Block& block = config.in_force().blocks[cfg::filter];
    // Of all settings, this one alone follows the EEPROM without a reset (5.11).
    return {.valid_time = unless_unlimited(config.eeprom().get(parameter::valid_time), tenth_second),
            .report_at_end = block[8] == 0x01,
            .identify_by_data = block[2] == 0x00,
            .id_address = config.in_force().get({cfg::filter, 3, 2}),
            .id_blocks = block[5],
            .input_events = block[6],
            .trigger_events = has(block[7], 0x01),
            .timeout_events = has(block[7], 0x02)};
}

/// SEP-CHAR and END-CHAR: each bit selects a text, the highest one the user's.
Bytes delimiter(std::uint8_t selector, ByteView user) {
    constexpr std::array<std::string_view, 7> texts{"\r\n", "\n", "\r", "\t", ";", ",", " "};
    Bytes bytes;
    if (const std::size_t bit = std::countr_zero(selector); bit < texts.size()) {
        append_text(bytes, texts[bit]);
    } else if (selector != 0) {
        append(bytes, user);
    }
    return bytes;
}

Settings::Scan decode_scan(const Memory& memory) {
    const ByteView block = memory.blocks[cfg::scan];
    const ByteView header = block.subspan(8, std::min(block[13] >> 4, 4));
    return {.to_serial_port = (memory.get(parameter::scan_interface) & 0x07) == 0,
            .ascii = (block[0] & 0x0F) == 0x02,
            .address_prefix = has(memory.blocks[cfg::read_data][2], 0x01),
            .first_byte = memory.get({cfg::read_data, 11}),
            .bytes = memory.get({cfg::read_data, 12, 2}),
            .header = {header.begin(), header.end()},
            .separator = delimiter(block[1], block.subspan(2, 1)),
            .end = delimiter(block[3], block.subspan(4, std::clamp(block[13] & 0x0F, 1, 3)))};
}

Settings::Notification decode_notification(const Memory& memory) {
    const Duration interval = memory.get(parameter::keep_alive_time) * 1s;
    const bool keep_alive = has(memory.get(parameter::keep_alive), 0x01) && interval > 0s;
    return {.acknowledged = has(memory.get(parameter::notify_options), 0x80),
            .keep_alive = keep_alive ? std::optional(interval) : std::nullopt,
            .address = memory.get(parameter::notify_address),
            .port = static_cast<std::uint16_t>(memory.get(parameter::notify_port)),
            .hold = memory.get({cfg::notification, 13}) * 1s};
}

Settings::SummerTime decode_summer_time(const Memory& memory) {
    const Block& block = memory.blocks[cfg::summer_time];
    const auto changeover = [&](unsigned shift, unsigned day) {
        const auto nibble = [&](unsigned byte) { return byte >> shift & 0x0F; };
        return Settings::Changeover{nibble(block[8]), nibble(block[9]), day, nibble(block[12])};
    };
    const std::chrono::minutes step(block[13] & 0x7F);
    return {changeover(0, block[10]), changeover(4, block[11]), has(block[13], 0x80) ? -step : step};
}

}  // namespace

bool plausible(const Memory& memory, unsigned number) {
    const unsigned region = memory.get(parameter::region);
    switch (number) {
    case cfg::interface:
        return plausible_interface(memory);
    case cfg::rf:
        return (memory.get(tag_drivers) & ~gen2_driver) == 0 && plausible_power(memory, 1) &&
               (among(eu_regions, region) || among(fcc_regions, region));
    case cfg::read_data:
        return plausible_read_data(memory);
    case cfg::multiplexer:
        return plausible_multiplexer(memory);
    case cfg::antennas:
        return plausible_power(memory, 2) && plausible_power(memory, 3) && plausible_power(memory, 4);
    case cfg::first_mask:
    case cfg::first_mask + 2:
    case cfg::last_mask:
        return memory.blocks[number][0] <= longest_mask;
    default:
        return true;
    }
}

Settings decode_settings(const Config& config) {
    const Memory& ram = config.in_force();
    const std::size_t tid_bytes = ram.get({cfg::transponder, 13}) / 8;
    const bool multiplexed = has(ram.get({cfg::multiplexer, 0}), 0x01);
    const unsigned multiplexer_outputs = ram.get({cfg::multiplexer, 1}) >> 3 & all_antennas;
    return {
        .mode = static_cast<Mode>(ram.get(parameter::mode)),
        .address = ram.get(parameter::bus_address),
        .response_time = ram.get({cfg::interface, 6, 2}) * air_tick,
        .gen2_enabled = has(ram.get(tag_drivers), gen2_driver),
        .fcc_region = among(fcc_regions, ram.get(parameter::region)),
        .iddib = ram.get(parameter::iddib) == std::to_underlying(Iddib::EpcAndTid) ? Iddib::EpcAndTid : Iddib::Epc,
        .tid_bytes = tid_bytes != 0 ? tid_bytes : longest_tid,
        .authentication = decode_authentication(ram),
        .keys = config.ram().keys,
        .session = static_cast<gen2::Session>(ram.get({cfg::anticollision, 10}) & 0x03),
        .anticollision = has(ram.get({cfg::anticollision, 11}), 0x04),
        .one_reading_point = !has(ram.get({cfg::persistence, 0}), 0x01),
        .multiplexed_antennas = multiplexed ? std::optional(multiplexer_outputs) : std::nullopt,
        .antennas = {decode_antenna(ram, 1), decode_antenna(ram, 2), decode_antenna(ram, 3), decode_antenna(ram, 4)},
        .masks = decode_masks(ram),
        .inverted_inputs = ram.get({cfg::io, 4}) & 0x03,
        .emitters = decode_emitters(ram),
        .trigger = decode_trigger(ram),
        .read = decode_read_data(ram),
        .filter = decode_filter(config),
        .scan = decode_scan(ram),
        .notification = decode_notification(ram),
        .summer_time = decode_summer_time(ram),
    };
}

Interfaces decode_interfaces(const Memory& memory) {
    const unsigned enabled = memory.get({cfg::interface, 12});
    return {.line = {baud_rates.at(memory.get(parameter::baud) - first_baud_code),
                     parities.at(memory.get(parameter::parity))},
            .serial_enabled = has(enabled, 0x01),
            .lan_enabled = has(enabled, 0x04),
            .dhcp = has(memory.get({cfg::lan_options, 4}), 0x80),
            .ip_address = memory.get({cfg::lan, 0, 4}),
            .netmask = memory.get({cfg::lan_options, 0, 4}),
            .gateway = memory.get({cfg::lan_options, 6, 4})};
}

}  // namespace rfidsim::iur
