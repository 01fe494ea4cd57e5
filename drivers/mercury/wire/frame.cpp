#include "drivers/mercury/wire/frame.h"

#include <algorithm>
#include <cstring>

#include "base/error.h"

namespace rfidd::mercury {
namespace {

constexpr std::size_t request_overhead = 5;
constexpr std::size_t reply_overhead = 7;

constexpr auto crc_table = [] {
    std::array<std::uint16_t, 256> table{};
    for (unsigned byte = 0; byte < table.size(); ++byte) {
        unsigned crc = byte << 8U;
        for (int bit = 0; bit < 8; ++bit) {
            crc = (crc << 1U) ^ ((crc & 0x8000U) != 0 ? 0x1021U : 0U);
        }
        table.at(byte) = static_cast<std::uint16_t>(crc);
    }
    return table;
}();

}  // namespace

std::uint16_t crc_of(ByteView bytes) {
    std::uint16_t crc = 0xFFFF;
    for (const std::uint8_t byte : bytes) {
        crc = static_cast<std::uint16_t>((crc << 8U | byte) ^ crc_table[crc >> 8U]);
    }
    return crc;
}

Bytes encode(const Request& request) {
    if (request.data.size() + request_overhead > longest_frame) {
        throw Error(Errc::InvalidArgument, "a request of {} bytes does not fit the module's frame",
                    request.data.size());
    }
    Builder frame;
    frame.u8(frame_start).u8(request.data.size()).u8(std::to_underlying(request.op)).bytes(request.data);
    return frame.u16be(crc_of(frame.view().subspan(1)));
}

ByteView Decoder::feed(ByteView bytes) {
    std::memmove(buffer_.data(), pending().data(), end_ - begin_);
    end_ -= std::exchange(begin_, 0);
    const std::size_t count = std::min(bytes.size(), buffer_.size() - end_);
    std::ranges::copy(bytes.first(count), buffer_.begin() + end_);
    end_ += count;
    return bytes.subspan(count);
}

std::optional<Frame> Decoder::next() {
    for (; begin_ < end_; give_up()) {
        const ByteView rest = pending();
        const std::size_t size = reply_overhead + (rest.size() > 1 ? rest[1] : 0);
        if (rest[0] != frame_start || size > longest_frame) {
            continue;
        }
        if (rest.size() < size) {
            break;
        }
        Cursor frame(rest.subspan(2, size - 2));
        const Frame found{Op{frame.u8()}, Status{frame.u16be()}, frame.take(size - reply_overhead)};
        if (frame.u16be() == crc_of(rest.subspan(1, size - 3))) {
            begin_ += size;
            return found;
        }
    }
    return std::nullopt;
}

bool Decoder::give_up() {
    if (begin_ == end_) {
        return false;
    }
    ++begin_;
    return damaged_ = true;
}

}  // namespace rfidd::mercury
