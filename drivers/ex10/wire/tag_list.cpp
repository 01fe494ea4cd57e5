#include "drivers/ex10/wire/tag_list.h"

#include <algorithm>
#include <utility>

namespace rfidd::ex10 {
namespace {

constexpr std::size_t pc_and_crc_size = 4;
constexpr std::size_t full_trailer = 2;
constexpr std::uint8_t not_available = 0xFF;

struct IdParts {
    IdParts(ByteView id, IdOrder order) {
        Cursor in(id);
        const auto word = [&] { return order == IdOrder::LittleEndian ? in.u16le() : in.u16be(); };
        crc = order == IdOrder::CrcPcEpc ? word() : 0;
        pc = Pc{word()};
        epc = in.take(id.size() - pc_and_crc_size);
        crc = in.empty() ? crc : word();
    }

    bool is_sound() const {
        std::array<std::uint8_t, 2 + Epc::max_size> checked{static_cast<std::uint8_t>(pc.bits >> 8U),
                                                            static_cast<std::uint8_t>(pc.bits)};
        std::ranges::copy(epc, checked.begin() + 2);
        return gen2_crc(ByteView(checked).first(2 + epc.size())) == crc;
    }

    Pc pc;
    ByteView epc;
    std::uint16_t crc = 0;
};

bool is_all_verified(TagList list) {
    while (const auto record = list.next()) {
        if (!record->verified_order()) {
            return false;
        }
    }
    return true;
}

}  // namespace

std::string_view name_of(IdOrder order) {
    static constexpr auto names = std::to_array<std::string_view>(
        {"PC, EPC, CRC", "CRC, PC, EPC", "PC, EPC, CRC, with PC and CRC little-endian"});
    return names.at(std::to_underlying(order));
}

Bytes make_id(Pc pc, const Epc& epc, IdOrder order) {
    const Bytes body = Builder().u16be(pc.bits).bytes(epc.bytes());
    const std::uint16_t crc = gen2_crc(body);
    if (order == IdOrder::LittleEndian) {
        return Builder().u16le(pc.bits).bytes(epc.bytes()).u16le(crc);
    }
    return order == IdOrder::PcEpcCrc ? Builder().bytes(body).u16be(crc) : Builder().u16be(crc).bytes(body);
}

std::optional<IdOrder> Record::verified_order() const {
    for (const IdOrder order : {IdOrder::PcEpcCrc, IdOrder::CrcPcEpc, IdOrder::LittleEndian}) {
        if (IdParts(id, order).is_sound()) {
            return order;
        }
    }
    return std::nullopt;
}

TagRead Record::read(IdOrder order) const {
    const IdParts parts(id, order);
    TagRead read = TagRead::from_air(parts.pc, parts.epc).value();  // is_id_length has seen to the size.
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
