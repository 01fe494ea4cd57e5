#pragma once

// Callbacks from the event loop, for the paths that run too often to resume a coroutine each time. Unlike Asio's own
// objects these never call back after they are destroyed, and they keep its heavy headers out of ours.

#include <functional>
#include <memory>

#include "base/descriptor.h"
#include "base/task.h"

namespace rfidd {

class Timer {
public:
    Timer(const Executor& executor, std::function<void()> on_expiry);
    Timer(const Timer&) = delete;
    Timer& operator=(const Timer&) = delete;
    ~Timer();

    /// Replaces any earlier time. `never` disarms it.
    void set(TimePoint when);
    bool armed() const;

private:
    struct State;
    std::shared_ptr<State> state_;
};

/// Owns a descriptor that can be polled, and tells when it is ready. A hang-up or an error counts as ready.
class Watch {
public:
    /// Throws InvalidArgument for a descriptor that cannot be polled.
    Watch(const Executor& executor, Descriptor descriptor);
    Watch(const Watch&) = delete;
    Watch& operator=(const Watch&) = delete;
    ~Watch();

    int fd() const { return descriptor_.get(); }
    /// Each calls back once. While one callback is waiting, another of the same kind is ignored.
    void when_readable(std::function<void()> callback);
    void when_writable(std::function<void()> callback);
    void when_hung_up(std::function<void()> callback);
    /// Drops the waiting callbacks. Until the next is set, the descriptor does not even wake the loop.
    void look_away();
    /// Ends the watch, and leaves the closing to the caller.
    Descriptor release() &&;

private:
    struct State;

    State& state();

    Executor executor_;
    Descriptor descriptor_;
    std::shared_ptr<State> state_;
};

}  // namespace rfidd
