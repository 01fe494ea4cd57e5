#include "drivers/ex10/wire/tag_list.h"

#include <algorithm>

namespace rfidd::ex10 {
namespace {

constexpr std::size_t crc_size = 2;
constexpr std::size_t full_trailer = 2;
constexpr std::uint8_t not_available = 0xFF;

ByteView pc_and_epc_of(ByteView id, IdOrder order) {
    return order == IdOrder::PcEpcCrc ? id.first(id.size() - crc_size) : id.subspan(crc_size);
}

ByteView crc_of(ByteView id, IdOrder order) {
    return order == IdOrder::PcEpcCrc ? id.last(crc_size) : id.first(crc_size);
}

bool is_all_verified(TagList list) {
    while (const auto record = list.next()) {
        if (!record->verified_order()) {
            return false;
        }
    }
    return true;
}

}  // namespace

Bytes make_id(Pc pc, const Epc& epc, IdOrder order) {
    const Bytes body = Builder().u16be(pc.bits).bytes(epc.bytes());
    const std::uint16_t crc = gen2_crc(body);
    return order == IdOrder::PcEpcCrc ? Builder().bytes(body).u16be(crc) : Builder().u16be(crc).bytes(body);
}

std::optional<IdOrder> Record::verified_order() const {
    for (const IdOrder order : {IdOrder::PcEpcCrc, IdOrder::CrcPcEpc}) {
        if (gen2_crc(pc_and_epc_of(id, order)) == Cursor(crc_of(id, order)).u16be()) {
            return order;
        }
    }
    return std::nullopt;
}

TagRead Record::read(IdOrder order) const {
    Cursor in(pc_and_epc_of(id, order));
    const Pc pc{in.u16be()};
    TagRead read = TagRead::from_air(pc, in.rest()).value();  // is_id_length has seen to the size.
    read.rssi = rssi;
    return read;
}

std::optional<TagList> TagList::parse(ByteView data) {
    return with_trailer(data, full_trailer);
}

std::optional<TagList> TagList::guess(ByteView data) {
    for (const std::size_t trailer_size : {2U, 1U, 0U}) {
        if (const auto list = with_trailer(data, trailer_size); list && is_all_verified(*list)) {
            return list;
        }
    }
    return std::nullopt;
}

std::optional<TagList> TagList::with_trailer(ByteView data, std::size_t trailer_size) {
    for (Cursor in(data); !in.empty();) {
        const std::size_t words = in.u8();
        if (!is_id_length(words) || in.remaining() < words * 2 + trailer_size) {
            return std::nullopt;
        }
        in.skip(words * 2 + trailer_size);
    }
    return TagList(data, trailer_size);
}

std::optional<Record> TagList::next() {
    if (in_.empty()) {
        return std::nullopt;
    }
    Record record{.id = in_.take(std::size_t{in_.u8()} * 2)};
    // A lone byte could be either field, so it is left out.
    if (const ByteView trailer = in_.take(trailer_size_); trailer.size() == full_trailer) {
        if (trailer[0] != not_available) {
            record.port = trailer[0];
        }
        if (trailer[1] != not_available) {
            record.rssi = static_cast<std::int8_t>(trailer[1]);
        }
    }
    return record;
}

bool Suspects::confirm(ByteView id) {
    Id& key = current_.emplace_back();
    key[0] = static_cast<std::uint8_t>(id.size());
    std::ranges::copy(id, key.begin() + 1);
    return std::ranges::binary_search(previous_, key);
}

void Suspects::next_reply() {
    previous_.swap(current_);
    current_.clear();
    std::ranges::sort(previous_);
}

}  // namespace rfidd::ex10
