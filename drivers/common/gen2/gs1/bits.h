#pragma once

#include "base/bytes.h"

namespace rfidd::gs1 {

/// Reads fields that need not end on a byte. Past the end it gives zeros, and counts on.
class BitReader {
public:
    explicit BitReader(ByteView bytes) : bytes_(bytes) {}

    std::uint64_t take(unsigned count) {
        std::uint64_t value = 0;
        for (const std::size_t end = at_ + count; at_ < end; ++at_) {
            value = value << 1U | (at_ / 8 < bytes_.size() ? bytes_[at_ / 8] >> (7 - at_ % 8) & 1U : 0);
        }
        return value;
    }

    std::size_t words_taken() const { return (at_ + 15) / 16; }

private:
    ByteView bytes_;
    std::size_t at_ = 0;
};

class BitWriter {
public:
    /// The low `count` bits of `value`, with zeros in front if it has fewer.
    void put(std::uint64_t value, std::size_t count) {
        for (; count > 0; --count, ++size_) {
            bytes_.resize((size_ / 16 + 1) * 2);
            if (count <= 64 && (value >> (count - 1) & 1U) != 0) {
                bytes_[size_ / 8] |= 0x80U >> size_ % 8;
            }
        }
    }

    /// Filled with zeros to whole words.
    const Bytes& words() const { return bytes_; }

private:
    Bytes bytes_;
    std::size_t size_ = 0;
};

}  // namespace rfidd::gs1
