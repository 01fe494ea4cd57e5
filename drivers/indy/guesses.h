#pragma once

// What the sources leave open, and the driver can see.

#include <array>

#include "drivers/common/contract/observations.h"

namespace rfidd::indy::guess {

inline constexpr Guess unknown_register{"unknown-register", "What answers the read of a register that it lacks?"};
inline constexpr Guess unknown_command{"unknown-command", "What answers a command that it lacks?"};
inline constexpr Guess buffers_read{"buffers-read", "Do masks and data read back as they were written?"};
inline constexpr Guess keep_alive{"keep-alive", "Does register 0201 keep bit 9, which asks for keep-alives?"};
inline constexpr Guess rx_port{"rx-port", "Does register 0704 keep a receiving port in bits 17:16?"};
inline constexpr Guess dynamic_q{"dynamic-q", "Which Q algorithm is the dynamic one?"};
inline constexpr Guess rounds_count{"rounds-count", "Does register 0707 end an inventory after so many rounds?"};
inline constexpr Guess cancel{"cancel", "What does the control frame 40 01 do to an inventory?"};
inline constexpr Guess abort{"abort", "Is the control frame 40 03 answered?"};
inline constexpr Guess soft_reset{"soft-reset", "Does the control frame 40 02 restart the reader?"};
inline constexpr Guess access_errors{"access-errors",
                                     "How was the last failure of a command with a password reported?"};

inline constexpr std::array all{unknown_register, unknown_command, buffers_read, keep_alive, rx_port,      dynamic_q,
                                rounds_count,     cancel,          abort,        soft_reset, access_errors};

}  // namespace rfidd::indy::guess
