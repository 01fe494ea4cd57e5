#pragma once

// The diagnostics report. The manual lacks it; the layout is that of Nordic ID's nur_nurapi_micro.

#include <optional>

#include "base/value.h"
#include "drivers/nur/wire/frame.h"

namespace rfidd::nur {

struct Report {
    bool is_warm = false;  ///< It still works, but asks for a rest.
    bool is_too_hot = false;
    bool has_low_voltage = false;
    std::optional<int> celsius;
    std::uint32_t antenna_errors = 0;
    std::uint32_t conditions = 0;  ///< How often it was too hot, or its voltage too low.
    Values counters;               ///< All of them, since the reader started.
};

/// It leaves the counters as they are.
Request get_report();
Report parse_report(ByteView data);

}  // namespace rfidd::nur
