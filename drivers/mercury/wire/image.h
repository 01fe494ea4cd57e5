#pragma once

// A firmware file, and the requests that write it.

#include <vector>

#include "drivers/mercury/wire/frame.h"

namespace rfidd::mercury {

struct ImageSection {
    static constexpr std::uint8_t application_sector = 2;
    static constexpr std::size_t piece_size = 240;

    std::uint8_t sector = 0;
    ByteView bytes;

    bool is_application() const { return sector == application_sector; }
};

/// The application is first. Throws BadImage.
std::vector<ImageSection> parse_image(ByteView image);

namespace request {

Request erase_application();
Request write_piece(const ImageSection& section, std::size_t offset);
/// A short piece ends a section of the radio chip. This does, if the last one was full.
Request end_section();

}  // namespace request
}  // namespace rfidd::mercury
