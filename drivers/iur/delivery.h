#pragma once

#include "drivers/iur/diagnostics.h"
#include "drivers/iur/pins.h"
#include "drivers/iur/wire/stamp.h"

namespace rfidd::iur {

/// Gives the listener the records of the reader's buffer, each of them once (manual 9).
class Delivery {
public:
    Delivery(Device& device, Pins& pins, Diagnostics& diagnostics)
        : device_(device), pins_(pins), diagnostics_(diagnostics) {}

    /// True once the records are safe with the daemon, so that the reader may delete them.
    Task<bool> deliver(const Reply& reply, std::optional<ReaderTime> clock);
    /// The reader no longer has the records that were delivered.
    void forget() { undeleted_records_.clear(); }

private:
    Device& device_;
    Pins& pins_;
    Diagnostics& diagnostics_;
    Bytes undeleted_records_;  ///< Given to the listener, and perhaps still in the reader's buffer.
};

}  // namespace rfidd::iur
