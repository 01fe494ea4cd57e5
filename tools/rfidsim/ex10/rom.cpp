#include "tools/rfidsim/ex10/rom.h"

#include <algorithm>
#include <utility>

#include <fmt/ranges.h>

namespace rfidsim::ex10 {
namespace {

bool is_one_of(const auto& allowed, auto value) {
    return std::ranges::find(allowed, value) != allowed.end();
}

void put_be(Bytes& block, std::size_t offset, std::uint32_t value, std::size_t size) {
    Bytes field;
    append_be(field, value, size);
    std::ranges::copy(field, block.begin() + static_cast<std::ptrdiff_t>(offset));
}

// Section 1.1.1.
namespace general_block {

constexpr std::size_t address = 0x00;
constexpr std::size_t continuous = 0x01;
constexpr std::size_t spontaneous = 0x02;
constexpr std::size_t inventory_tenths = 0x03;  // The table says 0x04; the example in 2.3 has it here.
constexpr std::size_t ip_address = 0x10;
constexpr std::size_t netmask = 0x14;
constexpr std::size_t tcp_port = 0x18;
constexpr std::size_t baud = 0x30;
constexpr std::size_t data_bits = 0x34;
constexpr std::size_t stop_bits = 0x35;
constexpr std::size_t parity = 0x36;
constexpr std::size_t size = 100;

constexpr std::array<std::uint32_t, 8> bauds{1200, 2400, 4800, 9600, 19200, 38400, 57600, 115200};
constexpr std::array parities{Parity::None, Parity::Odd, Parity::Even};

/// The unit of 2.3.
Bytes factory() {
    Bytes block(size);
    block[address] = factory_address;
    block[inventory_tenths] = 1;
    put_be(block, ip_address, 0xC0A80E48, 4);
    put_be(block, netmask, 0xFFFFFF00, 4);
    put_be(block, tcp_port, 3000, 2);
    put_be(block, baud, factory_line.baud, 4);
    block[data_bits] = 8;
    block[stop_bits] = 1;
    return block;
}

std::uint32_t baud_of(ByteView block) {
    return Cursor(block.subspan(baud)).be32();
}

bool valid(ByteView block) {
    return block[continuous] <= 1 && block[spontaneous] <= 1 && is_one_of(bauds, baud_of(block)) &&
           is_one_of(std::array{7, 8}, block[data_bits]) && is_one_of(std::array{1, 2}, block[stop_bits]) &&
           block[parity] < parities.size();
}

}  // namespace general_block

// Section 1.1.3.
namespace antenna_block {

constexpr std::size_t entry_size = 6;
constexpr std::uint16_t factory_centi_dbm = 2700;
constexpr std::uint16_t max_centi_dbm = 3300;

std::vector<Antenna> decode(ByteView block) {
    std::vector<Antenna> antennas;
    unsigned port = 0;
    for (Cursor cursor(block); !cursor.empty();) {
        antennas.push_back({cursor.u8(), ++port, cursor.be16(), cursor.be16(), cursor.u8() == 1});
    }
    return antennas;
}

/// Numbers `antennas` from `first`, and fills up to `count` with factory settings: only the first port is active.
Bytes encode(std::vector<Antenna> antennas, std::size_t count, unsigned first) {
    Bytes block;
    for (std::size_t index = 0; index < count; ++index) {
        if (index == antennas.size()) {
            antennas.push_back(
                {.tx_centi_dbm = factory_centi_dbm, .rx_centi_dbm = factory_centi_dbm, .active = index == 0});
        }
        append_be(block, first + index, 1);
        append_be(block, antennas[index].tx_centi_dbm, 2);
        append_be(block, antennas[index].rx_centi_dbm, 2);
        append_be(block, antennas[index].active ? 1 : 0, 1);
    }
    return block;
}

bool valid(ByteView block, unsigned first) {
    const auto antennas = decode(block);
    const auto in_range = [](const Antenna& antenna) {
        return std::max(antenna.tx_centi_dbm, antenna.rx_centi_dbm) <= max_centi_dbm;
    };
    // A wrong number, or a flag above 1, does not survive being encoded again.
    return std::ranges::all_of(antennas, in_range) &&
           std::ranges::equal(block, encode(antennas, block.size() / entry_size, first));
}

}  // namespace antenna_block

// Section 1.1.4.
namespace channel_block {

constexpr std::size_t slots = 50;
constexpr std::size_t dwells = 4 * slots;
constexpr std::size_t size = dwells + 4;
constexpr std::uint16_t factory_dwell = 200;
constexpr std::uint16_t max_dwell = 400;

Bytes factory() {
    Bytes block;
    for (const std::uint32_t khz : etsi_channels_khz) {
        append_be(block, khz, 4);
    }
    block.resize(dwells);
    append_be(block, factory_dwell, 2);
    append_be(block, factory_dwell, 2);
    return block;
}

std::vector<std::uint32_t> decode(ByteView block) {
    std::vector<std::uint32_t> channels;
    for (Cursor cursor(block.first(dwells)); !cursor.empty();) {
        if (const std::uint32_t khz = cursor.be32(); khz != 0) {
            channels.push_back(khz);
        }
    }
    return channels;
}

bool valid(ByteView block) {
    const auto channels = decode(block);
    Cursor cursor(block.subspan(dwells));
    const std::uint16_t antenna_dwell = cursor.be16();
    const std::uint16_t channel_dwell = cursor.be16();
    return !channels.empty() && antenna_dwell <= max_dwell && channel_dwell <= max_dwell &&
           std::ranges::all_of(channels, [](std::uint32_t khz) { return is_one_of(etsi_channels_khz, khz); });
}

}  // namespace channel_block

// Section 1.1.5.
namespace buffer_block {

constexpr std::size_t ignore_antenna = 0x00;
constexpr std::size_t keep_strongest = 0x06;
constexpr std::size_t ignore_bank_data = 0x08;
constexpr std::size_t size = 16;

bool valid(ByteView block) {
    return block[ignore_antenna] <= 1 && block[keep_strongest] <= 1 && block[ignore_bank_data] <= 1;
}

}  // namespace buffer_block

// Section 1.1.6.
namespace gen2_block {

constexpr std::size_t session = 0x00;
constexpr std::size_t target = 0x01;
constexpr std::size_t rf_mode = 0x02;
constexpr std::size_t q = 0x0C;
constexpr std::size_t size = 32;

constexpr std::uint8_t dynamic_q = 0xFF;
constexpr std::array rf_modes{1U, 3U, 5U, 7U, 11U, 12U, 13U, 15U};
constexpr unsigned factory_rf_mode = 5;

std::uint8_t code_of(unsigned mode, RfModeCoding coding) {
    const std::array codes{mode / 10 * 0x10 + mode % 10, mode, 100 + mode};
    return static_cast<std::uint8_t>(codes.at(std::to_underlying(coding)));
}

std::optional<unsigned> mode_of(ByteView block, RfModeCoding coding) {
    for (const unsigned mode : rf_modes) {
        if (code_of(mode, coding) == block[rf_mode]) {
            return mode;
        }
    }
    return std::nullopt;
}

Bytes factory(RfModeCoding coding) {
    Bytes block(size);
    block[rf_mode] = code_of(factory_rf_mode, coding);
    block[q] = dynamic_q;
    return block;
}

bool valid(ByteView block, RfModeCoding coding) {
    return block[session] <= 3 && block[target] <= 1 && mode_of(block, coding) &&
           (block[q] == dynamic_q || (block[q] >= 1 && block[q] <= 15));
}

}  // namespace gen2_block

}  // namespace

Bytes reversed_channels(ByteView block) {
    if (block.size() != channel_block::size) {
        return {block.begin(), block.end()};
    }
    Bytes reversed;
    for (Cursor cursor(block); !cursor.empty();) {
        const std::size_t field_size = reversed.size() < channel_block::dwells ? 4 : 2;
        std::ranges::reverse_copy(cursor.take(field_size), std::back_inserter(reversed));
    }
    return reversed;
}

Rom::Rom() {
    for (std::size_t block = 0; block < block_count; ++block) {
        blocks_.at(block) = factory(static_cast<Block>(block));
    }
}

bool Rom::write(Block block, ByteView bytes) {
    if (bytes.size() != read(block).size() || !valid(block, bytes)) {
        return false;
    }
    at(block).assign(bytes.begin(), bytes.end());
    return true;
}

Bytes Rom::factory(Block block) const {
    switch (block) {
    case Block::General:
        return general_block::factory();
    case Block::Region:
        return {};
    case Block::Antennas:
        return antenna_block::encode({}, antenna_count_, first_antenna_);
    case Block::Channels:
        return channel_block::factory();
    case Block::Buffer:
        return Bytes(buffer_block::size);
    case Block::Gen2:
        return gen2_block::factory(coding_);
    }
    std::unreachable();
}

bool Rom::valid(Block block, ByteView bytes) const {
    switch (block) {
    case Block::General:
        return general_block::valid(bytes);
    case Block::Region:
        return false;  // Not configurable (1.1.2).
    case Block::Antennas:
        return antenna_block::valid(bytes, first_antenna_);
    case Block::Channels:
        return channel_block::valid(bytes);
    case Block::Buffer:
        return buffer_block::valid(bytes);
    case Block::Gen2:
        return gen2_block::valid(bytes, coding_);
    }
    std::unreachable();
}

std::uint8_t Rom::address() const {
    return read(Block::General)[general_block::address];
}

Line Rom::line() const {
    const Bytes& block = read(Block::General);
    return {general_block::baud_of(block), general_block::parities.at(block[general_block::parity])};
}

bool Rom::continuous() const {
    return read(Block::General)[general_block::continuous] == 1;
}

bool Rom::spontaneous() const {
    return read(Block::General)[general_block::spontaneous] == 1;
}

Duration Rom::inventory_time() const {
    return read(Block::General)[general_block::inventory_tenths] * 100ms;
}

std::vector<Antenna> Rom::antennas() const {
    return antenna_block::decode(read(Block::Antennas));
}

std::vector<std::uint32_t> Rom::channels_khz() const {
    return channel_block::decode(read(Block::Channels));
}

MergeRule Rom::merge_rule() const {
    const Bytes& block = read(Block::Buffer);
    return {.by_antenna = block[buffer_block::ignore_antenna] == 0,
            .keep_strongest = block[buffer_block::keep_strongest] == 1};
}

gen2::Query Rom::query() const {
    const Bytes& block = read(Block::Gen2);
    const std::uint8_t q = block[gen2_block::q];
    return {.session = static_cast<gen2::Session>(block[gen2_block::session]),
            .target = static_cast<gen2::Flag>(block[gen2_block::target]),
            .q = q == gen2_block::dynamic_q ? std::nullopt : std::optional<unsigned>(q)};
}

unsigned Rom::rf_mode() const {
    return gen2_block::mode_of(read(Block::Gen2), coding_).value();
}

void Rom::set_address(unsigned address) {
    if (address > 0xFF) {
        throw BadInput(fmt::format("the address must be from 0 to 255, not {}", address));
    }
    at(Block::General)[general_block::address] = static_cast<std::uint8_t>(address);
}

void Rom::set_line(Line line) {
    using general_block::bauds;
    using general_block::parities;
    if (!is_one_of(bauds, line.baud)) {
        throw BadInput(fmt::format("the baud rate must be one of {}, not {}", fmt::join(bauds, ", "), line.baud));
    }
    Bytes& block = at(Block::General);
    put_be(block, general_block::baud, line.baud, 4);
    block[general_block::parity] =
        static_cast<std::uint8_t>(std::ranges::find(parities, line.parity) - parities.begin());
}

void Rom::set_continuous(bool on) {
    at(Block::General)[general_block::continuous] = on ? 1 : 0;
}

void Rom::set_spontaneous(bool on) {
    at(Block::General)[general_block::spontaneous] = on ? 1 : 0;
}

void Rom::set_rf_mode(unsigned mode, RfModeCoding coding) {
    if (!is_one_of(gen2_block::rf_modes, mode)) {
        throw BadInput(
            fmt::format("the RF mode must be one of {}, not {}", fmt::join(gen2_block::rf_modes, ", "), mode));
    }
    coding_ = coding;
    at(Block::Gen2)[gen2_block::rf_mode] = gen2_block::code_of(mode, coding);
}

void Rom::fit_antennas(std::size_t count, unsigned first) {
    antenna_count_ = count;
    first_antenna_ = first;
    at(Block::Antennas) = antenna_block::encode(antennas(), count, first);
}

}  // namespace rfidsim::ex10
