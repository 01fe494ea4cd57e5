#include "tools/rfidsim/iur/frame.h"

#include <utility>

namespace rfidsim::iur {
namespace {

constexpr std::uint8_t stx = 0x02;
constexpr std::size_t length_field_end = 3;
constexpr std::size_t request_overhead = 7;

}  // namespace

bool Request::fits_rx_buffer() const {
    return data.size() + request_overhead <= rx_buffer_size;
}

std::uint16_t frame_crc(ByteView bytes) {
    constexpr unsigned polynomial = 0x8408;
    unsigned crc = 0xFFFF;
    for (const auto byte : bytes) {
        crc ^= byte;
        for (int bit = 0; bit < 8; ++bit) {
            crc = (crc >> 1) ^ ((crc & 1) != 0 ? polynomial : 0);
        }
    }
    return static_cast<std::uint16_t>(crc);
}

Bytes encode_reply(unsigned address, Command command, const Reply& reply) {
    Bytes frame{stx};
    append_be(frame, reply.data.size() + reply_overhead, 2);
    frame.push_back(static_cast<std::uint8_t>(address));
    frame.push_back(std::to_underlying(command));
    frame.push_back(std::to_underlying(reply.status));
    append(frame, reply.data);
    append_le(frame, frame_crc(frame), 2);
    return frame;
}

Receiver::Event Receiver::push(std::uint8_t byte) {
    if (pending_.empty() && byte != stx) {
        return std::exchange(in_noise_, true) ? Event::None : Event::BadFrame;
    }
    in_noise_ = false;
    pending_.push_back(byte);
    if (pending_.size() < length_field_end) {
        return Event::None;
    }
    const std::size_t length = pending_[1] << 8 | pending_[2];
    if (length >= request_overhead && pending_.size() < length) {
        return Event::None;
    }
    const auto frame = std::exchange(pending_, {});
    if (length < request_overhead || frame_crc(frame) != 0) {
        return Event::BadFrame;
    }
    request_ = {frame[3], Command{frame[4]}, Bytes(frame.begin() + 5, frame.end() - 2)};
    return Event::Frame;
}

Receiver::Event Receiver::expire() {
    in_noise_ = false;
    return std::exchange(pending_, {}).empty() ? Event::None : Event::BadFrame;
}

}  // namespace rfidsim::iur
