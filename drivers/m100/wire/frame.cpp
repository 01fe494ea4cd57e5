#include "drivers/m100/wire/frame.h"

#include <algorithm>
#include <numeric>

namespace rfidd::m100 {
namespace {

enum FrameType : std::uint8_t { RequestType, ReplyType, NotificationType };

constexpr std::size_t header_size = 5;
constexpr std::size_t trailer_size = 2;

std::uint8_t sum_of(ByteView bytes) {
    return static_cast<std::uint8_t>(std::accumulate(bytes.begin(), bytes.end(), 0U));
}

}  // namespace

std::string Request::quoted() const {
    const bool is_secret = code == Code::Read || code == Code::Write || code == Code::Lock || code == Code::Kill;
    return to_hex(Builder().u8(std::to_underlying(code)).bytes(is_secret ? ByteView() : parameters).view(), " ");
}

Bytes encode(Envelope envelope, const Request& request) {
    Builder frame;
    frame.u8(envelope.start).u8(RequestType).u8(std::to_underlying(request.code));
    frame.u16be(request.parameters.size()).bytes(request.parameters);
    return frame.u8(sum_of(frame.view().subspan(1))).u8(envelope.end);
}

void Decoder::feed(ByteView bytes) {
    buffer_.erase(buffer_.begin(), buffer_.begin() + static_cast<std::ptrdiff_t>(std::exchange(used_, 0)));
    buffer_.insert(buffer_.end(), bytes.begin(), bytes.end());
}

std::optional<Frame> Decoder::next() {
    for (; buffer_.size() - used_ >= header_size; give_up()) {
        const ByteView rest = ByteView(buffer_).subspan(used_);
        Cursor header(rest);
        const auto* envelope = std::ranges::find(envelopes, header.u8(), &Envelope::start);
        const std::uint8_t type = header.u8();
        const Code code{header.u8()};
        const std::size_t length = header.u16be();
        if (envelope == envelopes.end() || (type != ReplyType && type != NotificationType) || length > UINT8_MAX) {
            continue;
        }
        if (header.remaining() < length + trailer_size) {
            break;
        }
        const ByteView parameters = header.take(length);
        const std::uint8_t sum = header.u8();
        if (sum == sum_of(rest.subspan(1, header_size - 1 + length)) && header.u8() == envelope->end) {
            used_ += header_size + length + trailer_size;
            return Frame{*envelope, type == NotificationType, code, parameters};
        }
    }
    return std::nullopt;
}

bool Decoder::give_up() {
    if (used_ == buffer_.size()) {
        return false;
    }
    ++used_;
    damaged_ = true;
    return true;
}

}  // namespace rfidd::m100
