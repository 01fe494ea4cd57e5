#include "drivers/ex10/rf_switch.h"

namespace rfidd::ex10 {
namespace {

constexpr auto first_trust = 2s;

/// That comes to a dozen moves on the first day, and then one a day.
Duration longer_than(Duration interval) {
    return std::clamp<Duration>(4 * interval, 1min, 24h);
}

}  // namespace

Task<> RfSwitch::move_to(State state) {
    // A refusal is let pass: if it matters, the next command fails too.
    co_await exchange_.try_nice(request::set_rf(state == State::Working || state == State::HeldOn), rf_switch_command);
    state_ = state;
    in_doubt_from_ = Clock::now() + std::max<Duration>(trusted_for_, first_trust);
}

Task<> RfSwitch::hold(bool on) {
    co_await exchange_.ask_nice(request::set_rf(on), rf_switch_command);
    state_ = on ? State::HeldOn : State::HeldOff;
}

Task<> RfSwitch::require() {
    if (state_ == State::HeldOff) {
        throw Error(Errc::ReaderFault, "the RF is switched off; run the vendor command rf-on");
    }
    used_at_ = Clock::now();
    if (state_ == State::Resting) {
        co_await move_to(State::Working);
    }
}

Task<bool> RfSwitch::rule_out() {
    used_at_ = Clock::now();
    // Noise or a restart can undo "on" unseen, and an empty field looks just the same.
    if (state_ == State::Working && Clock::now() >= in_doubt_from_) {
        trusted_for_ = longer_than(trusted_for_);
    } else if (state_ != State::Unknown) {
        co_return false;
    }
    co_await move_to(State::Working);
    co_return true;
}

void RfSwitch::confirm() {
    used_at_ = Clock::now();
    if (state_ == State::Unknown) {
        state_ = State::FoundOn;
        exchange_.observations().note(guess::rf_at_start, "yes");
    } else if (state_ == State::Working && trusted_for_ == Duration()) {
        in_doubt_from_ = {};  // The first time that the tags vanish is worth a move.
        if (!exchange_.observations().ways().contains(guess::rf_at_start.name)) {
            exchange_.observations().note(guess::rf_at_start, "no, or the field was empty at first");
        }
    }
}

Task<> RfSwitch::rest() {
    if (state_ == State::Working && Clock::now() >= used_at_ + idle_before_rest_) {
        idle_before_rest_ = longer_than(idle_before_rest_);
        co_await move_to(State::Resting);
    }
}

Task<> RfSwitch::release() {
    if (state_ == State::Working || state_ == State::HeldOn) {
        co_await move_to(State::Resting);
    }
}

Task<> RfSwitch::restore() {
    in_doubt_from_ = {};
    if (state_ == State::FoundOn) {
        state_ = State::Unknown;
    } else if (state_ == State::HeldOn || state_ == State::HeldOff) {
        co_await move_to(state_);
    }
}

}  // namespace rfidd::ex10
