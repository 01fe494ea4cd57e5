// What the reader says about itself: Get Reader Info (manual 7.4) and Reader Diagnostic (7.7).
#pragma once

#include "tools/rfidsim/iur/settings.h"

namespace rfidsim::iur {

struct Identity {
    std::uint32_t device_id = 0;
    bool fcc = false;
    bool region_locked = false;
    Interfaces interfaces;
};

/// The serial number is the device id in hex. Throws BadInput.
std::uint32_t parse_device_id(std::string_view serial);
Bytes mac_address(std::uint32_t device_id);

Reply reader_info(Cursor& request, const Identity& identity);
Reply diagnostic(Cursor& request, const Board& board);

/// Whether a fault keeps the reader from hearing tags.
inline bool rf_faulty(const Board& board) {
    return board.antenna_fault || board.overheated;
}

/// FLAGS A and FLAGS B, which a keep-alive carries too.
Bytes rf_warning_flags(const Board& board);

}  // namespace rfidsim::iur
