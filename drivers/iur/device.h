#pragma once

#include <functional>

#include "drivers/common/contract/listener.h"
#include "drivers/iur/air_filter.h"
#include "drivers/iur/identifiers.h"
#include "drivers/iur/wire/reports.h"

namespace rfidd::iur {

/// What every part of the driver works with: the daemon on one side, and the layers down to the reader on the other.
struct Device {
    // As in Driver.
    Link& link;
    Observations& seen;
    std::function<Listener&()> listener;
    std::function<bool()> stopping;

    Exchange exchange;
    Configuration config{exchange, seen};
    Radio radio{exchange, config};
    AirFilter filter{config, radio, seen};
    Identifiers identifiers{config, radio, seen};
    HardwareInfo hardware;
};

}  // namespace rfidd::iur
