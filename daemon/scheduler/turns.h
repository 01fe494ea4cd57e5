#pragma once

// The scheduler on the event loop: calls wait for the wire, pause, and are cancelled.
//
// Asio's own cancellation would end a coroutine in the middle of an exchange with the reader. A turn is cancelled only
// where it pauses.

#include <set>

#include "base/watch.h"
#include "daemon/scheduler/scheduler.h"
#include "dbus/client.h"

namespace rfidd {

using dbus::Caller;

class Turns;

/// One call, from its arrival to its answer. Its errors leave host and reader in step.
class Turn {
public:
    /// Goes to the end of its client's line. Throws Busy if that is too long.
    Turn(Turns& turns, const Caller& caller);
    Turn(const Turn&) = delete;
    Turn& operator=(const Turn&) = delete;
    ~Turn();

    /// Runs what has to come first, such as authorising. If that takes long, a person is being asked, and the call
    /// gives up its place so that its client can go on meanwhile.
    Task<> prepare(Task<> preparation);
    /// For a call that needs no wire: waits until the client's earlier calls have ended, even if it leaves.
    Task<> await_order();
    /// Waits for the wire. Throws Busy, Gone, or Timeout once less than `needed` is left before the deadline.
    Task<> take(Claim claim, Duration needed);
    /// Gives the wire back, and waits for it again. If that throws, the wire is someone else's.
    Task<> pause(Duration needed);
    /// Throws if it has been cancelled, or has less than `needed` left.
    void check(Duration needed) const;
    /// What it does from now on must not be left half done, so it can no longer be cancelled.
    void commit();

    bool has_wire() const;
    const Caller& caller() const { return caller_; }

private:
    friend Turns;

    void leave_line();
    Task<> await_wire(Duration needed);

    Turns& turns_;
    Caller caller_;
    Scheduler::Call call_;
    std::optional<Error> cancelled_;
    bool committed_ = false;
    bool in_line_ = true;
    bool has_run_ = false;
    std::optional<dbus::Lease> while_caller_stays_;
};

/// The turns on one reader. The reader's own coroutine owns the wire, and asks here what to do with it next.
class Turns {
public:
    static constexpr std::size_t most_calls_a_client = 256;

    /// `wake` is called when the holder is to yield or, with no holder, when there is someone to grant the wire to.
    Turns(const Executor& executor, std::function<void()> wake);

    // For the wire's owner.

    void set_plan(const Scheduler::Plan& plan);
    /// For a call it returns only when that has paused or ended. Other holders must `give_back`.
    Task<Scheduler::Holder> grant();
    void give_back(bool failed = false);
    bool is_due() const;
    void pass_complete();

    /// Cancels the calls that are not committed, and all that come until `reopen`.
    void close(const Error& reason);
    /// The same, and the committed ones too: the reader is out of reach.
    void abandon(const Error& reason);
    void reopen() { closed_.reset(); }
    bool has_committed() const;

    // For the holder.

    bool must_yield() const { return Clock::now() >= yield_at(); }
    /// The call that has the wire.
    Turn& current() const { return *current_; }

    /// Whose call has the wire. Empty if none has.
    std::string_view holding_client() const {
        return current_ != nullptr ? current_->call_.client : std::string_view();
    }

    /// Gives a client exclusive use.
    void reserve(const Caller& caller);
    void end_reservation() { reservation_.reset(); }
    /// Throws Busy if another client has exclusive use.
    void check_not_reserved(const Caller& caller) const;

private:
    friend Turn;

    TimePoint yield_at() const;
    void reconsider();

    Scheduler scheduler_;
    std::function<void()> wake_;
    Timer timer_;
    Condition changed_;
    std::set<Turn*> all_;
    Turn* current_ = nullptr;
    std::optional<Error> closed_;
    std::optional<dbus::Lease> reservation_;
};

}  // namespace rfidd
