#pragma once

#include "tests/system/passages/passage.h"

namespace rfidd::test::passages {

/// Plays a scenario from the simulator's model straight into the daemon's Cycle, with no process and no clock. The
/// reader makes a round on each side in turn, at the simulator's default read rate, and gives whole dB.
Passage play_in_model(const Scenario& scenario);

}  // namespace rfidd::test::passages
