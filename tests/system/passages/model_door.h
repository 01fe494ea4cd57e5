#pragma once

#include "tests/system/passages/passage.h"

namespace rfidd::test::passages {

/// Plays a scenario in the simulator's model alone, with no process and no clock. The reader makes a round on each side
/// in turn, at the simulator's default read rate, and gives whole dB. No tag has a direction yet.
Passage play_in_model(const Scenario& scenario);

}  // namespace rfidd::test::passages
