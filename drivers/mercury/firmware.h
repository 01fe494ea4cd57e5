#pragma once

#include "drivers/mercury/module.h"

namespace rfidd::mercury {

Task<> install_firmware(Module& module, ByteView image, Driver::Progress progress);

}  // namespace rfidd::mercury
