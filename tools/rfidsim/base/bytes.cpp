#include "tools/rfidsim/base/bytes.h"

#include <charconv>

#include "tools/rfidsim/base/text.h"

namespace rfidsim {

std::string to_hex(ByteView bytes, std::string_view separator) {
    constexpr std::string_view digits = "0123456789ABCDEF";
    std::string text;
    for (const std::uint8_t byte : bytes) {
        if (!text.empty()) {
            text += separator;
        }
        text += digits[byte >> 4];
        text += digits[byte & 0x0F];
    }
    return text;
}

Bytes from_hex(std::string_view text) {
    Bytes bytes;
    for (const std::string_view word : words_of(text)) {
        if (word.find_first_not_of("0123456789ABCDEFabcdef") != std::string_view::npos) {
            throw BadInput(quote(word) + " is not hex");
        }
        if (word.size() % 2 != 0) {
            throw BadInput(quote(word) + " has an odd number of hex digits");
        }
        for (std::size_t at = 0; at < word.size(); at += 2) {
            std::from_chars(word.data() + at, word.data() + at + 2, bytes.emplace_back(), 16);
        }
    }
    return bytes;
}

void append(Bytes& out, ByteView bytes) {
    out.insert(out.end(), bytes.begin(), bytes.end());
}

void append_text(Bytes& out, std::string_view text) {
    out.insert(out.end(), text.begin(), text.end());
}

void append_le(Bytes& out, std::uint64_t value, std::size_t size) {
    for (std::size_t index = 0; index < size; ++index) {
        out.push_back(static_cast<std::uint8_t>(value >> (8 * index)));
    }
}

void append_be(Bytes& out, std::uint64_t value, std::size_t size) {
    for (std::size_t index = size; index > 0; --index) {
        out.push_back(static_cast<std::uint8_t>(value >> (8 * (index - 1))));
    }
}

std::uint16_t Cursor::le16() {
    const ByteView bytes = take(2);
    return static_cast<std::uint16_t>(bytes[1] << 8 | bytes[0]);
}

std::uint32_t Cursor::le32() {
    const std::uint32_t low = le16();
    return std::uint32_t{le16()} << 16 | low;
}

std::uint16_t Cursor::be16() {
    const ByteView bytes = take(2);
    return static_cast<std::uint16_t>(bytes[0] << 8 | bytes[1]);
}

std::uint32_t Cursor::be32() {
    const std::uint32_t high = be16();
    return high << 16 | be16();
}

ByteView Cursor::take(std::size_t count) {
    if (count > rest_.size()) {
        throw Truncated();
    }
    const ByteView taken = rest_.first(count);
    rest_ = rest_.subspan(count);
    return taken;
}

Bytes Cursor::copy(std::size_t count) {
    const ByteView taken = take(count);
    return {taken.begin(), taken.end()};
}

bool bits_match(ByteView memory, std::size_t offset, ByteView mask, std::size_t bits) {
    if (offset + bits > memory.size() * 8 || bits > mask.size() * 8) {
        return false;
    }
    for (std::size_t index = 0; index < bits; ++index) {
        if (bit_at(memory, offset + index) != bit_at(mask, index)) {
            return false;
        }
    }
    return true;
}

}  // namespace rfidsim
