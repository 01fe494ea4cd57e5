#include "drivers/iur/wire/records.h"

#include <algorithm>

#include "drivers/iur/wire/blocks.h"
#include "drivers/iur/wire/status.h"

namespace rfidd::iur {
namespace {

// FLAGS of an inventory record (Table 216).
constexpr unsigned flag_identifier = 0x01;
constexpr unsigned flag_antennas = 0x10;
constexpr std::size_t inventory_entry_size = 7;

// TR-DATA1, and above it TR-DATA2 (Tables 292 and 293).
constexpr unsigned has_identifier = 0x0001;
constexpr unsigned has_data = 0x0002;
constexpr unsigned has_swapped_data = 0x0008;
constexpr unsigned has_antenna_mask = 0x0010;
constexpr unsigned has_time = 0x0020;
constexpr unsigned has_date = 0x0040;
constexpr unsigned has_extension = 0x0080;
constexpr unsigned has_inputs = 0x0100;
constexpr unsigned has_mac = 0x0200;
constexpr unsigned has_statistics = 0x0800;
constexpr unsigned has_antenna_list = 0x1000;
constexpr std::size_t buffer_entry_size = 6;

struct RawIdentifier {
    std::uint8_t type = 0;
    std::uint8_t interpretation = 0;
    ByteView idd;

    static RawIdentifier take(Cursor& cursor) { return {cursor.u8(), cursor.u8(), cursor.take(cursor.u8())}; }

    /// As in the record of a trigger event.
    bool is_blank() const { return type == 0 || idd.empty(); }
    std::optional<TagRead> parse() const { return parse_identifier(idd, interpretation == epc_and_tid); }
};

/// RSSI, phase and two reserved bytes.
void take_signal(Cursor& cursor, TagRead& read) {
    const std::uint8_t magnitude = cursor.u8();
    read.rssi = magnitude == 0 ? std::nullopt : std::optional<Dbm>(-magnitude);
    read.phase_degrees = cursor.u16be() % 4096 * 360.0 / 4096;
    cursor.skip(2);
}

void give_inventory_entries(Cursor entries, TagRead read, const ReadSink& sink) {
    bool given = false;
    for (Cursor cursor = entries; !cursor.empty();) {
        TagRead sighting = read;
        sighting.antenna = cursor.u8();
        const bool sound = Status{cursor.u8()} == Status::Ok;
        take_signal(cursor, sighting);
        if (sound) {
            sink(sighting);
            given = true;
        }
    }
    if (!given) {
        read.antenna = entries.empty() ? std::nullopt : std::optional<Antenna>(entries.u8());
        sink(read);
    }
}

/// A record without an identifier is no tag, and its layout is not documented: it may have ANT_CNT, or one bare entry.
enum class BlankLayout { Counted, Bare, Unknown };

bool walk_inventory(ByteView data, BlankLayout layout, const ReadSink* sink) {
    try {
        Cursor cursor(data);
        bool sound = true;
        for (std::size_t left = cursor.u8(); left > 0; --left) {
            const std::uint8_t flags = cursor.u8();
            const bool is_tag = (flags & flag_identifier) != 0;
            if (!is_tag && layout == BlankLayout::Unknown) {
                return false;
            }
            const bool bare = !is_tag && layout == BlankLayout::Bare;
            const auto read = is_tag ? RawIdentifier::take(cursor).parse() : std::nullopt;
            const std::size_t count = (flags & flag_antennas) == 0 ? 0 : bare ? 1 : cursor.u8();
            const Cursor entries(cursor.take(count * inventory_entry_size));
            sound = sound && is_tag == read.has_value();
            if (read && sink != nullptr) {
                give_inventory_entries(entries, *read, *sink);
            }
        }
        return sound && cursor.empty();
    } catch (const Error&) {
        return false;
    }
}

struct BufferRecord {
    RawIdentifier identifier;
    ByteView data;
    std::size_t block_size = 0;
    Stamp stamp;
    std::uint8_t antennas = 0;
    std::optional<Dbm> strongest;
    std::optional<TriggerState> trigger;
    ByteView entries;

