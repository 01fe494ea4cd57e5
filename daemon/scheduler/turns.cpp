#include "daemon/scheduler/turns.h"

#include <algorithm>

namespace rfidd {

Turn::Turn(Turns& turns, const Caller& caller)
    : turns_(turns), caller_(caller), call_{.client = caller.client->name()} {
    if (turns_.scheduler_.calls_of(call_.client) >= Turns::most_calls_a_client) {
        throw Error(Errc::Busy, "{} calls of this client are waiting for the reader already; try again later",
                    Turns::most_calls_a_client);
    }
    turns_.scheduler_.join(call_);
    turns_.all_.insert(this);
}

Turn::~Turn() {
    turns_.current_ = has_wire() ? nullptr : turns_.current_;
    turns_.all_.erase(this);
    leave_line();
}

void Turn::leave_line() {
    if (std::exchange(in_line_, false)) {
        turns_.scheduler_.leave(call_, Clock::now());
        turns_.reconsider();
    }
}

Task<> Turn::prepare(Task<> preparation) {
    constexpr auto longest_in_line = 1s;
    Timer timer(co_await boost::asio::this_coro::executor, [this] { leave_line(); });
    timer.set(Clock::now() + longest_in_line);
    co_await std::move(preparation);
    if (!std::exchange(in_line_, true)) {
        turns_.scheduler_.join(call_);
    }
}

bool Turn::has_wire() const {
    return turns_.current_ == this;
}

Task<> Turn::await_order() {
    // A firmware update outlives its call, and nothing has to wait for that.
    const auto is_next = [this] { return turns_.scheduler_.is_first(call_) || turns_.closed_; };
    if (!co_await turns_.changed_.wait(is_next, caller_.deadline)) {
        check(0s);
    }
}

Task<> Turn::take(Claim claim, Duration needed) {
    if (turns_.closed_) {
        throw turns_.closed_->in_step();
    }
    turns_.check_not_reserved(caller_);
    if (caller_.awaits_reply) {
        while_caller_stays_.emplace(caller_.client, [this] {
            if (!committed_) {
                cancelled_ = Error(Errc::Gone, "the caller has left the bus").in_step();
                turns_.reconsider();
            }
        });
    }
    Scheduler::ask(call_, claim, Clock::now());
    co_await await_wire(needed);
    turns_.check_not_reserved(caller_);
    has_run_ = true;
}

Task<> Turn::pause(Duration needed) {
    turns_.current_ = nullptr;
    turns_.scheduler_.give_back(Clock::now());
    co_await await_wire(needed);
}

Task<> Turn::await_wire(Duration needed) {
    turns_.reconsider();
    co_await turns_.changed_.wait([this] { return has_wire() || cancelled_; }, caller_.deadline - needed);
    check(needed);
}

void Turn::check(Duration needed) const {
    if (cancelled_) {
        throw Error(*cancelled_);
    }
    if (Clock::now() >= caller_.deadline - needed) {
        const char* message = committed_ ? "the call's time was up; do the rest in another"
                              : has_run_ ? "the call's time was up; nothing was changed"
                                         : "the reader was busy for too long to start this call; nothing was done";
        throw Error(Errc::Timeout, "{}", message).in_step();
    }
}

void Turn::commit() {
    if (cancelled_) {
        throw Error(*cancelled_);
    }
    committed_ = true;
}

Turns::Turns(const Executor& executor, std::function<void()> wake)
    : wake_(std::move(wake)), timer_(executor, [this] { reconsider(); }) {}

TimePoint Turns::yield_at() const {
    return current_ != nullptr && current_->cancelled_ ? TimePoint() : scheduler_.yield_at();
}

bool Turns::is_due() const {
    // The clock is read once: the answer may be `now` itself, and compilers differ in which operand comes first.
    const TimePoint now = Clock::now();
    return scheduler_.next_grant(now) <= now;
}

void Turns::reconsider() {
    changed_.notify();
    const TimePoint now = Clock::now();
    const TimePoint when = scheduler_.holder() == Scheduler::Holder::Nobody ? scheduler_.next_grant(now) : yield_at();
    timer_.set(when <= now ? never : when);
    if (when <= now) {
        scheduler_.asked_to_yield(now);
        wake_();
    }
}

void Turns::set_plan(const Scheduler::Plan& plan) {
    scheduler_.set_plan(plan);
    reconsider();
}

Task<Scheduler::Holder> Turns::grant() {
    const Scheduler::Holder holder = scheduler_.grant(Clock::now());
    if (holder == Scheduler::Holder::Call) {
        current_ = *std::ranges::find(all_, scheduler_.holding_call(), [](const Turn* turn) { return &turn->call_; });
    }
    reconsider();
    co_await changed_.wait([this] { return current_ == nullptr; });
    co_return holder;
}

void Turns::give_back(bool failed) {
    failed ? scheduler_.forfeit(Clock::now()) : scheduler_.give_back(Clock::now());
}

void Turns::pass_complete() {
    scheduler_.pass_complete();
    reconsider();
}

void Turns::close(const Error& reason) {
    closed_ = reason;
    for (Turn* turn : all_) {
        turn->cancelled_ = turn->committed_ ? turn->cancelled_ : reason.in_step();
    }
    reconsider();
}

void Turns::abandon(const Error& reason) {
    for (Turn* turn : all_) {
        turn->committed_ = false;
    }
    close(reason);
}

bool Turns::has_committed() const {
    return std::ranges::any_of(all_, &Turn::committed_);
}

void Turns::reserve(const Caller& caller) {
    reservation_.emplace(caller.client, [this] { reservation_.reset(); });
}

void Turns::check_not_reserved(const Caller& caller) const {
    if (reservation_ && &reservation_->client() != caller.client.get()) {
        throw Error(Errc::Busy,
                    "the client {} has acquired this reader; try again when it has released it, or end that with "
                    "Revoke (rfidctl revoke)",
                    reservation_->client().name());
    }
}

}  // namespace rfidd
