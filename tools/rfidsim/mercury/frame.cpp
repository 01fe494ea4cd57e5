#include "tools/rfidsim/mercury/frame.h"

namespace rfidsim::mercury {
namespace {

constexpr std::uint8_t frame_header = 0xFF;
constexpr std::size_t longest_request = 250;
/// Header, length, opcode and CRC.
constexpr std::size_t request_overhead = 5;

}  // namespace

std::uint16_t frame_crc(ByteView bytes) {
    unsigned crc = 0xFFFF;
    for (const unsigned byte : bytes) {
        for (int bit = 7; bit >= 0; --bit) {
            crc = (crc << 1 | (byte >> bit & 1)) ^ ((crc & 0x8000) != 0 ? 0x1021 : 0);
        }
    }
    return static_cast<std::uint16_t>(crc);
}

Bytes reply_frame(Opcode opcode, const Reply& reply, bool with_crc) {
    Bytes frame{frame_header, static_cast<std::uint8_t>(reply.data.size()), std::to_underlying(opcode)};
    append_be(frame, std::to_underlying(reply.status), 2);
    append(frame, reply.data);
    if (with_crc) {
        append_be(frame, frame_crc(ByteView(frame).subspan(1)), 2);
    }
    return frame;
}

std::optional<Request> Deframer::push(std::uint8_t byte) {
    if (frame_.size() == 1 && byte > longest_request) {
        frame_.clear();
    }
    if (!frame_.empty() || byte == frame_header) {
        frame_.push_back(byte);
    }
    if (frame_.size() < 2 || frame_.size() < frame_[1] + request_overhead) {
        return std::nullopt;
    }
    const Bytes frame = std::exchange(frame_, {});
    Cursor cursor(ByteView(frame).subspan(2));
    Request request{static_cast<Opcode>(cursor.u8()), cursor.copy(frame[1])};
    request.intact = cursor.be16() == frame_crc(ByteView(frame).subspan(1, frame.size() - 3));
    return request;
}

}  // namespace rfidsim::mercury
