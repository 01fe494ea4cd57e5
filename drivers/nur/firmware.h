#pragma once

#include "drivers/common/contract/driver.h"
#include "drivers/nur/module.h"

namespace rfidd::nur {

/// Writes an application or a boot loader through the boot loader. The manual has nothing on this: the steps are those
/// of Nordic ID's nur_nurapi_micro.
Task<> install_image(Module& module, ByteView image, bool is_loader, Driver::Progress progress);

}  // namespace rfidd::nur
