#pragma once

#include <chrono>
#include <cstdint>

#include "drivers/common/gen2/gen2.h"

namespace rfidd {

/// A read as clients get it.
struct Sighting {
    TagRead tag;
    std::chrono::system_clock::time_point time;
    std::uint32_t count = 0;  ///< How many reads it sums up. 0 for a single one in the stream.
};

}  // namespace rfidd
