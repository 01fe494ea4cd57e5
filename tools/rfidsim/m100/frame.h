#pragma once

#include <optional>

#include "tools/rfidsim/m100/protocol.h"
#include "tools/rfidsim/m100/quirks.h"

namespace rfidsim::m100 {

Bytes encode(const Frame& frame, Envelope envelope);

/// Cuts requests out of the bytes from the host by their length, since nothing is escaped.
class Deframer {
public:
    struct Received {
        Frame frame;
        bool good = false;  ///< its sum is right, and it is in the module's envelope
    };

    std::optional<Received> push(std::uint8_t byte, Envelope envelope);
    /// Drops the request that has begun. False if none has.
    bool abandon();

private:
    Bytes pending_;
};

}  // namespace rfidsim::m100
