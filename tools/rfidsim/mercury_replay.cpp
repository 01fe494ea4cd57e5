#include "tools/rfidsim/mercury_replay.h"

#include <algorithm>
#include <ranges>

namespace rfidsim {
namespace {

constexpr std::size_t mercury_opcode_at = 2;
constexpr std::size_t longest_mercury_frame = 255;

bool has_command(ByteView frame, const Bytes& command) {
    return frame.size() > mercury_opcode_at + command.size() &&
           std::ranges::equal(frame.subspan(mercury_opcode_at, command.size()), command);
}

/// Key 08 of the reader's configuration, which is read back.
bool sets_merge_key(ByteView request) {
    return has_command(request, {0x9A, 0x01, 0x08});
}

Bytes stream_stop() {
    return {0xFF, 0x03, 0x2F, 0x00, 0x00, 0x02, 0x5E, 0x86};
}

bool ends_with_bytes(ByteView bytes, ByteView end) {
    return bytes.size() >= end.size() && std::ranges::equal(bytes.last(end.size()), end);
}

/// Takes the first reply off `bytes`, or a byte that starts none. Empty until there is a whole one.
Bytes take_reply(Bytes& bytes) {
    constexpr std::size_t around_data = 7;
    const std::size_t size = bytes.size() < 2 ? around_data : bytes[0] == 0xFF ? bytes[1] + around_data : 1;
    if (bytes.size() < size) {
        return {};
    }
    Bytes reply(bytes.begin(), bytes.begin() + static_cast<std::ptrdiff_t>(size));
    bytes.erase(bytes.begin(), bytes.begin() + static_cast<std::ptrdiff_t>(size));
    return reply;
}

}  // namespace

MercuryReplay::MercuryReplay(Board& board, const Capture& capture, std::unique_ptr<Reader> fallback)
    : MercuryReplay(board, take_apart(capture), std::move(fallback)) {}

MercuryReplay::MercuryReplay(Board& board, Parts parts, std::unique_ptr<Reader> fallback)
    : Replay(board, parts.dialog, std::move(fallback), sets_merge_key),
      streamed_to_(board),
      streams_(std::move(parts.streams)),
      pace_(board.clock) {}

MercuryReplay::Parts MercuryReplay::take_apart(const Capture& capture) {
    Parts parts;
    CaptureCase& trace = parts.dialog.emplace_back();
    std::vector<Bytes>* stream = nullptr;
    Bytes received;
    for (const CaptureFrame& piece : capture | std::views::transform(&CaptureCase::frames) | std::views::join) {
        if (piece.from_host) {
            stream = has_command(piece.bytes, {0x2F, 0x00, 0x00, 0x01}) ? &parts.streams[piece.bytes] : stream;
            trace.frames.push_back(piece);
            continue;
        }
        received.insert(received.end(), piece.bytes.begin(), piece.bytes.end());
        for (Bytes reply = take_reply(received); !reply.empty(); reply = take_reply(received)) {
            if (stream != nullptr && has_command(reply, {0x22})) {
                stream->push_back(reply);
            } else {
                stream = has_command(reply, {0x2F, 0x00, 0x00, 0x02}) ? nullptr : stream;
                trace.frames.push_back(piece);
                trace.frames.back().bytes = reply;
            }
        }
    }
    return parts;
}

void MercuryReplay::receive(ByteView bytes) {
    for (const std::uint8_t byte : bytes) {
        latest_.erase(latest_.begin(), latest_.begin() + (latest_.size() < longest_mercury_frame ? 0 : 1));
        latest_.push_back(byte);
        if (ends_with_bytes(latest_, stream_stop())) {
            pace_.stop();
        }
        for (const auto& [start, frames] : streams_) {
            if (!frames.empty() && ends_with_bytes(latest_, start)) {
                play(frames, 0);
            }
        }
    }
    Replay::receive(bytes);
}

void MercuryReplay::play(const std::vector<Bytes>& frames, std::size_t next) {
    pace_.start(10ms, [this, &frames, next] {
        streamed_to_.port.send(frames[next]);
        play(frames, (next + 1) % frames.size());
    });
}

}  // namespace rfidsim
