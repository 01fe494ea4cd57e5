#include "drivers/iur/wire/frame.h"

#include <algorithm>
#include <array>
#include <utility>

#include <boost/crc.hpp>

namespace rfidd::iur {
namespace {

constexpr std::uint8_t stx = 0x02;
constexpr std::size_t header_size = 5;  // STX, length, address, control byte
constexpr std::size_t crc_size = 2;
constexpr std::size_t shortest_reply = header_size + 1 + crc_size;

constexpr std::array known_ops{
    Op::ReadBuffer,     Op::BufferInfo, Op::ClearBuffer, Op::InitializeBuffer, Op::DetectBaudRate, Op::ControllerReset,
    Op::SystemReset,    Op::ReaderInfo, Op::RfReset,     Op::RfOutput,         Op::Diagnostic,     Op::SetOutputEcho,
    Op::SetOutput,      Op::GetInput,   Op::ReadConfig,  Op::WriteConfig,      Op::ResetConfig,    Op::SetTimer,
    Op::GetTimer,       Op::SetDate,    Op::GetDate,     Op::LockRegion,       Op::Login,          Op::WriteAesKey,
    Op::WriteAccessKey, Op::Host,       Op::EpcHost,
};

struct FrameHeader {
    std::size_t length;
    std::uint8_t address;
    Op op;

    explicit FrameHeader(Cursor cursor) : length(cursor.u16be()), address(cursor.u8()), op(Op{cursor.u8()}) {}

    bool is_plausible() const {
        return length >= shortest_reply && length <= FrameDecoder::longest_frame &&
               std::ranges::count(known_ops, op) > 0;
    }
};

}  // namespace

std::uint16_t frame_crc(ByteView bytes) {
    return static_cast<std::uint16_t>(boost::crc<16, 0x1021, 0xFFFF, 0, true, true>(bytes.data(), bytes.size()));
}

Bytes encode(std::uint8_t address, const Request& request) {
    Builder frame;
    frame.u8(stx).u16be(header_size + request.data.size() + crc_size).u8(address).u8(std::to_underlying(request.op));
    frame.bytes(request.data);
    return frame.u16le(frame_crc(frame.view()));
}

FrameDecoder::FrameDecoder(Sink sink) : sink_(std::move(sink)) {}

void FrameDecoder::expect_echo(ByteView request) {
    echo_.clear();
    if (has_seen_echo_ || request.size() < shortest_reply) {
        echo_.assign(request.begin(), request.end());
    }
}

void FrameDecoder::feed(ByteView bytes) {
    buffer_.insert(buffer_.end(), bytes.begin(), bytes.end());
    scan(false);
}

std::size_t FrameDecoder::missing() const {
    if (buffer_.size() < header_size) {
        return buffer_.empty() ? 0 : shortest_reply - buffer_.size();
    }
    return FrameHeader(Cursor(ByteView(buffer_).subspan(1))).length - buffer_.size();
}

void FrameDecoder::scan(bool final) {
    ByteView rest = buffer_;
    const auto pass_over = [&] {
        const std::size_t count = std::find(rest.begin() + 1, rest.end(), stx) - rest.begin();
        sink_.other(std::exchange(rest, rest.subspan(count)).first(count));
    };
    while (!rest.empty()) {
        const std::size_t echoed = std::ranges::mismatch(echo_, rest).in1 - echo_.begin();
        if (echoed > 0 && echoed == echo_.size()) {
            rest = rest.subspan(echoed);
            echo_.clear();
            has_seen_echo_ = true;
            continue;
        }
        if (rest[0] == stx && (rest.size() < header_size || rest.size() == echoed) && !final) {
            break;
        }
        if (rest[0] != stx || rest.size() < header_size) {
            pass_over();
            continue;
        }
        const FrameHeader header(Cursor(rest.subspan(1)));
        const bool whole = rest.size() >= header.length;
        if (!header.is_plausible()) {
            pass_over();
        } else if (whole && frame_crc(rest.first(header.length)) == 0) {
            const ByteView body = rest.subspan(header_size, header.length - header_size - crc_size);
            rest = rest.subspan(header.length);
            sink_.frame({header.address, header.op, Status{body[0]}, body.subspan(1)});
        } else if (whole || final) {
            sink_.damaged(header.op);
            pass_over();
        } else {
            break;
        }
    }
    buffer_.erase(buffer_.begin(), buffer_.end() - static_cast<std::ptrdiff_t>(rest.size()));
}

}  // namespace rfidd::iur
