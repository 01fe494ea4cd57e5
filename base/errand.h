#pragma once

#include <functional>
#include <memory>

#include "base/task.h"

namespace rfidd {

/// A system call that may block for long and cannot be cancelled, on a thread of its own. Nothing ever joins that
/// thread, so the work must own all that it touches.
class Errand {
public:
    /// `on_done` is called on the loop, unless the errand has been destroyed by then.
    Errand(const Executor& executor, std::function<void()> work, std::function<void()> on_done);
    Errand(const Errand&) = delete;
    Errand& operator=(const Errand&) = delete;
    ~Errand();

    /// What the work has written may be read once this holds.
    bool done() const;

private:
    struct State;
    std::shared_ptr<State> state_;
};

}  // namespace rfidd
