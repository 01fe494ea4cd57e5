// The two inputs, two outputs and two relays (manual 5.3, 5.8, 7.8, 7.9).
#pragma once

#include <array>
#include <string>

#include "tools/rfidsim/base/pulse_meter.h"
#include "tools/rfidsim/iur/settings.h"

namespace rfidsim::iur {

class Io {
public:
    Io(const Clock& clock, const Settings& settings) : clock_(clock), settings_(settings) {}

    Reply set_output(Cursor& request);
    Reply get_input(Cursor& request) const;

    void set_contact(unsigned pin, bool closed);
    /// Bit 0 is IN1.
    std::uint8_t active_inputs() const { return static_cast<std::uint8_t>(contacts_ ^ settings_.inverted_inputs); }

    /// Pulses the outputs that CFG9 ties to these antennas.
    void signal_read(unsigned antennas);
    /// Leaves the idle state for the output's holding time.
    void pulse(Output output);
    void release_outputs();

    /// "on", "off" or "flash-4hz".
    std::string describe(Output output) const;
    const PulseMeter& meter() const { return meter_; }

private:
    /// As in OUT-S.
    struct State {
        unsigned mode = 0;
        unsigned frequency = 0;

        bool operator==(const State&) const = default;
    };
    struct Hold {
        State state;
        Time until{};

        bool operator==(const Hold&) const = default;
    };

    const Clock& clock_;
    const Settings& settings_;
    unsigned contacts_ = 0;
    std::array<Hold, output_count> holds_{};
    PulseMeter meter_{clock_};
};

}  // namespace rfidsim::iur
