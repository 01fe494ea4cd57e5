#pragma once

#include <poll.h>

#include <functional>
#include <span>

#include "base/clock.h"
#include "base/descriptor.h"

namespace rfidd::mqtt {

/// Waits until one of `watched` is ready, or until `deadline`. Negative descriptors are left out.
void poll_until(std::span<pollfd> watched, TimePoint deadline);

/// Holds back SIGTERM and SIGINT, so that the bridge stops in good order.
class StopSignals {
public:
    StopSignals();

    /// Ready once one has come.
    pollfd watched() const { return {descriptor_.get(), POLLIN, 0}; }
    bool come_before(TimePoint deadline) const;
    /// Runs `work`, which may block for long. A signal meanwhile ends the process at once, so nothing may be unsaved.
    static void exit_on_one_during(const std::function<void()>& work);

private:
    Descriptor descriptor_;
};

/// While it lives, a system call that blocks fails with EINTR after `interval` at the latest.
class Interruptions {
public:
    explicit Interruptions(std::chrono::seconds interval);
    Interruptions(const Interruptions&) = delete;
    Interruptions& operator=(const Interruptions&) = delete;
    ~Interruptions();
};

}  // namespace rfidd::mqtt
