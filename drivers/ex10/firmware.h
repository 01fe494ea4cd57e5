#pragma once

#include "drivers/common/contract/driver.h"
#include "drivers/ex10/exchange.h"

namespace rfidd::ex10 {

/// Sends the image (1.3.3), and returns once the reader has accepted it and answers again.
Task<> install_firmware(Exchange& exchange, ByteView image, Driver::Progress progress);

}  // namespace rfidd::ex10
