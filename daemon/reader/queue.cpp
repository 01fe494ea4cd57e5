#include "daemon/reader/queue.h"

namespace rfidd {

Queue::Turn::~Turn() {
    if (queue_ != nullptr) {
        queue_->lent_ = false;
        queue_->changed_.notify();
    }
}

Task<Queue::Turn> Queue::enter(const Caller& caller, Duration cost) {
    if (closed_) {
        throw Error(*closed_);
    }
    check_not_reserved(caller);
    if (waiting_.size() >= capacity) {
        throw Error(Errc::Busy, "{} calls are waiting for this reader already; try again later", capacity);
    }
    const auto self = std::make_shared<Waiter>();
    const dbus::Lease place(caller.client, [&] { changed_.notify(); });
    waiting_.push_back(self);
    on_arrival_();
    co_await changed_.wait([&] { return self->granted || self->refusal || caller.client->has_left(); },
                           caller.deadline - cost);
    waiting_.remove(self);
    if (self->refusal) {
        throw Error(*self->refusal);
    }
    std::optional<Turn> turn = self->granted ? std::optional(Turn(*this)) : std::nullopt;
    if (caller.client->has_left()) {
        throw Error(Errc::Gone, "the caller has left the bus");
    }
    if (!turn || Clock::now() > caller.deadline - cost) {
        throw Error(Errc::Timeout, "the reader was busy for too long to start this call; nothing was done");
    }
    check_not_reserved(caller);
    co_return *std::move(turn);
}

Task<> Queue::serve_next() {
    waiting_.front()->granted = true;
    waiting_.pop_front();
    lent_ = true;
    changed_.notify();
    co_await changed_.wait([this] { return !lent_; });
}

void Queue::close(const Error& reason) {
    closed_ = reason;
    for (const auto& waiter : std::exchange(waiting_, {})) {
        waiter->refusal = reason;
    }
    changed_.notify();
}

void Queue::reserve(const Caller& caller) {
    reservation_.emplace(caller.client, [this] { reservation_.reset(); });
}

void Queue::release(const Caller& caller) {
    check_not_reserved(caller);
    reservation_.reset();
}

void Queue::check_not_reserved(const Caller& caller) const {
    if (reservation_ && &reservation_->client() != caller.client.get()) {
        throw Error(Errc::Busy, "the client {} has acquired this reader; try again when it has released it",
                    reservation_->client().name());
    }
}

}  // namespace rfidd
