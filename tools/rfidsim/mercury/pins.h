#pragma once

#include <array>

#include "tools/rfidsim/base/pulse_meter.h"
#include "tools/rfidsim/mercury/model.h"
#include "tools/rfidsim/mercury/quirks.h"

namespace rfidsim::mercury {

/// Pins count from 1.
class Pins {
public:
    Pins(const Clock& clock, const Model& model, const Quirks& quirks)
        : model_(model), quirks_(quirks), pulse_(clock) {}

    /// Command 66.
    Bytes get(Cursor request) const;
    /// Command 96, whose length says what it does.
    Bytes set(Cursor request);
    /// For a record: the outputs in the low nibble, the inputs in the high.
    std::uint8_t levels() const;
    /// Makes them all inputs.
    void reset();

    /// Throws BadInput.
    void input(unsigned pin, bool level);
    void describe(ReaderStatus& status) const;

private:
    struct Pin {
        bool is_output = false;
        bool driven = false;   ///< high, as an output
        bool applied = false;  ///< from outside

        bool sensed() const { return !is_output && applied; }
    };

    void drive(unsigned number, bool is_output, bool level);

    const Model& model_;
    const Quirks& quirks_;
    std::array<Pin, most_pins> pins_{};
    PulseMeter pulse_;
};

}  // namespace rfidsim::mercury
