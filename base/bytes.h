#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace rfidd {

using Bytes = std::vector<std::uint8_t>;
using ByteView = std::span<const std::uint8_t>;

/// Upper-case hex.
std::string to_hex(ByteView bytes, std::string_view separator = "");

/// Writes two digits for each byte and a final NUL to `out`, which must have the room.
void write_hex(ByteView bytes, std::span<char> out);

/// Hex in any case, with optional 0x, spaces, colons or dashes. The InvalidArgument names `what` and the place, but
/// does not repeat the text, which may be a password.
Bytes parse_hex(std::string_view text, std::string_view what = "hex");

/// The one way to read received bytes. Reading past the end throws Protocol.
class Cursor {
public:
    explicit Cursor(ByteView bytes) : rest_(bytes) {}

    std::size_t remaining() const { return rest_.size(); }
    bool empty() const { return rest_.empty(); }

    ByteView take(std::size_t count) {
        if (count > rest_.size()) {
            throw_too_short(count);
        }
        return std::exchange(rest_, rest_.subspan(count)).first(count);
    }
    ByteView rest() { return take(remaining()); }
    void skip(std::size_t count) { take(count); }

    std::uint8_t u8() { return take(1)[0]; }
    std::int8_t i8() { return static_cast<std::int8_t>(u8()); }
    std::uint16_t u16le() {
        const ByteView b = take(2);
        return static_cast<std::uint16_t>(b[0] | b[1] << 8);
    }
    std::uint16_t u16be() {
        const ByteView b = take(2);
        return static_cast<std::uint16_t>(b[0] << 8 | b[1]);
    }
    std::uint32_t u32le() {
        const std::uint32_t low = u16le();
        return low | std::uint32_t{u16le()} << 16;
    }
    std::uint32_t u32be() {
        const std::uint32_t high = u16be();
        return high << 16 | u16be();
    }

private:
    [[noreturn]] void throw_too_short(std::size_t wanted) const;

    ByteView rest_;
};

/// Cursor's counterpart: `Bytes frame = Builder().u8(command).u16le(address).bytes(data);`. Each call appends the low
/// bits of its argument.
class Builder {
public:
    Builder& u8(std::uint64_t value) {
        bytes_.push_back(static_cast<std::uint8_t>(value));
        return *this;
    }
    Builder& u16le(std::uint64_t value) { return u8(value).u8(value >> 8); }
    Builder& u16be(std::uint64_t value) { return u8(value >> 8).u8(value); }
    Builder& u32le(std::uint64_t value) { return u16le(value).u16le(value >> 16); }
    Builder& u32be(std::uint64_t value) { return u16be(value >> 16).u16be(value); }
    Builder& bytes(ByteView more);

    std::size_t size() const { return bytes_.size(); }
    ByteView view() const { return bytes_; }
    operator Bytes() const { return bytes_; }

private:
    Bytes bytes_;
};

}  // namespace rfidd
