// What a Reader spends its wire on: calls, the inventory, outputs, and signs of life.

#include "daemon/reader/reader.h"

namespace rfidd {
namespace {

/// After a fault of the reader's own, such as heat, or one on the line that keeps coming back.
constexpr auto rest_after_setback = 1s;
constexpr unsigned setbacks_until_failed = 3;

}  // namespace

/// Tells the scheduler what the reader itself has to do.
void Reader::plan() {
    // An inventory that is running may finish its slice, but none starts with settings that are out of date.
    const bool may_read = inventory_running() && !retiring_ && (has_read_ || !settings_.is_stale());
    const TimePoint timed = std::min(pulses_.next_end(), identity().in_bootloader ? never : wiring_.next_work());
    turns_.set_plan({.timed = is_out_of_step() ? Clock::now() : timed,
                     .inventory = may_read ? setbacks_.rest_until : never,
                     .upkeep = settings_.is_stale()});
}

void Reader::wake() const {
    if (connection_.driver) {
        driver().set_stopping(true);
    }
}

Task<> Reader::spend_turn() {
    plan();
    switch (co_await turns_.grant()) {
    case Scheduler::Holder::Call:
        link().set_deadline(never);
        refresh();
        break;
    case Scheduler::Holder::Timed:
        turns_.give_back();
        co_await do_timed_work();
        break;
    case Scheduler::Holder::Inventory:
        co_await read_tags();
        break;
    case Scheduler::Holder::Upkeep:
        turns_.give_back();
        co_await configure();
        break;
    case Scheduler::Holder::Nobody:
        co_await idle();
        break;
    }
}

Task<> Reader::do_timed_work() {
    co_await pulses_.end_until(driver(), Clock::now());
    if (!identity().in_bootloader && wiring_.next_work() <= Clock::now()) {
        co_await wiring_.work(driver(), identity());
    }
}

Task<> Reader::idle() {
    const auto woken = [this] { return turns_.is_due() || (retiring_ && !turns_.has_committed()); };
    const bool is_woken = co_await link().pause(driver().ping_interval(), woken);
    // A ping just before timed work would make that late.
    if (!is_woken && pulses_.next_end() > Clock::now() + 2 * Scheduler::lead) {
        link().set_batching(true);
        const auto error = co_await attempt(driver().ping());
        link().set_batching(false);
        if (error) {
            throw Error(*error);
        }
    }
}

Task<> Reader::listen(const InventoryPlan& plan) {
    driver().set_stopping(turns_.must_yield());
    co_await driver().inventory(plan);
}

Task<> Reader::read_tags() {
    InventoryPlan plan{.bookmark = inventory_bookmark_,
                       .session_is_chosen = settings_.has("session") || settings_.has("target")};
    std::vector<Antenna> antennas;
    auto error = co_await attempt(keep_result(driver().antennas_in_use(), antennas));
    if (!error) {
        plan.antennas = choose_antennas(std::move(antennas));
        has_read_ = true;
        reports_.begin_looking();
        error = co_await attempt(listen(plan));
        reports_.end_looking(!error);
    }
    antennas_.reset();
    turns_.give_back(error.has_value());
    take_observations();
    if (!error) {
        co_return;
    }
    const bool lasts = ++setbacks_.count >= setbacks_until_failed;
    if (lasts || !error->disturbs_line()) {
        setbacks_.rest_until = Clock::now() + rest_after_setback;
    }
    if (lasts) {
        setbacks_.lasting = fmt::format("its inventory keeps failing: {}", error->what());
        log_.warning("{}", setbacks_.lasting);
        settle();
    } else if (!error->disturbs_line()) {
        log_.warning("inventory failed: {}", error->what());
    }
    if (error->disturbs_line()) {
        feed_.lose(0, "the line to the reader was disturbed");
        note(*error);
    }
}

/// Gives them as an InventoryPlan has them.
std::vector<Antenna> Reader::choose_antennas(std::vector<Antenna> of_settings) {
    if (!identity().has(Capability::ChooseAntenna)) {
        return {};
    }
    std::ranges::sort(of_settings);
    antennas_ = {of_settings, demand_.antennas(of_settings)};
    added_antennas_.clear();
    std::ranges::set_difference(antennas_->in_use, of_settings, std::back_inserter(added_antennas_));
    reports_.set_antennas(antennas_->in_use);
    return antennas_->in_use == of_settings ? std::vector<Antenna>() : antennas_->in_use;
}

void Reader::inventory_works() {
    if (!std::exchange(setbacks_, {}).lasting.empty() && state_ == State::Failed) {
        settle();
    }
}

void Reader::demand_changed() {
    if (!demand_.any()) {
        has_read_ = false;
        feed_.end();
        inventory_works();
    }
    if (antennas_ && antennas_->in_use != demand_.antennas(antennas_->of_settings)) {
        wake();
    }
    reports_.set_feeding(demand_.any());
    events_.changed();
    plan();
}

Task<> Reader::take_turn(Turn& turn, Job job) const {
    co_await turn.take(job.claim, job.cost);
    check_state(job.needs);
    link().set_deadline(turn.caller().deadline);
}

Task<> Reader::run(Turn& turn, Job job, Task<> operation) {
    co_await take_turn(turn, job);
    const TimePoint began = Clock::now();
    const auto error = co_await attempt(std::move(operation));
    error ? note(*error) : reports_.faults().call_succeeded(began);
    if (turn.has_wire() && (job.claim.reach == Reach::Air || job.claim.reach == Reach::Change)) {
        co_await end_access();
    }
    if (turn.has_wire()) {
        take_observations();
    }
    if (error) {
        throw Error(*error);
    }
}

Task<> Reader::pause(Duration needed, Needs needs) {
    Turn& turn = turns_.current();
    turn.check(needed);
    if (is_out_of_step() || turns_.must_yield()) {
        co_await end_access();
        co_await turn.pause(needed);
        check_state(needs);
        link().set_deadline(turn.caller().deadline);
    }
}

/// What has been done to a tag stays done, whatever becomes of this. After a fault, attaching does it.
Task<> Reader::end_access() {
    if (is_out_of_step()) {
        co_return;
    }
    if (const auto error = co_await attempt(driver().end_access())) {
        note(*error);
    }
}

}  // namespace rfidd
