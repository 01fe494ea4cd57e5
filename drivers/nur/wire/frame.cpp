#include "drivers/nur/wire/frame.h"

#include <array>
#include <utility>

namespace rfidd::nur {
namespace {

constexpr std::uint8_t start_byte = 0xA5;
constexpr std::size_t header_size = 6;
constexpr std::size_t high_flags_offset = 4;
constexpr std::size_t crc_size = 2;
constexpr std::size_t code_and_status_size = 2;
constexpr std::uint16_t crc_start = 0xFFFF;
constexpr std::uint16_t crc_polynomial = 0x1021;

/// The product of two polynomials, modulo the CRC's.
constexpr std::uint16_t crc_multiply(std::uint16_t a, std::uint16_t b) {
    unsigned product = 0;
    for (unsigned bit = 0x8000; bit != 0; bit >>= 1U) {
        product = product << 1U ^ ((product & 0x8000U) != 0 ? crc_polynomial : 0U) ^ ((b & bit) != 0 ? a : 0U);
    }
    return static_cast<std::uint16_t>(product);
}

constexpr auto crc_table = [] {
    std::array<std::uint16_t, 256> table{};
    for (std::size_t byte = 0; byte < table.size(); ++byte) {
        table[byte] = crc_multiply(static_cast<std::uint16_t>(byte), crc_polynomial);
    }
    return table;
}();

std::uint16_t crc_step(std::uint16_t crc, std::uint8_t byte) {
    return static_cast<std::uint16_t>(crc << 8U ^ crc_table[crc >> 8U ^ byte]);
}

std::uint16_t crc_after_zeros(std::uint16_t crc, std::size_t count) {
    for (std::uint16_t factor = 0x0100; count != 0; count >>= 1U, factor = crc_multiply(factor, factor)) {
        if ((count & 1U) != 0) {
            crc = crc_multiply(crc, factor);
        }
    }
    return crc;
}

std::uint8_t header_sum(ByteView header) {
    std::uint8_t sum = 0xFF;
    for (const std::uint8_t byte : header.first(header_size - 1)) {
        sum ^= byte;
    }
    return sum;
}

}  // namespace

Bytes encode(const Request& request) {
    Builder frame;
    frame.u8(start_byte).u16le(1 + request.data.size() + crc_size).u16le(0);
    frame.u8(header_sum(frame.view())).u8(std::to_underlying(request.op)).bytes(request.data);
    std::uint16_t crc = crc_start;
    for (const std::uint8_t byte : frame.view().subspan(header_size)) {
        crc = crc_step(crc, byte);
    }
    return frame.u16le(crc);
}

void Decoder::feed(ByteView bytes) {
    if (start_ >= bytes_.size() / 2) {
        const auto used = static_cast<std::ptrdiff_t>(std::exchange(start_, 0));
        bytes_.erase(bytes_.begin(), bytes_.begin() + used);
        registers_.erase(registers_.begin(), registers_.begin() + used);
    }
    bytes_.insert(bytes_.end(), bytes.begin(), bytes.end());
    for (const std::uint8_t byte : bytes) {
        registers_.push_back(crc_step(registers_.back(), byte));
    }
}

std::optional<Frame> Decoder::next() {
    for (; start_ + header_size <= bytes_.size(); drop(1)) {
        const auto size = frame_size_at(start_);
        const bool incomplete = size && start_ + *size > bytes_.size();
        // Noise passes for a header now and then, with a length that would hold up the frames behind it for seconds.
        // No flag is defined in the high byte.
        if (incomplete && bytes_[start_ + high_flags_offset] == 0) {
            break;
        }
        if (size && !incomplete && crc_fits(start_, *size)) {
            Cursor frame(ByteView(bytes_).subspan(start_, *size - crc_size));
            start_ += *size;
            dropping_ = false;
            frame.skip(3);
            const std::uint16_t flags = frame.u16le();
            frame.skip(1);
            return Frame{flags, frame.u8(), Status{frame.u8()}, frame.rest()};
        }
    }
    return std::nullopt;
}

std::size_t Decoder::missing() const {
    const auto size = frame_size_at(start_);
    return size ? start_ + *size - bytes_.size() : 0;
}

bool Decoder::skip_cut_frame() {
    for (std::size_t at = start_ + 1; at < bytes_.size(); ++at) {
        const auto size = frame_size_at(at);
        if (size && at + *size <= bytes_.size() && crc_fits(at, *size)) {
            drop(at - start_);
            return true;
        }
    }
    return false;
}

std::size_t Decoder::take_damage() {
    return std::exchange(damage_, 0);
}

std::optional<std::size_t> Decoder::frame_size_at(std::size_t at) const {
    if (at + header_size > bytes_.size() || bytes_[at] != start_byte) {
        return std::nullopt;
    }
    const ByteView header = ByteView(bytes_).subspan(at, header_size);
    const std::size_t length = Cursor(header.subspan(1)).u16le();
    if (header.back() != header_sum(header) || length < code_and_status_size + crc_size) {
        return std::nullopt;
    }
    return header_size + length;
}

bool Decoder::crc_fits(std::size_t at, std::size_t size) const {
    const std::size_t first = at + header_size;
    const std::size_t end = at + size - crc_size;
    const unsigned crc = registers_[end] ^ crc_after_zeros(registers_[first] ^ crc_start, end - first);
    return crc == Cursor(ByteView(bytes_).subspan(end)).u16le();
}

void Decoder::drop(std::size_t count) {
    start_ += count;
    if (!std::exchange(dropping_, true)) {
        ++damage_;
    }
}

}  // namespace rfidd::nur
