#include "tools/rfidsim/m100/frame.h"

#include <numeric>
#include <utility>

namespace rfidsim::m100 {
namespace {

constexpr std::size_t header_size = 5;
constexpr std::size_t trailer_size = 2;
/// The start and end byte of each Envelope.
constexpr std::array<std::array<std::uint8_t, 2>, 3> delimiters{{{0xBB, 0x7E}, {0xAA, 0xDD}, {0xAA, 0x8E}}};

/// Whether these may be the first bytes of a request in some envelope, with at most 255 bytes of parameters.
bool begins_request(ByteView bytes) {
    const auto zero_at = [&](std::size_t index) { return index >= bytes.size() || bytes[index] == 0; };
    return std::ranges::any_of(delimiters, [&](const auto& pair) { return pair[0] == bytes[0]; }) && zero_at(1) &&
           zero_at(3);
}

}  // namespace

Bytes encode(const Frame& frame, Envelope envelope) {
    const auto [start, end] = delimiters.at(std::to_underlying(envelope));
    Bytes bytes{start, std::to_underlying(frame.type), std::to_underlying(frame.code)};
    append_be(bytes, frame.parameters.size(), 2);
    append(bytes, frame.parameters);
    append_be(bytes, std::accumulate(bytes.begin() + 1, bytes.end(), 0U) & 0xFF, 1);
    bytes.push_back(end);
    return bytes;
}

std::optional<Deframer::Received> Deframer::push(std::uint8_t byte, Envelope envelope) {
    pending_.push_back(byte);
    while (!pending_.empty() && !begins_request(pending_)) {
        pending_.erase(pending_.begin());
    }
    if (pending_.size() < header_size || pending_.size() < header_size + pending_[header_size - 1] + trailer_size) {
        return std::nullopt;
    }
    const Bytes bytes = std::exchange(pending_, {});
    const Frame frame{
        Type::Request, static_cast<Code>(bytes[2]), {bytes.begin() + header_size, bytes.end() - trailer_size}};
    return Received{frame, encode(frame, envelope) == bytes};
}

bool Deframer::abandon() {
    return std::exchange(pending_, {}).size() > 1;
}

}  // namespace rfidsim::m100
