#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace rfidsim {

using Bytes = std::vector<std::uint8_t>;
using ByteView = std::span<const std::uint8_t>;

/// Upper-case hex, with `separator` between bytes.
std::string to_hex(ByteView bytes, std::string_view separator = "");

/// Takes either case, and blanks between bytes. Throws BadInput.
Bytes from_hex(std::string_view text);

void append(Bytes& out, ByteView bytes);
void append_text(Bytes& out, std::string_view text);
void append_le(Bytes& out, std::uint64_t value, std::size_t size);
void append_be(Bytes& out, std::uint64_t value, std::size_t size);

/// Thrown by a Cursor that runs out of bytes.
struct Truncated : std::exception {
    const char* what() const noexcept override { return "the frame is too short"; }
};

/// Reads a frame from front to back.
class Cursor {
public:
    explicit Cursor(ByteView bytes) : rest_(bytes) {}

    std::uint8_t u8() { return take(1)[0]; }
    std::uint16_t le16();
    std::uint32_t le32();
    std::uint16_t be16();
    std::uint32_t be32();
    ByteView take(std::size_t count);
    Bytes copy(std::size_t count);
    ByteView rest() { return take(rest_.size()); }

    std::size_t left() const { return rest_.size(); }
    bool empty() const { return rest_.empty(); }

private:
    ByteView rest_;
};

/// Bit `index` in air order: bit 0 is the high bit of the first byte.
inline bool bit_at(ByteView bytes, std::size_t index) {
    return (bytes[index / 8] & (0x80U >> (index % 8))) != 0;
}

/// Whether `memory`, from bit `offset` on, starts with the first `bits` of `mask`. False if either is too short.
bool bits_match(ByteView memory, std::size_t offset, ByteView mask, std::size_t bits);

}  // namespace rfidsim
