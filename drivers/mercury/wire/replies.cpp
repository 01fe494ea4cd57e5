#include "drivers/mercury/wire/replies.h"

#include <bit>

namespace rfidd::mercury {
namespace {

constexpr std::uint8_t version_size = 20;

std::string model_of(ByteView hardware) {
    const auto variant = [](std::initializer_list<const char*> names, std::size_t index) {
        return std::string(std::data(names)[index < names.size() ? index : 0]);
    };
    switch (hardware[0]) {
    case 0x18:
        return "M6e";
    case 0x19:
        return "M6e" + variant({"", "", " PRC", " JIC"}, hardware[3]);
    case 0x20:
        return "M6e Micro" + variant({"", "", " USB", " USBPro"}, hardware[3]);
    case 0x30:
        return "M6e Nano";
    case 0x38:
        return "M7e" + variant({"", " Pico", " Deka", " Hecto", " Mega", " Tera"}, hardware[2] + 1U);
    default:
        return "";
    }
}

/// A Silion module repeats its date where ours have a version.
std::string_view stranger_of(ByteView hardware, ByteView date, ByteView firmware) {
    if (std::ranges::equal(date.subspan(1), firmware.first(3)) || hardware[0] == 0x31 || hardware[0] >= 0xA0) {
        return "a Silion module";
    }
    return hardware[0] <= 0x03 ? "a ThingMagic M5e or M4e" : hardware[0] == 0x80 ? "a ThingMagic M3e" : "a module";
}

std::uint8_t take_option(Cursor& cursor) {
    const std::uint8_t first = cursor.u8();
    return first == multi_select ? cursor.u8() : first;
}

/// Leaves the cursor behind the fields, and gives the embedded data.
ByteView take_fields(Cursor& cursor, std::uint16_t fields, Record& record) {
    constexpr std::uint16_t read_failed = 0x8000;  // In place of the bit count. A status follows.
    const auto has = [fields](std::uint16_t flag) { return (fields & flag) != 0; };
    TagRead& read = record.read;
    if (has(field::count)) {
        record.count = cursor.u8();
    }
    if (has(field::rssi)) {
        read.rssi = cursor.i8();
    }
    if (has(field::antenna)) {
        // Before the M7e both nibbles have the port.
        const unsigned port = cursor.u8() & 0x0FU;
        read.antenna = static_cast<Antenna>(port == 0 ? 16 : port);
    }
    if (has(field::frequency)) {
        const std::uint32_t high = cursor.u8();
        read.frequency_khz = high << 16U | cursor.u16be();
    }
    cursor.skip(has(field::time) ? 4 : 0);
    if (has(field::phase)) {
        read.phase_degrees = cursor.u16be();
    }
    cursor.skip(has(field::protocol) ? 1 : 0);
    ByteView data;
    if (const unsigned bits = has(field::data) ? cursor.u16be() : 0; bits == read_failed) {
        cursor.skip(2);
    } else {
        data = cursor.take((bits + 7) / 8);
    }
    cursor.skip(std::popcount<unsigned>(fields & field::single_bytes));
    return data;
}

}  // namespace

Version parse_version(ByteView data) {
    Cursor cursor(data);
    cursor.skip(4);
    const ByteView hardware = cursor.take(4);
    const ByteView date = cursor.take(4);
    const ByteView firmware = cursor.take(4);
    Version version{model_of(hardware), to_hex(firmware, "."), hardware[0] == 0x38, cursor.u32be() == 0};
    if (version.model.empty()) {
        throw Error(
            Errc::NotSupported,
            "it is {} (hardware {}), which shares only the frame with ThingMagic's M6e and M7e, and rfidd has no "
            "driver for it",
            stranger_of(hardware, date, firmware), to_hex(hardware, "."));
    }
    return version;
}

bool is_version_without_crc(ByteView bytes) {
    constexpr std::array<std::uint8_t, 5> head{frame_start, version_size, std::to_underlying(Op::Version), 0, 0};
    return bytes.size() == head.size() + version_size && std::ranges::equal(bytes.first(head.size()), head);
}

std::string parse_serial_number(ByteView data) {
    constexpr std::uint8_t serial_key = 0x40;
    Cursor cursor(data);
    for (cursor.skip(2); !cursor.empty();) {
        const std::uint8_t key = cursor.u8();
        const ByteView value = cursor.take(cursor.u8());
        if (key == serial_key) {
            std::string text;
            std::ranges::copy_if(value, std::back_inserter(text), [](std::uint8_t c) { return c > ' ' && c <= '~'; });
            return text;
        }
    }
    return "";
}

Dbm take_dbm(Cursor& cursor) {
    return static_cast<std::int16_t>(cursor.u16be()) / 100.0;
}

Power parse_read_power(ByteView data) {
    Cursor cursor(data);
    cursor.skip(1);
    return {take_dbm(cursor), take_dbm(cursor), take_dbm(cursor)};
}

std::map<Antenna, std::uint8_t> parse_ports(ByteView data) {
    std::map<Antenna, std::uint8_t> ports;
    Cursor cursor(data);
    for (cursor.skip(1); !cursor.empty();) {
        const Antenna port = cursor.u8();
        ports[port] = cursor.u8();
    }
    return ports;
}

std::vector<std::uint32_t> parse_hop_table(ByteView data) {
    std::vector<std::uint32_t> table;
    for (Cursor cursor(data); !cursor.empty();) {
        table.push_back(cursor.u32be());
    }
    return table;
}

std::map<unsigned, Pin> parse_pins(ByteView data) {
    std::map<unsigned, Pin> pins;
    Cursor cursor(data);
    for (cursor.skip(1); !cursor.empty();) {
        const ByteView row = cursor.take(3);
        pins[row[0]] = {row[1] != 0, row[2] != 0};
    }
    return pins;
}

std::optional<Record> take_record(Cursor& cursor, std::uint16_t fields) {
    Record record;
    const ByteView data = take_fields(cursor, fields, record);
    const ByteView air = cursor.take(cursor.u16be() / 8U);
    if (air.size() < 4 || gen2_crc(air.first(air.size() - 2)) != Cursor(air.last(2)).u16be()) {
        return std::nullopt;
    }
    const Pc pc{Cursor(air).u16be()};
    const ByteView body = air.subspan(2, air.size() - 4);
    const std::optional<TagRead> tag = TagRead::from_air(pc, body);
    if (!tag || (pc.has_xpc() && body.empty())) {
        return std::nullopt;
    }
    record.read.epc = tag->epc;
    record.read.pc = tag->pc;
    record.read.tid = Tid(data.first(std::min(data.size(), Tid::max_size)));
    return record;
}

std::optional<std::uint32_t> parse_record_count(ByteView data) {
    constexpr std::uint16_t long_counts = 0x0010;
    if (data.empty()) {
        return std::nullopt;
    }
    Cursor cursor(data);
    take_option(cursor);
    return (cursor.u16be() & long_counts) != 0 ? cursor.u32be() : cursor.u8();
}

std::vector<std::optional<Record>> parse_records(ByteView data) {
    Cursor cursor(data);
    const std::uint16_t fields = cursor.u16be();
    cursor.skip(1);
    std::vector<std::optional<Record>> records(cursor.u8());
    std::ranges::generate(records, [&] { return take_record(cursor, fields); });
    return records;
}

Bytes parse_words(ByteView data) {
    Cursor cursor(data);
    if ((take_option(cursor) & option_has_fields) != 0) {
        Record ignored;
        take_fields(cursor, cursor.u16be(), ignored);
    }
    return Builder().bytes(cursor.rest());
}

StreamItem parse_stream_item(ByteView data) {
    if (data.empty()) {
        return {StreamItem::Kind::CycleEnd};
    }
    Cursor cursor(data);
    const bool has_fields = (take_option(cursor) & option_has_fields) != 0;
    cursor.skip(2);
    const std::uint16_t fields = has_fields ? cursor.u16be() : 0;
    switch (cursor.u8()) {
    case 0:
        return {StreamItem::Kind::CycleEnd};
    case 1:
        return {StreamItem::Kind::Read, take_record(cursor, fields)};
    default:
        return {};
    }
}

Frame unwrap(ByteView data) {
    Cursor cursor(data);
    cursor.skip(2);
    return {Op{cursor.u8()}, Status{cursor.u16be()}, cursor.rest()};
}

}  // namespace rfidd::mercury
