#pragma once

#include <string_view>

#include <boost/crc.hpp>

#include "drivers/nur/wire/frame.h"

namespace rfidd::nur::testing {

/// A frame from the reader, with a CRC that does not come from the driver's code.
inline Bytes reader_frame(std::uint16_t flags, ByteView payload) {
    Builder frame;
    frame.u8(0xA5).u16le(payload.size() + 2).u16le(flags);
    std::uint8_t sum = 0xFF;
    for (const std::uint8_t byte : frame.view()) {
        sum ^= byte;
    }
    return frame.u8(sum).bytes(payload).u16le(
        boost::crc<16, 0x1021, 0xFFFF, 0, false, false>(payload.data(), payload.size()));
}

inline Bytes bytes_of(std::string_view text) {
    return {text.begin(), text.end()};
}

}  // namespace rfidd::nur::testing
