#pragma once

// What the reader's clock shows, in a record (Tables 295 and 296) or when it is asked (6.4).

#include <chrono>
#include <optional>

#include "base/bytes.h"

namespace rfidd::iur {

/// Taken as UTC, to which set-clock sets it. The manual does not say what the date's zone byte means.
using ReaderTime = std::chrono::sys_time<std::chrono::milliseconds>;

struct Stamp {
    static constexpr std::size_t time_size = 4;
    static constexpr std::size_t date_size = 5;

    ByteView time;  ///< Either is empty if the reader is set to leave it out.
    ByteView date;

    /// Nothing if it has no time, or is no moment from 1970 to 2199. Without a date it is taken to be from the 23 hours
    /// before `clock`, which is what the reader's clock has shown lately.
    std::optional<ReaderTime> moment(std::optional<ReaderTime> clock = {}) const;
};

/// The reply to Get System Time and Date. Throws Protocol if it is no moment from 1970 to 2199.
ReaderTime parse_clock(ByteView data);

}  // namespace rfidd::iur
