#pragma once

#include <poll.h>

#include <csignal>
#include <span>

#include "base/clock.h"

namespace rfidd::ctl {

/// From now on SIGINT, SIGTERM and SIGHUP ask the command to finish. The same signal again ends the process.
void catch_interrupts();

/// The signal that has asked, or 0.
int interruption();

/// While one lives, interrupts wait.
class HeldInterrupts {
public:
    HeldInterrupts();
    HeldInterrupts(const HeldInterrupts&) = delete;
    HeldInterrupts& operator=(const HeldInterrupts&) = delete;
    ~HeldInterrupts();

    const sigset_t& mask_before() const { return before_; }

private:
    sigset_t before_{};
};

/// Returns at once if an interrupt has come, however shortly before.
void poll_unless_interrupted(std::span<pollfd> watched, TimePoint until);

}  // namespace rfidd::ctl
