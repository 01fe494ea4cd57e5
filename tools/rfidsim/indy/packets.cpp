#include "tools/rfidsim/indy/packets.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace rfidsim::indy {
namespace {

enum class PacketType : std::uint16_t {
    Begin = 0x0000,
    End = 0x0001,
    Inventory = 0x0005,
    Access = 0x0006,
    PassEnd = 0x0007,
    KeepAlive = 0x000E,
    OemRead = 0x3007,
};

constexpr std::uint8_t packet_version = 0x01;
constexpr unsigned padding_shift = 6;

constexpr unsigned begin_continuous = 0x01;
constexpr unsigned inventory_r2000_gain = 0x02;
constexpr unsigned inventory_has_tid = 0x04;
constexpr unsigned inventory_has_phase = 0x10;
constexpr unsigned access_mac_error = 0x01;
constexpr unsigned access_tag_error = 0x02;

// As in the manual's dumps.
constexpr double narrowband_above_rssi = 110;
constexpr double wideband_above_rssi = 84;
constexpr std::uint16_t receiver_gain = 0x0104;
constexpr std::uint8_t byte_after_phase = 0x3F;

constexpr std::size_t fast_id_bytes = 12;

Bytes packet(PacketType type, unsigned flags, Bytes body) {
    const std::size_t padding = (4 - body.size() % 4) % 4;
    body.resize(body.size() + padding);
    Bytes bytes{packet_version, static_cast<std::uint8_t>(flags | padding << padding_shift)};
    append_le(bytes, std::to_underlying(type), 2);
    append_le(bytes, body.size() / 4, 2);
    append_le(bytes, 0, 2);
    append(bytes, body);
    return bytes;
}

Bytes two_words(std::uint64_t first, std::uint64_t second) {
    Bytes body;
    append_le(body, first, 4);
    append_le(body, second, 4);
    return body;
}

Bytes timestamp(Duration uptime) {
    Bytes body;
    append_le(body, uptime / 1ms, 4);
    return body;
}

/// An amplitude as 2^exponent x (1 + mantissa / 2^mantissa_bits), in one byte.
std::uint8_t encode_level(double decibels, int mantissa_bits) {
    const double amplitude = std::pow(10, std::max(decibels, 0.0) / 20);
    const int exponent = std::ilogb(amplitude);
    // A mantissa that rounds up to a whole carries into the exponent.
    const long mantissa = std::lround(std::ldexp(std::ldexp(amplitude, -exponent) - 1, mantissa_bits));
    return static_cast<std::uint8_t>((exponent << mantissa_bits) + mantissa);
}

/// PC, EPC and CRC of a tag whose EPC went on with `tail`.
Bytes lengthened_reply(const gen2::Tag& tag, ByteView tail) {
    constexpr unsigned pc_length_shift = 11;
    Bytes reply;
    append_be(reply, tag.pc() + (tail.size() / 2 << pc_length_shift), 2);
    append(reply, tag.epc());
    append(reply, tail);
    append_be(reply, gen2::crc16(reply), 2);
    return reply;
}

}  // namespace

Bytes begin_packet(Duration uptime, Command command, bool continuous) {
    return packet(PacketType::Begin, continuous ? begin_continuous : 0,
                  two_words(std::to_underlying(command), uptime / 1ms));
}

Bytes end_packet(Duration uptime, MacError status) {
    return packet(PacketType::End, 0, two_words(uptime / 1ms, std::to_underlying(status)));
}

Bytes inventory_packet(Duration uptime, const gen2::Tag& tag, const Measurements& measurements,
                       std::optional<TidPlace> tid_place) {
    Bytes body = timestamp(uptime);
    body.push_back(encode_level(tag.rssi() + narrowband_above_rssi, 3));
    body.push_back(measurements.wideband.value_or(encode_level(tag.rssi() + wideband_above_rssi, 4)));
    append_le(body, receiver_gain, 2);
    append_le(body, measurements.rssi_field ? std::lround(tag.rssi() * 10) : 0, 2);
    body.push_back(measurements.phase.value_or(0));
    body.push_back(measurements.phase ? byte_after_phase : 0);

    unsigned flags = inventory_r2000_gain | (measurements.phase ? inventory_has_phase : 0);
    const ByteView tid = tag.memory(gen2::Bank::Tid);
    if (!tid_place || tid.size() < fast_id_bytes) {
        append(body, tag.reply());
    } else if (tid_place == TidPlace::InEpc) {
        append(body, lengthened_reply(tag, tid.first(fast_id_bytes)));
    } else {
        append(body, tag.reply());
        append(body, tid.first(fast_id_bytes));
        flags |= inventory_has_tid;
    }
    return packet(PacketType::Inventory, flags, std::move(body));
}

Bytes access_packet(Duration uptime, const AccessReport& report) {
    Bytes body = timestamp(uptime);
    body.push_back(std::to_underlying(report.operation));
    body.push_back(report.tag_error.value_or(0));
    append_le(body, std::to_underlying(report.error), 2);
    append_le(body, report.words_written, 4);
    append(body, report.data);

    const unsigned flags =
        (report.error != AccessError::None ? access_mac_error : 0) | (report.tag_error ? access_tag_error : 0);
    return packet(PacketType::Access, flags, std::move(body));
}

Bytes pass_end_packet() {
    return packet(PacketType::PassEnd, 0, {});
}

Bytes keep_alive_packet(Duration uptime) {
    return packet(PacketType::KeepAlive, 0, timestamp(uptime));
}

Bytes oem_packet(std::uint32_t address, std::uint32_t value) {
    return packet(PacketType::OemRead, 0, two_words(address, value));
}

}  // namespace rfidsim::indy
