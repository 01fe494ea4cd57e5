#pragma once

#include <chrono>

namespace rfidd {

using namespace std::chrono_literals;

using Clock = std::chrono::steady_clock;
using Duration = Clock::duration;
using TimePoint = Clock::time_point;

inline constexpr TimePoint never = TimePoint::max();

}  // namespace rfidd
