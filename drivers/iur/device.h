#pragma once

#include <functional>

#include "drivers/common/contract/listener.h"
#include "drivers/iur/air_filter.h"
#include "drivers/iur/wire/reports.h"

namespace rfidd::iur {

/// What every part of the driver works with: the daemon on one side, and the layers down to the reader on the other.
struct Device {
    // As in Driver.
    Link& link;
    std::function<Listener&()> listener;
    std::function<bool()> stopping;

    Exchange exchange;
    Configuration config{exchange};
    Radio radio{exchange, config};
    AirFilter filter{config, radio};
    HardwareInfo hardware;
};

}  // namespace rfidd::iur
