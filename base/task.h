#pragma once

#include <functional>
#include <optional>
#include <utility>
#include <vector>

#include <boost/asio/awaitable.hpp>

#include "base/clock.h"
#include "base/error.h"

namespace rfidd {

template <typename T = void>
using Task = boost::asio::awaitable<T>;
using Executor = boost::asio::any_io_executor;

/// Runs `task` beside the caller, starting on a later turn of the loop. An exception that escapes it is a bug, and
/// ends the loop.
void spawn(const Executor& executor, Task<> task);

/// Calls `callback` on a later turn of the loop.
void defer(const Executor& executor, std::function<void()> callback);

/// Runs `task` and gives its error, if any. C++ allows no co_await in a catch block, so cleaning up takes this.
Task<std::optional<Error>> attempt(Task<> task);

/// For `attempt`, which takes a task with no result.
template <typename T>
Task<> keep_result(Task<T> task, T& result) {
    result = co_await std::move(task);
}

Task<> sleep_for(Duration duration);

/// Lets coroutines wait for one another. It must outlive its waiters.
class Condition {
public:
    Condition() = default;
    Condition(const Condition&) = delete;
    Condition& operator=(const Condition&) = delete;
    ~Condition();

    /// Resumes once `done` holds, and then gives true; or at `deadline`. `done` is asked at each `notify`.
    Task<bool> wait(std::function<bool()> done, TimePoint deadline = never);
    void notify();

private:
    struct Waiter;
    std::vector<Waiter*> waiters_;
};

}  // namespace rfidd
