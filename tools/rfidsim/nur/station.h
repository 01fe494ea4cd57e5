#pragma once

#include "tools/rfidsim/nur/background.h"
#include "tools/rfidsim/nur/quirks.h"
#include "tools/rfidsim/nur/radio.h"

namespace rfidsim::nur {

/// The parts of the reader that its radio commands share.
struct Station {
    Board& board;
    const Model& model;
    const Setup& setup;
    const Quirks& quirks;
    Tally& tally;
    Transmitter& transmitter;
    Radio& radio;
    Background& background;
};

}  // namespace rfidsim::nur
