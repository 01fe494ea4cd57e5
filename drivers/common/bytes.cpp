#include "drivers/common/bytes.h"

#include <charconv>

#include "drivers/common/error.h"
#include "drivers/common/text.h"

namespace rfidd {
namespace {

constexpr std::string_view hex_digits = "0123456789ABCDEF";

}  // namespace

std::string to_hex(ByteView bytes, std::string_view separator) {
    std::string text;
    for (const std::uint8_t byte : bytes) {
        text += text.empty() ? "" : separator;
        text += hex_digits[byte >> 4];
        text += hex_digits[byte & 0x0F];
    }
    return text;
}

void write_hex(ByteView bytes, std::span<char> out) {
    std::size_t at = 0;
    for (const std::uint8_t byte : bytes) {
        out[at++] = hex_digits[byte >> 4];
        out[at++] = hex_digits[byte & 0x0F];
    }
    out[at] = '\0';
}

Bytes parse_hex(std::string_view text, std::string_view what) {
    Bytes bytes;
    std::size_t digits = 0;
    bool group_starts = true;
    for (std::size_t at = 0; at < text.size(); ++at) {
        if (std::string_view(" :-").contains(text[at])) {
            group_starts = true;
            continue;
        }
        if (std::exchange(group_starts, false) && equal_ignoring_case(text.substr(at, 2), "0x")) {
            ++at;
            continue;
        }
        std::uint8_t nibble = 0;
        if (std::from_chars(&text[at], &text[at] + 1, nibble, 16).ec != std::errc()) {
            throw Error(Errc::InvalidArgument, "{}: {} at position {} is not a hex digit", what,
                        quote(text.substr(at, 1)), at + 1);
        }
        if (digits++ % 2 == 0) {
            bytes.push_back(static_cast<std::uint8_t>(nibble << 4));
        } else {
            bytes.back() |= nibble;
        }
    }
    if (digits % 2 != 0) {
        throw Error(Errc::InvalidArgument, "{}: an odd number of hex digits ({}); each byte takes two", what, digits);
    }
    return bytes;
}

void Cursor::throw_too_short(std::size_t wanted) const {
    throw Error(Errc::Protocol, "the reader's answer is {} bytes too short", wanted - rest_.size());
}

Builder& Builder::bytes(ByteView more) {
    bytes_.insert(bytes_.end(), more.begin(), more.end());
    return *this;
}

}  // namespace rfidd
