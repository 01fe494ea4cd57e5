#include "daemon/scheduler/scheduler.h"

#include <algorithm>
#include <utility>

namespace rfidd {

void Scheduler::join(Call& call) {
    lines_[call.client].push_back(&call);
}

void Scheduler::ask(Call& call, Claim claim, TimePoint now) {
    call.claim = claim;
    call.due = now;
}

void Scheduler::leave(Call& call, TimePoint now) {
    if (call_ == &call) {
        give_back(now);
    }
    const bool was_first = is_first(call);
    std::list<Call*>& line = lines_.at(call.client);
    line.remove(&call);
    if (line.empty()) {
        lines_.erase(call.client);
    } else if (was_first) {
        line.front()->due = now;
    }
}

std::size_t Scheduler::calls_of(const std::string& client) const {
    const auto line = lines_.find(client);
    return line != lines_.end() ? line->second.size() : 0;
}

bool Scheduler::may_do_upkeep() const {
    const auto forbids_it = [](const auto& line) {
        const Call& call = *line.second.front();
        return call.begun && call.claim.value_or(Claim()).admits < Reach::Change;
    };
    return plan_.upkeep && std::ranges::none_of(lines_, forbids_it);
}

/// The call that began last was admitted by all that had begun, so one of them can always go on.
bool Scheduler::may_run(const Call& call) const {
    if (!call.claim || (plan_.upkeep && !call.begun && call.claim->is_long())) {
        return false;
    }
    return std::ranges::none_of(lines_, [&, own = *call.claim](const auto& line) {
        const Call& other = *line.second.front();
        if (&other == &call || !other.claim) {
            return false;
        }
        // Long calls could overlap for ever, so none begins that would hold up someone ahead of it.
        const bool holds_up =
            !call.begun && own.is_long() && (other.begun || other.due < call.due) && other.claim->reach > own.admits;
        return holds_up || (other.begun && own.reach > other.claim->admits);
    });
}

Scheduler::Call* Scheduler::next_call() const {
    Call* next = nullptr;
    for (const auto& [client, line] : lines_) {
        if (Call* first = line.front();
            first != call_ && (next == nullptr || first->due < next->due) && may_run(*first)) {
            next = first;
        }
    }
    return next;
}

TimePoint Scheduler::inventory_due() const {
    const TimePoint rested = last_slice_end_ + (within_pass_ ? rest_within_pass : inventory_rest);
    return std::max({plan_.inventory, rested, stood_in_until_ + inventory_rest});
}

/// Tags depart only by the inventory's own passes, so even beside a stand-in it gets slices.
TimePoint Scheduler::own_pass_due() const {
    return std::max(plan_.inventory, last_slice_end_ + (within_pass_ ? rest_within_pass : rest_beside_stand_in));
}

bool Scheduler::holder_stands_in() const {
    return call_ != nullptr && call_->claim && call_->claim->stands_in;
}

TimePoint Scheduler::next_grant(TimePoint now) const {
    const TimePoint other = may_do_upkeep() || next_call() != nullptr ? now : std::max(now, plan_.inventory);
    return other < plan_.timed - lead ? other : plan_.timed;
}

Scheduler::Holder Scheduler::grant(TimePoint now) {
    if (next_grant(now) > now) {
        return Holder::Nobody;
    }
    held_since_ = protected_until_ = now;
    asked_at_ = never;
    if (now >= plan_.timed) {
        return holder_ = Holder::Timed;
    }
    if (may_do_upkeep() && now < inventory_due()) {
        return holder_ = Holder::Upkeep;
    }
    Call* call = next_call();
    pass_complete_ = false;
    if (call == nullptr || (now >= plan_.inventory && inventory_due() <= std::max(now, call->due)) ||
        (call->begun && own_pass_due() <= now)) {
        protected_until_ += call != nullptr || now >= inventory_due() ? slice_left_ : Duration();
        return holder_ = Holder::Inventory;
    }
    call->begun = true;
    call_ = call;
    protected_until_ += call_slice;
    return holder_ = Holder::Call;
}

TimePoint Scheduler::yield_at() const {
    if (holder_ == Holder::Inventory && plan_.inventory == never) {
        return held_since_;
    }
    TimePoint when = may_do_upkeep() ? protected_until_ : never;
    if (holder_ == Holder::Call) {
        const TimePoint due = holder_stands_in() ? own_pass_due() : inventory_due();
        when = std::min(when, std::max({due, protected_until_, held_since_ + amends_}));
    }
    for (const auto& [client, line] : lines_) {
        if (const Call& call = *line.front(); &call != call_ && may_run(call)) {
            when = std::min(when, std::max(call.due, protected_against(call)));
        }
    }
    return std::min(when, plan_.timed == never ? never : plan_.timed - lead);
}

TimePoint Scheduler::protected_against(const Call& call) const {
    if (holder_ == Holder::Call) {
        return call.claim.value_or(Claim()).is_long() ? held_since_ + long_call_slice : protected_until_;
    }
    return call.begun && !pass_complete_ ? protected_until_ + time_to_finish_pass : protected_until_;
}

void Scheduler::give_back(TimePoint now) {
    if (holder_ == Holder::Call) {
        stood_in_until_ = holder_stands_in() && pass_complete_ ? now : stood_in_until_;
        std::exchange(call_, nullptr)->due = now + call_rest;
    } else if (holder_ == Holder::Inventory) {
        amends_ = std::clamp<Duration>(3 * (now - std::min(asked_at_, now) - usual_overrun), 0s, longest_amends);
        // Scraps of time between calls go on starting and stopping, so they do not add up.
        if (now - held_since_ >= slice_left_) {
            end_slice(now);
        } else if (protected_until_ > held_since_) {
            slice_left_ -= now - held_since_;
        }
    }
    holder_ = Holder::Nobody;
}

void Scheduler::forfeit(TimePoint now) {
    pass_complete_ = true;
    end_slice(now);
    holder_ = Holder::Nobody;
}

void Scheduler::end_slice(TimePoint now) {
    last_slice_end_ = now;
    slice_left_ = inventory_slice;
    within_pass_ = !pass_complete_ && now - held_since_ < inventory_slice + time_to_finish_pass;
}

}  // namespace rfidd
