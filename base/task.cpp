#include "base/task.h"

#include <boost/asio/as_tuple.hpp>
#include <boost/asio/co_spawn.hpp>
#include <boost/asio/post.hpp>
#include <boost/asio/steady_timer.hpp>
#include <boost/asio/use_awaitable.hpp>

namespace rfidd {

void spawn(const Executor& executor, Task<> task) {
    boost::asio::post(executor, [executor, task = std::move(task)]() mutable {
        boost::asio::co_spawn(executor, std::move(task), [](const std::exception_ptr& escaped) {
            if (escaped) {
                std::rethrow_exception(escaped);
            }
        });
    });
}

void defer(const Executor& executor, std::function<void()> callback) {
    boost::asio::post(executor, std::move(callback));
}

Task<std::optional<Error>> attempt(Task<> task) {
    try {
        co_await std::move(task);
    } catch (const Error& error) {
        co_return error;
    }
    co_return std::nullopt;
}

Task<> sleep_for(Duration duration) {
    boost::asio::steady_timer timer(co_await boost::asio::this_coro::executor, duration);
    co_await timer.async_wait(boost::asio::use_awaitable);
}

struct Condition::Waiter {
    Condition* owner;
    const std::function<bool()>& done;
    boost::asio::steady_timer timer;

    ~Waiter() {
        if (owner != nullptr) {
            std::erase(owner->waiters_, this);
        }
    }
};

Condition::~Condition() {
    // When the loop is torn down, it destroys suspended coroutines in no particular order.
    for (Waiter* waiter : waiters_) {
        waiter->owner = nullptr;
    }
}

Task<bool> Condition::wait(std::function<bool()> done, TimePoint deadline) {
    if (done()) {
        co_return true;
    }
    Waiter waiter{this, done, boost::asio::steady_timer(co_await boost::asio::this_coro::executor, deadline)};
    waiters_.push_back(&waiter);
    do {
        co_await waiter.timer.async_wait(boost::asio::as_tuple(boost::asio::use_awaitable));
        if (done()) {
            co_return true;
        }
    } while (Clock::now() < deadline);
    co_return false;
}

void Condition::notify() {
    for (Waiter* waiter : waiters_) {
        if (waiter->done()) {
            waiter->timer.cancel();
        }
    }
}

}  // namespace rfidd
