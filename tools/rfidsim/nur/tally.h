#pragma once

#include <cstdint>

#include "tools/rfidsim/base/clock.h"

namespace rfidsim::nur {

/// What the firmware counts for its diagnostics report.
struct Tally {
    Duration rf_time{};
    std::uint64_t bytes_in = 0;
    std::uint64_t bytes_out = 0;
    std::uint64_t bytes_ignored = 0;
    std::uint64_t antenna_errors = 0;
    std::uint64_t tags = 0;
    std::uint64_t collisions = 0;
    std::uint64_t reads = 0;
    std::uint64_t read_errors = 0;
    std::uint64_t writes = 0;
    std::uint64_t write_errors = 0;
    std::uint64_t conditions = 0;  ///< onsets of heat or low voltage
    std::uint64_t setup_errors = 0;
    std::uint64_t invalid_commands = 0;
};

}  // namespace rfidsim::nur
