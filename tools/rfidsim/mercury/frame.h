#pragma once

#include <optional>

#include "tools/rfidsim/mercury/protocol.h"

namespace rfidsim::mercury {

/// Not the CCITT CRC: the message enters at the bottom of the register, and no zero bits follow it.
std::uint16_t frame_crc(ByteView bytes);

Bytes reply_frame(Opcode opcode, const Reply& reply, bool with_crc = true);

struct Request {
    Opcode opcode{};
    Bytes data{};
    bool intact = true;  ///< its CRC was right
};

/// Skips what comes before a header, and runs of FF. A frame with a wrong CRC is used up whole.
class Deframer {
public:
    std::optional<Request> push(std::uint8_t byte);
    void abandon() { frame_.clear(); }

private:
    Bytes frame_;
};

}  // namespace rfidsim::mercury
