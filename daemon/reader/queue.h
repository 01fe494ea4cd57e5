#pragma once

#include <functional>
#include <list>
#include <optional>

#include "base/task.h"
#include "dbus/client.h"

namespace rfidd {

using dbus::Caller;

/// The calls that wait for one reader, in order of arrival. The reader's own coroutine owns the wire, and lends it to
/// one of them at a time.
class Queue {
public:
    static constexpr std::size_t capacity = 256;

    /// The use of the wire, until it is destroyed.
    class Turn {
    public:
        Turn(Turn&& other) noexcept : queue_(std::exchange(other.queue_, nullptr)) {}
        ~Turn();

    private:
        friend Queue;
        explicit Turn(Queue& queue) : queue_(&queue) {}
        Queue* queue_;
    };

    explicit Queue(std::function<void()> on_arrival) : on_arrival_(std::move(on_arrival)) {}

    /// Waits for the caller's turn. Throws Busy, or Timeout once less than `cost` is left before its deadline.
    Task<Turn> enter(const Caller& caller, Duration cost);

    bool empty() const { return waiting_.empty(); }
    /// Lends the wire to the first in line, and returns when it is given back.
    Task<> serve_next();

    /// Fails the calls that wait, and all that come until `reopen`.
    void close(const Error& reason);
    void reopen() { closed_.reset(); }

    /// Gives a client exclusive use. Call it in that client's turn.
    void reserve(const Caller& caller);
    void release(const Caller& caller);
    /// Throws Busy if another client has exclusive use.
    void check_not_reserved(const Caller& caller) const;

private:
    struct Waiter {
        bool granted = false;
        std::optional<Error> refusal;
    };

    std::function<void()> on_arrival_;
    std::list<std::shared_ptr<Waiter>> waiting_;
    Condition changed_;
    bool lent_ = false;
    std::optional<Error> closed_;
    std::optional<dbus::Lease> reservation_;
};

}  // namespace rfidd
