#pragma once

// What the sources leave open, and the driver can see.

#include <array>

#include "drivers/common/contract/observations.h"

namespace rfidd::m100::guess {

inline constexpr Guess envelope{"envelope", "Which bytes start and end a frame?"};
inline constexpr Guess mode_reply{"mode-reply", "Under which code is a Select mode answered?"};
inline constexpr Guess idle_stop{"idle-stop", "Does it answer a stop while it is not reading?"};

inline constexpr std::array all{envelope, mode_reply, idle_stop};

}  // namespace rfidd::m100::guess
