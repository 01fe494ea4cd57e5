#include "tools/rfidsim/ex10/framing.h"

#include <algorithm>
#include <array>
#include <functional>
#include <numeric>
#include <utility>

namespace rfidsim::ex10 {
namespace {

constexpr std::uint8_t soh = 0x01;
constexpr std::uint8_t stx = 0x02;
constexpr std::uint8_t etx = 0x03;
constexpr std::uint8_t eot = 0x04;
constexpr std::uint8_t cr = 0x0D;

constexpr std::size_t prefix_size = 2;
constexpr std::size_t shortest_payload = prefix_size + 1;
/// SOH, two digits of address, STX, ETX, check and CR.
constexpr std::size_t envelope_size = 7;
constexpr std::size_t longest_frame = envelope_size + 2 * (prefix_size + 0xFFFF);

/// Section 2.2. It is never SOH or CR, so those two always delimit a frame.
std::uint8_t check_of(ByteView soh_to_etx) {
    const auto sum = std::accumulate(soh_to_etx.begin(), soh_to_etx.end(), std::uint8_t{0}, std::bit_xor<>());
    return sum == soh || sum == eot || sum == cr ? static_cast<std::uint8_t>(sum + 1) : sum;
}

std::optional<Bytes> decode_digits(ByteView digits) {
    const auto is_digit = [](std::uint8_t c) { return (c >= '0' && c <= '9') || (c >= 'A' && c <= 'F'); };
    if (digits.size() % 2 != 0 || !std::ranges::all_of(digits, is_digit)) {
        return std::nullopt;
    }
    return from_hex(std::string(digits.begin(), digits.end()));
}

Request parse_payload(std::optional<std::uint8_t> address, ByteView payload) {
    Cursor cursor(payload);
    return {address, cursor.le16(), static_cast<Command>(cursor.u8()), cursor.copy(cursor.left())};
}

std::optional<Request> open_envelope(ByteView frame) {
    if (frame.size() < envelope_size + 2 * shortest_payload) {
        return std::nullopt;
    }
    Cursor cursor(frame.subspan(1));
    const auto address = decode_digits(cursor.take(2));
    const bool opened = cursor.u8() == stx;
    const auto payload = decode_digits(cursor.take(frame.size() - envelope_size));
    const bool closed = cursor.u8() == etx;
    if (!address || !opened || !payload || !closed || cursor.u8() != check_of(frame.first(frame.size() - 2))) {
        return std::nullopt;
    }
    return parse_payload(address->front(), *payload);
}

bool has_disputed_length(Command command) {
    return command == Command::CountRecords || command == Command::ClearRecords;
}

bool takes_no_arguments(Command command) {
    return has_disputed_length(command) || command == Command::Reset || command == Command::Version ||
           command == Command::ProductCode;
}

}  // namespace

Bytes envelop(std::uint8_t address, ByteView payload) {
    Bytes frame{soh};
    append_text(frame, to_hex(std::array{address}));
    frame.push_back(stx);
    append_text(frame, to_hex(payload));
    frame.push_back(etx);
    frame.push_back(check_of(frame));
    frame.push_back(cr);
    return frame;
}

Bytes short_nak(std::uint8_t address) {
    Bytes frame{soh};
    append_text(frame, to_hex(std::array{address}));
    frame.push_back(std::to_underlying(Status::Nak));
    frame.push_back(check_of(frame));
    frame.push_back(cr);
    return frame;
}

std::optional<Request> Deframer::push(std::uint8_t byte) {
    auto request = framing == Framing::Envelope ? push_enveloped(byte) : push_bare(byte);
    if (request && ignores_surplus && takes_no_arguments(request->command) && !request->arguments.empty()) {
        request->arguments.clear();
        request->length = has_disputed_length(request->command) ? database_length : 1;
    }
    return request;
}

void Deframer::abandon() {
    if (!pending_.empty()) {
        ++bad_frames_;
        pending_.clear();
    }
}

bool Deframer::has_right_length(const Request& request) const {
    return request.length == (has_disputed_length(request.command) ? database_length : 1 + request.arguments.size());
}

std::optional<Request> Deframer::push_enveloped(std::uint8_t byte) {
    if ((byte == soh && !collects_to_cr) || pending_.size() == longest_frame) {
        abandon();
    }
    if (byte != soh && pending_.empty()) {
        return std::nullopt;
    }
    pending_.push_back(byte);
    if (byte != cr) {
        return std::nullopt;
    }
    auto request = open_envelope(pending_);
    if (request) {
        pending_.clear();
    } else {
        abandon();
    }
    return request;
}

std::optional<Request> Deframer::push_bare(std::uint8_t byte) {
    pending_.push_back(byte);
    if (pending_.size() < prefix_size) {
        return std::nullopt;
    }
    const std::size_t length = Cursor(pending_).le16();
    if (length == 0) {
        abandon();
        return std::nullopt;
    }
    const bool ends_early = pending_.size() == shortest_payload && length == database_length &&
                            has_disputed_length(static_cast<Command>(byte));
    if (pending_.size() < prefix_size + length && !ends_early) {
        return std::nullopt;
    }
    Request request = parse_payload(std::nullopt, pending_);
    pending_.clear();
    return request;
}

}  // namespace rfidsim::ex10
