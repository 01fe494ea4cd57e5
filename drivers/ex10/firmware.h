#pragma once

#include "drivers/common/driver.h"
#include "drivers/ex10/session.h"

namespace rfidd::ex10 {

/// Sends the image (1.3.3), and returns once the reader has accepted it and answers again.
Task<> install_firmware(Session& session, ByteView image, Driver::Progress progress);

}  // namespace rfidd::ex10
