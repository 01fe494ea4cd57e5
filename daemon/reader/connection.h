#pragma once

#include <memory>

#include "drivers/common/contract/driver.h"
#include "drivers/common/contract/family.h"

namespace rfidd {

/// A reader that has been detected and attached.
struct Connection {
    const Family* family = nullptr;
    Link* link = nullptr;
    std::unique_ptr<Driver> driver;
    Identity identity;
    std::string_view framing;  ///< If the driver was kept to one of Family::framings.
};

}  // namespace rfidd
