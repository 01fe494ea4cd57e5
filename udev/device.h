#pragma once

#include <optional>
#include <string>
#include <vector>

#include "drivers/common/contract/family.h"

namespace rfidd {

/// What udev knows of a serial port.
struct SerialDevice {
    std::string node;                ///< /dev/ttyUSB0, which may be another port's name tomorrow.
    std::vector<std::string> links;  ///< /dev/serial/by-id/…
    std::string place;               ///< Where it is plugged in. No two ports have the same.
    std::string adapter;             ///< The USB device's own identity, if it has a serial number. Clones share one.
    std::optional<UsbId> usb;
    bool marked_probe = false;   ///< RFIDD_PROBE=1
    bool marked_ignore = false;  ///< RFIDD_IGNORE=1

    bool operator==(const SerialDevice&) const = default;
};

}  // namespace rfidd
