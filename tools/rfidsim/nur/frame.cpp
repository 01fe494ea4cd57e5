#include "tools/rfidsim/nur/frame.h"

#include <utility>

namespace rfidsim::nur {
namespace {

constexpr std::uint8_t start_byte = 0xA5;
constexpr std::size_t header_size = 6;
constexpr std::size_t crc_size = 2;
/// The most that Nordic ID's library for microcontrollers sends.
constexpr std::size_t longest_request = 2047;
/// A frame that pauses for this long is given up.
constexpr Duration receive_timeout = 100ms;

std::uint8_t header_sum(ByteView bytes) {
    std::uint8_t sum = 0xFF;
    for (const std::uint8_t byte : bytes) {
        sum ^= byte;
    }
    return sum;
}

Bytes report(std::uint8_t code, Status status, ByteView data, std::uint16_t flags) {
    Bytes payload{code, std::to_underlying(status)};
    append(payload, data);
    return make_frame(payload, flags);
}

}  // namespace

std::uint16_t payload_crc(ByteView bytes, std::uint16_t start) {
    unsigned crc = start;
    for (const std::uint8_t byte : bytes) {
        crc ^= unsigned{byte} << 8;
        for (int bit = 0; bit < 8; ++bit) {
            crc = (crc & 0x8000) != 0 ? (crc << 1) ^ 0x1021 : crc << 1;
        }
    }
    return static_cast<std::uint16_t>(crc);
}

Bytes make_frame(ByteView payload, std::uint16_t flags) {
    Bytes frame{start_byte};
    append_le(frame, payload.size() + crc_size, 2);
    append_le(frame, flags, 2);
    frame.push_back(header_sum(frame));
    append(frame, payload);
    append_le(frame, payload_crc(payload), crc_size);
    return frame;
}

Bytes make_notification(Notification code, Status status, ByteView data, std::uint16_t flags) {
    return report(std::to_underlying(code), status, data, flags | frame_flag::unsolicited);
}

void append_string(Bytes& out, std::string_view text) {
    append_le(out, text.size(), 1);
    append_text(out, text);
}

Bytes Reply::frame(Command command) const {
    return report(std::to_underlying(command), status, data, flags);
}

void Receiver::feed(ByteView bytes) {
    tally_.bytes_in += bytes.size();
    append(pending_, bytes);
    patience_.start(receive_timeout, [this] {
        board_.counters.bad_frames += pending_.empty() ? 0 : 1;
        ignore(pending_.size());
    });
}

std::optional<Request> Receiver::next() {
    while (true) {
        ignore(std::ranges::find(pending_, start_byte) - pending_.begin());
        if (pending_.size() < header_size) {
            return std::nullopt;
        }
        Cursor frame(pending_);
        const ByteView header = frame.take(header_size);
        const std::size_t length = Cursor(header.subspan(1)).le16();
        if (header_sum(header) != 0 || length <= crc_size || length > longest_request) {
            ++board_.counters.bad_frames;
            ignore(1);
            continue;
        }
        if (frame.left() < length) {
            return std::nullopt;
        }

        const ByteView payload = frame.take(length - crc_size);
        Request request{
            Command{payload[0]}, {payload.begin() + 1, payload.end()}, frame.le16() == payload_crc(payload)};
        ++(request.intact ? board_.counters.frames : board_.counters.bad_frames);
        pending_.erase(pending_.begin(), pending_.begin() + static_cast<std::ptrdiff_t>(header_size + length));
        return request;
    }
}

void Receiver::clear() {
    pending_.clear();
    patience_.stop();
}

void Receiver::ignore(std::size_t count) {
    tally_.bytes_ignored += count;
    pending_.erase(pending_.begin(), pending_.begin() + static_cast<std::ptrdiff_t>(count));
}

void Transmitter::send(Bytes frame, Answer answer) {
    tally_.bytes_out += frame.size();
    port_.send(std::move(frame), answer);
}

}  // namespace rfidsim::nur
