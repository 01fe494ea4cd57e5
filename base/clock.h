#pragma once

#include <chrono>
#include <cstdint>

namespace rfidd {

using namespace std::chrono_literals;

using Clock = std::chrono::steady_clock;
using Duration = Clock::duration;
using TimePoint = Clock::time_point;
using WallTime = std::chrono::system_clock::time_point;

inline constexpr TimePoint never = TimePoint::max();

/// Since the epoch, as clients get a time.
inline std::uint64_t microseconds_of(WallTime time) {
    return std::chrono::duration_cast<std::chrono::microseconds>(time.time_since_epoch()).count();
}

}  // namespace rfidd
