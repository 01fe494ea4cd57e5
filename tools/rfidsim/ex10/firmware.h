#pragma once

#include <optional>

#include "tools/rfidsim/ex10/protocol.h"

namespace rfidsim::ex10 {

/// Takes in a firmware image (1.3.3), and keeps only its size and checksum.
class Updater {
public:
    static constexpr std::uint16_t end_marker = 0xFFFF;

    struct Image {
        std::size_t size = 0;
        std::uint32_t crc32 = 0;  ///< zlib's
    };

    /// Chunk 0 always starts afresh. A chunk out of order is refused and changes nothing.
    Status store(std::uint16_t index, ByteView data);
    Status finish();
    void abandon() { partial_.reset(); }

    bool receiving() const { return partial_.has_value(); }
    /// Stored since the last chunk 0.
    std::size_t chunks() const { return chunks_; }
    const Image& accepted() const { return accepted_; }

    bool reject = false;
    /// The chunk that the flash does not take.
    std::optional<std::uint16_t> failing_chunk;

private:
    std::optional<Image> partial_;
    std::size_t chunks_ = 0;
    Image accepted_;
};

}  // namespace rfidsim::ex10
