#pragma once

#include "tools/rfidsim/nur/background.h"
#include "tools/rfidsim/nur/radio.h"

namespace rfidsim::nur {

/// Behaviour that differs between readers, or that no source settles. The user chooses it with `set`.
struct Quirks {
    std::chrono::milliseconds stream_limit = 20s;
    bool no_tag_counters = false;  ///< an empty inventory's reply has the counters
    bool bare_errors = false;      ///< no error reply has data
    bool usb = false;
};

/// The parts of the reader that its radio commands share.
struct Station {
    Board& board;
    const Model& model;
    const Setup& setup;
    const Quirks& quirks;
    Radio& radio;
    Background& background;
};

}  // namespace rfidsim::nur
