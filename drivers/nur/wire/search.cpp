#include "drivers/nur/wire/search.h"

namespace rfidd::nur {
namespace {

constexpr std::size_t record_head_size = 12;
constexpr std::size_t stream_head_size = 5;
constexpr std::uint8_t trace_without_epc = 0x01;
constexpr std::uint8_t trace_continuously = 0x02;
constexpr std::uint8_t trace_stop = 0x08;

Builder& append_mask(Builder& out, const Mask& mask) {
    return out.u8(std::to_underlying(mask.bank)).u32le(mask.bit_offset).u8(mask.bit_count).bytes(mask.bits);
}

Request extended_inventory(const Search& search, bool continuously) {
    constexpr std::uint16_t regions_own_channel_time = 0;
    constexpr bool truncate = false;
    Builder out;
    out.u8(continuously).u8(search.q).u8(search.session).u8(search.rounds).u16le(regions_own_channel_time);
    out.u8(search.target).u8(std::to_underlying(search.selection)).u8(search.filters.size());
    for (const Filter& filter : search.filters) {
        append_mask(out.u8(truncate).u8(filter.target).u8(filter.action), filter.mask);
    }
    return {.op = Op::ExtendedInventory, .data = out, .risks_repeat = search.risks_repeat};
}

Antenna antenna_from(Cursor& in) {
    return static_cast<Antenna>(in.u8() + 1);
}

Dbm rssi_from(Cursor& in) {
    const Dbm rssi = in.i8();
    in.skip(1);  // The same as a percentage.
    return rssi;
}

}  // namespace

void Search::require(const Mask& mask) {
    filters.push_back({.action = mask.select_action(selection == Selection::All), .mask = mask});
    selection = Selection::Selected;
}

void Search::wake(const Mask& mask) {
    filters.push_back({.target = session, .action = mask.select_action(true), .mask = mask});
}

void Search::wake_all() {
    // One bit is either 0 or 1. A single filter of no bits would do, but no source says that the reader takes one.
    constexpr std::uint8_t matching_to_a = 1;
    constexpr std::uint8_t matching_to_b = 5;
    for (const std::uint8_t bit : Bytes{0x00, 0x80}) {
        filters.push_back(
            {session, target == target_b ? matching_to_b : matching_to_a, {Bank::Epc, pc_word * 16, 1, {bit}}});
    }
}

Request search_once(const Search& search) {
    return extended_inventory(search, false);
}

Request search_continuously(const Search& search) {
    return extended_inventory(search, true);
}

Request start_stream() {
    return {Op::InventoryStream, {0}};
}

std::vector<Request> single_stops() {
    return {{Op::InventoryStream}, {Op::ExtendedInventory}, {Op::Trace, {trace_stop}}, {Op::NxpEasStream, {0}}};
}

Request reset_to_target(std::uint8_t session, bool to_a) {
    return {Op::ResetToTarget, Builder().u8(session).u8(to_a)};
}

Request read_with_inventory(Bank bank, std::uint32_t first_word, std::uint32_t count, bool in_place_of_epc) {
    if (count == 0) {
        return {Op::InventoryRead, {0}};
    }
    return {Op::InventoryRead,
            Builder().u8(true).u8(in_place_of_epc).u8(std::to_underlying(bank)).u32le(first_word).u8(count)};
}

Request take_id_buffer() {
    constexpr std::uint8_t and_clear = 1;
    return {Op::GetIdBufferWithMetadata, {and_clear}};
}

SearchCounts parse_search_counts(ByteView data) {
    Cursor in(data);
    return in.empty() ? SearchCounts{} : SearchCounts{in.u16le(), in.u16le(), in.u8(), in.u16le(), in.u8()};
}

StreamReport parse_stream_report(ByteView data) {
    // With a status other than 0 there may be no data at all.
    return {!data.empty() && data[0] != 0, data.subspan(std::min(stream_head_size, data.size()))};
}

bool TagRecords::next(TagRead& read) {
    while (!in_.empty()) {
        const std::size_t size = in_.u8();
        if (size == 0 || size > in_.remaining()) {
            malformed_ += size == 0 ? 0 : 1;
            in_.rest();
        } else if (parse(in_.take(size), read)) {
            return true;
        } else {
            ++malformed_;
        }
    }
    return false;
}

bool TagRecords::parse(ByteView record, TagRead& read) const {
    if (record.size() < record_head_size + (with_data_ ? 1 : 0)) {
        return false;
    }
    Cursor in(record);
    read.rssi = rssi_from(in);
    in.skip(2);  // Milliseconds since the inventory began.
    read.frequency_khz = in.u32le();
    const std::size_t data_size = with_data_ ? in.u8() : 0;
    const Pc pc{in.u16le()};
    in.skip(1);  // The channel's number.
    read.antenna = antenna_from(in);
    if (data_size > in.remaining()) {
        return false;
    }
    const auto tag = TagRead::from_air(pc, in.take(in.remaining() - data_size));
    if (!tag) {
        return false;
    }
    read.epc = tag->epc;
    read.pc = tag->pc;
    const ByteView data = in.rest();
    read.data.assign(data.begin(), data.end());
    return true;
}

Request scan_single(std::uint16_t timeout_ms) {
    return {Op::ScanSingle, Builder().u16le(timeout_ms)};
}

TagRead parse_single_tag(ByteView data) {
    Cursor in(data);
    TagRead read{.antenna = antenna_from(in), .rssi = rssi_from(in)};
    read.epc = Epc(in.rest());
    return read;
}

Request trace(const Mask& mask, bool continuously) {
    Builder out;
    return {Op::Trace, append_mask(out.u8(trace_without_epc | (continuously ? trace_continuously : 0)), mask)};
}

Request trace_for_epc(const Mask& mask) {
    constexpr std::uint8_t once_with_epc = 0;
    Builder out;
    return {Op::Trace, append_mask(out.u8(once_with_epc), mask)};
}

TagRead parse_traced_tag(ByteView data) {
    Cursor in(data);
    TagRead read{.rssi = rssi_from(in)};
    read.antenna = antenna_from(in);
    read.epc = Epc(in.rest());
    return read;
}

}  // namespace rfidd::nur
