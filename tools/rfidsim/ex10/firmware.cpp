#include "tools/rfidsim/ex10/firmware.h"

#include <utility>

namespace rfidsim::ex10 {
namespace {

constexpr std::size_t chunk_size = 2500;
constexpr std::size_t largest_image = 19'398'064;

std::uint32_t extend_crc32(std::uint32_t crc, ByteView bytes) {
    constexpr std::uint32_t reflected_polynomial = 0xEDB88320;
    crc = ~crc;
    for (const std::uint8_t byte : bytes) {
        crc ^= byte;
        for (int bit = 0; bit < 8; ++bit) {
            crc = (crc & 1) != 0 ? (crc >> 1) ^ reflected_polynomial : crc >> 1;
        }
    }
    return ~crc;
}

}  // namespace

Status Updater::store(std::uint16_t index, ByteView data) {
    const std::size_t offset = index * chunk_size;
    require(!data.empty() && data.size() <= chunk_size && offset + data.size() <= largest_image);
    if (index == 0) {
        partial_ = Image{};
        chunks_ = 0;
    }
    // Nothing fits after a short chunk, so only the last can be one.
    require(partial_ && partial_->size == offset);
    if (index == failing_chunk) {
        abandon();
        return Status::FlashFailed;
    }
    partial_ = Image{offset + data.size(), extend_crc32(partial_->crc32, data)};
    ++chunks_;
    return Status::Ok;
}

Status Updater::finish() {
    require(receiving());
    const Image image = *std::exchange(partial_, std::nullopt);
    if (reject) {
        return Status::BadImage;
    }
    accepted_ = image;
    return Status::Ok;
}

}  // namespace rfidsim::ex10
