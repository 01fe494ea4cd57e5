#pragma once

#include "tools/rfidsim/nur/background.h"
#include "tools/rfidsim/nur/id_buffer.h"
#include "tools/rfidsim/nur/radio.h"

namespace rfidsim::nur {

/// Behaviour that differs between readers, or that no source settles. The user chooses it with `set`.
struct Quirks {
    std::chrono::milliseconds stream_limit = 20s;
    Status stream_status = Status::Ok;  ///< any other refuses each start of an inventory stream
    bool no_tag_counters = false;       ///< an empty inventory's reply has the counters
    bool bare_errors = false;           ///< no error reply has data
    bool usb = false;
    IdBuffer::Merging merging{};
    std::uint32_t search_limit = 0;  ///< tags after which a single inventory ends; 0 for none
    unsigned access_tries = 1;       ///< attempts to singulate a tag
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
