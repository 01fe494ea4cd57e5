#pragma once

#include "drivers/ex10/exchange.h"

namespace rfidd::ex10 {

inline constexpr std::string_view rf_switch_command = "the RF switch";

/// The switch of 1.3.7. It cannot be read back, and the manual says neither whether "active" allows the reader to
/// transmit or makes it, nor whether it lives in flash like all else. So it is left alone while the reader finds tags.
/// Once moved, it is switched off when idle and on again when in doubt, but ever more rarely.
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
    /// Switches off if the driver switched on, and it has been idle for long enough.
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
    TimePoint used_at_;
    Duration idle_before_rest_{};
    /// From then on, an empty answer is a reason to say "on" again.
    TimePoint in_doubt_from_;
    Duration trusted_for_{};
};

}  // namespace rfidd::ex10
