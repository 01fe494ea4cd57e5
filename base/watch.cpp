#include "base/watch.h"

#include <boost/asio/posix/stream_descriptor.hpp>
#include <boost/asio/post.hpp>
#include <boost/asio/steady_timer.hpp>

namespace rfidd {

struct Timer::State {
    boost::asio::steady_timer timer;
    std::function<void()> on_expiry;
    TimePoint when = never;
};

Timer::Timer(const Executor& executor, std::function<void()> on_expiry)
    : state_(std::make_shared<State>(boost::asio::steady_timer(executor), std::move(on_expiry))) {}

Timer::~Timer() {
    state_->when = never;
}

void Timer::set(TimePoint when) {
    if (std::exchange(state_->when, when) == when) {
        return;
    }
    state_->timer.expires_at(when);
    if (when == never) {
        return;
    }
    auto expire = [weak = std::weak_ptr(state_), when](boost::system::error_code cancelled = {}) {
        if (const auto state = weak.lock(); state && !cancelled && state->when == when) {
            state->when = never;
            state->on_expiry();
        }
    };
    // A time that has passed needs no timer in the kernel, which costs two system calls.
    if (when <= Clock::now()) {
        boost::asio::post(state_->timer.get_executor(), std::move(expire));
    } else {
        state_->timer.async_wait(std::move(expire));
    }
}

bool Timer::armed() const {
    return state_->when != never;
}

struct Watch::State : std::enable_shared_from_this<State> {
    using Stream = boost::asio::posix::stream_descriptor;

    State(const Executor& executor, int fd) : stream(executor) {
        if (boost::system::error_code problem; stream.assign(fd, problem)) {
            throw Error(Errc::InvalidArgument, "cannot watch the descriptor: {}", problem.message());
        }
    }
    // Asio's close relies on the kernel to drop the descriptor from epoll, which it does not while a duplicate is open.
    ~State() { stream.release(); }

    void wait(Stream::wait_type what, std::function<void()> State::* slot, std::function<void()> callback) {
        if (this->*slot) {
            return;
        }
        this->*slot = std::move(callback);
        stream.async_wait(what, [weak = weak_from_this(), slot](boost::system::error_code) {
            std::function<void()> ready;
            if (const auto state = weak.lock()) {
                ready = std::exchange((*state).*slot, nullptr);
            }
            if (ready) {
                ready();
            }
        });
    }

    Stream stream;
    std::function<void()> on_readable;
    std::function<void()> on_writable;
    std::function<void()> on_hung_up;
};

Watch::Watch(const Executor& executor, Descriptor descriptor)
    : executor_(executor),
      descriptor_(std::move(descriptor)),
      state_(std::make_shared<State>(executor, descriptor_.get())) {}

Watch::~Watch() = default;

Watch::State& Watch::state() {
    if (!state_) {
        state_ = std::make_shared<State>(executor_, fd());
    }
    return *state_;
}

void Watch::when_readable(std::function<void()> callback) {
    state().wait(State::Stream::wait_read, &State::on_readable, std::move(callback));
}

void Watch::when_writable(std::function<void()> callback) {
    state().wait(State::Stream::wait_write, &State::on_writable, std::move(callback));
}

void Watch::when_hung_up(std::function<void()> callback) {
    state().wait(State::Stream::wait_error, &State::on_hung_up, std::move(callback));
}

void Watch::look_away() {
    state_.reset();
}

Descriptor Watch::release() && {
    look_away();
    return std::move(descriptor_);
}

}  // namespace rfidd
