#pragma once

#include <span>

#include "daemon/stations/trace.h"

namespace rfidd {

enum class Direction { None, In, Out };

/// How the two sides of a station have heard one tag.
struct Passage {
    Trace outside;
    Trace inside;
};

/// The direction of each of the tags of one cycle, which has lasted `length`.
std::vector<Direction> directions_of(std::span<const Passage> passages, Duration length);

}  // namespace rfidd
