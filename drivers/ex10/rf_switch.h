#pragma once

#include "drivers/ex10/exchange.h"

namespace rfidd::ex10 {

/// The switch of 1.3.7. It cannot be read back, and the manual does not say whether "active" allows the reader to
/// transmit or makes it. So it is left alone while the reader finds tags, and once moved, is off when nothing needs it.
class RfSwitch {
public:
    explicit RfSwitch(Exchange& exchange) : exchange_(exchange) {}

    /// A client's wish, which holds until the next one.
    Task<> hold(bool on);
    /// Before the reader is to transmit. Throws if a client holds the switch off.
    Task<> require();
    /// After an empty or refused answer. Switches on, and gives true, if the switch may have been the cause.
    Task<bool> rule_out();
    /// The reader has shown that it transmits.
    void confirm();
    /// Switches off if the driver switched on.
    Task<> rest();
    /// Switches off if anyone switched on.
    Task<> release();
    /// The reader may have restarted.
    Task<> restore();

private:
    enum class State { Unknown, FoundOn, Working, Resting, HeldOn, HeldOff };

    Task<> move_to(State state);

    Exchange& exchange_;
    State state_ = State::Unknown;
    TimePoint moved_at_;
};

}  // namespace rfidd::ex10
