#include "drivers/ex10/rf_switch.h"

namespace rfidd::ex10 {

Task<> RfSwitch::move_to(State state) {
    // A refusal is let pass: if it matters, the next command fails too.
    co_await exchange_.ask(request::set_rf(state == State::Working || state == State::HeldOn));
    state_ = state;
    moved_at_ = Clock::now();
}

Task<> RfSwitch::hold(bool on) {
    (co_await exchange_.ask(request::set_rf(on))).value();
    state_ = on ? State::HeldOn : State::HeldOff;
}

Task<> RfSwitch::require() {
    if (state_ == State::HeldOff) {
        throw Error(Errc::ReaderFault, "the RF is switched off; run the vendor command rf-on");
    }
    if (state_ == State::Resting) {
        co_await move_to(State::Working);
    }
}

Task<bool> RfSwitch::rule_out() {
    // Noise can turn "on" into "off" unseen, and an empty field looks just the same.
    constexpr auto reminder_interval = 1s;
    if (state_ == State::Working && Clock::now() > moved_at_ + reminder_interval) {
        co_await move_to(State::Working);
    }
    if (state_ != State::Unknown) {
        co_return false;
    }
    co_await move_to(State::Working);
    co_return true;
}

void RfSwitch::confirm() {
    if (state_ == State::Unknown) {
        state_ = State::FoundOn;
    }
}

Task<> RfSwitch::rest() {
    if (state_ == State::Working) {
        co_await move_to(State::Resting);
    }
}

Task<> RfSwitch::release() {
    if (state_ == State::Working || state_ == State::HeldOn) {
        co_await move_to(State::Resting);
    }
}

Task<> RfSwitch::restore() {
    if (state_ == State::FoundOn) {
        state_ = State::Unknown;
    } else if (state_ != State::Unknown) {
        co_await move_to(state_ == State::Working ? State::Resting : state_);
    }
}

}  // namespace rfidd::ex10
