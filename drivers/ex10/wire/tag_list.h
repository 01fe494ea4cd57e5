#pragma once

// The lists of tags in the replies of 1.3.9 and 1.3.15.

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include "drivers/common/gen2/gen2.h"

namespace rfidd::ex10 {

/// The manual says that an Id holds the PC and the CRC, but not where. Related readers use the first order. The
/// last is the same with PC and CRC little-endian, as 1.2.3 has the PC.
enum class IdOrder { PcEpcCrc, CrcPcEpc, LittleEndian };

std::string_view name_of(IdOrder order);

/// Whether an Id can have so many words: a PC, a CRC and up to 31 between them.
constexpr bool is_id_length(std::size_t words) {
    return words >= 2 && words <= 2 + Epc::max_size / 2;
}

Bytes make_id(Pc pc, const Epc& epc, IdOrder order);

struct Record {
    ByteView id;
    std::optional<std::uint8_t> port;
    std::optional<Dbm> rssi;

    /// Nothing if the tag's CRC holds in no order.
    std::optional<IdOrder> verified_order() const;
    /// Without the antenna, whose number depends on the reader's configuration.
    TagRead read(IdOrder order) const;
};

/// A view of a list whose records fill it exactly.
class TagList {
public:
    /// As it was asked for: with antenna and RSSI.
    static std::optional<TagList> parse(ByteView data);
    /// Sent unasked, in a layout that nothing documents. It counts only if every CRC in it holds.
    static std::optional<TagList> guess(ByteView data);

    std::optional<Record> next();

private:
    TagList(ByteView data, std::size_t trailer_size) : in_(data), trailer_size_(trailer_size) {}
    static std::optional<TagList> with_trailer(ByteView data, std::size_t trailer_size);

    Cursor in_;
    std::size_t trailer_size_;
};

/// Tells an Id that the line has damaged from one whose CRC is always wrong, as after a raw write to the EPC bank: only
/// the second comes the same in two replies running.
class Suspects {
public:
    /// Notes `id` for the next reply, and tells whether the last one had it too.
    bool confirm(ByteView id);
    void next_reply();

private:
    using Id = std::array<std::uint8_t, 1 + 4 + Epc::max_size>;

    std::vector<Id> previous_;
    std::vector<Id> current_;
};

}  // namespace rfidd::ex10
