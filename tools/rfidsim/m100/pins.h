#pragma once

#include "tools/rfidsim/base/pulse_meter.h"
#include "tools/rfidsim/m100/protocol.h"
#include "tools/rfidsim/m100/quirks.h"

namespace rfidsim::m100 {

/// Pins count from 1.
class Pins {
public:
    static constexpr unsigned most = 4;

    Pins(const Clock& clock, const Quirks& quirks) : quirks_(quirks), pulse_(clock) {}

    /// Command 1A.
    Bytes serve(Cursor in);
    /// From outside. Throws BadInput.
    void drive(unsigned number, bool level);
    /// All become inputs.
    void reset();

    KeyValues describe() const;
    /// What the host has set, for the `config` hash.
    Bytes image() const;

private:
    struct Pin {
        bool is_output = false;
        bool high = false;  ///< only an output ever is
        bool driven_high = false;
    };

    void set_level(unsigned number, bool high);

    const Quirks& quirks_;
    std::array<Pin, most> pins_{};
    PulseMeter pulse_;
};

}  // namespace rfidsim::m100
