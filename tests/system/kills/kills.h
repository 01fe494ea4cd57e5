#pragma once

#include "tests/system/kills/evidence.h"

namespace rfidd::test::kills {

/// Kills rfidd, the bridge, the broker and a subscriber, each equally often and in an order that the seed decides,
/// while tags pass two readers. Throws if a program ends by itself, or events stop flowing.
Evidence run_kills(std::uint32_t seed, std::uint32_t kills);

}  // namespace rfidd::test::kills