    /// The order of the fields is that of Table 294, not that of their bits.
    BufferRecord(Cursor cursor, unsigned fields) {
        const auto has = [fields](unsigned field) { return (fields & field) != 0; };
        if (has(has_identifier)) {
            identifier = RawIdentifier::take(cursor);
        }
        if (has(has_data)) {
            const std::size_t blocks = cursor.u16be();
            block_size = cursor.u8();
            data = cursor.take(blocks * block_size);
        }
        stamp.time = cursor.take(has(has_time) ? Stamp::time_size : 0);
        stamp.date = cursor.take(has(has_date) ? Stamp::date_size : 0);
        antennas = has(has_antenna_mask) ? cursor.u8() : 0;
        const std::size_t mac_size = has(has_mac) ? 6 : 0;
        if (has(has_statistics) && has(has_antenna_mask)) {
            // Sources differ on the number of reserved bytes, so the record's length decides.
            Cursor statistics(cursor.take(cursor.remaining() - mac_size - (has(has_inputs) ? 2 : 0)));
            statistics.skip(2);
            strongest = -statistics.u8();
        }
        if (has(has_inputs)) {
            const std::uint8_t inputs = cursor.u8();
            const std::uint8_t state = cursor.u8();
            trigger = {inputs, (state & 0x01U) != 0, (state & 0x02U) != 0, (state & 0x04U) != 0};
        }
        cursor.skip(mac_size);
        if (has(has_antenna_list)) {
            entries = cursor.take(cursor.u8() * buffer_entry_size);
        }
    }

    void give(TagRead read, bool swapped, const ReadSink& sink) const {
        read.data.assign(data.begin(), data.end());
        for (std::size_t i = 0; swapped && i < data.size(); i += block_size) {
            std::ranges::reverse(std::span(read.data).subspan(i, block_size));
        }
        read.rssi = strongest;
        for (Cursor cursor(entries); !cursor.empty();) {
            read.antenna = cursor.u8();
            take_signal(cursor, read);
            sink(read);
        }
        for (unsigned rest = entries.empty() ? antennas : 0; rest != 0; rest &= rest - 1) {
            read.antenna = static_cast<Antenna>(std::countr_zero(rest) + 1);
            sink(read);
        }
        if (!read.antenna) {
            sink(read);
        }
    }
};

}  // namespace

std::optional<TagRead> parse_identifier(ByteView idd, bool with_tid) {
    Cursor cursor(idd);
    if (cursor.remaining() < 2) {
        return std::nullopt;
    }
    const Pc pc{cursor.u16be()};
    if (cursor.remaining() < pc.epc_words() * 2) {
        return std::nullopt;
    }
    auto read = TagRead::from_air(pc, cursor.take(pc.epc_words() * 2));
    if (read && with_tid) {
        read->tid = Tid(cursor.take(std::min(cursor.remaining(), Tid::max_size)));
    }
    return read;
}

bool parse_inventory(ByteView data, const ReadSink& sink) {
    if (data.empty()) {
        return true;
    }
    for (const BlankLayout layout : {BlankLayout::Counted, BlankLayout::Bare}) {
        if (walk_inventory(data, layout, nullptr)) {
            return walk_inventory(data, layout, &sink);
        }
    }
    return walk_inventory(data, BlankLayout::Unknown, &sink);
}

std::optional<bool> lists_tids(ByteView page) {
    constexpr std::size_t flags = 1;
    constexpr std::size_t interpretation = 3;
    if (page.size() <= interpretation || (page[flags] & flag_identifier) == 0) {
        return std::nullopt;
    }
    return page[interpretation] == epc_and_tid;
}

BufferPage::BufferPage(ByteView data, std::optional<ReaderTime> clock) : clock_(clock) {
    if (data.empty()) {
        return;
    }
    Cursor cursor(data);
    fields_ = cursor.u8();
    if ((fields_ & has_extension) != 0) {
        fields_ |= static_cast<std::uint16_t>(cursor.u8() << 8U);
    }
    count_ = cursor.u16be();
    records_ = cursor.rest();
}

std::size_t BufferPage::parse(const ReadSink& on_read, const std::function<void(const TriggerState&)>& on_event,
                              std::size_t from) const {
    std::size_t bad = 0;
    Cursor cursor(records_);
    for (std::size_t left = count_; left > 0; --left) {
        const bool wanted = records_.size() - cursor.remaining() >= from;
        const std::size_t length = cursor.remaining() < 2 ? 0 : cursor.u16be();
        if (length < 2 || length - 2 > cursor.remaining()) {
            return bad + left;
        }
        const Cursor body(cursor.take(length - 2));
        if (!wanted) {
            continue;
        }
        try {
            const BufferRecord record(body, fields_);
            if (record.identifier.is_blank()) {
                if (record.trigger) {
                    on_event(*record.trigger);
                }
            } else if (auto read = record.identifier.parse()) {
                read->reader_time = record.stamp.moment(clock_);
                record.give(*std::move(read), (fields_ & has_swapped_data) != 0, on_read);
            } else {
                ++bad;
            }
        } catch (const Error&) {
            ++bad;
        }
    }
    return bad;
}

Bytes parse_words(ByteView data) {
    Cursor cursor(data);
    const std::size_t count = cursor.u8();
    const std::size_t size = cursor.u8();
    Builder words;
    for (std::size_t i = 0; i < count; ++i) {
        cursor.skip(1);
        words.bytes(cursor.take(size));
    }
    return words;
}

}  // namespace rfidd::iur
