// What the reader says about itself: Get Reader Info (manual 7.4) and Reader Diagnostic (7.7).
#pragma once

#include <map>

#include "tools/rfidsim/iur/condition.h"
#include "tools/rfidsim/iur/settings.h"

namespace rfidsim::iur {

struct Identity {
    std::uint32_t device_id = 0;
    bool fcc = false;
    bool region_locked = false;
    Interfaces interfaces;
    std::size_t tx_buffer_size = 0;
};

/// The serial number is the device id in hex. Throws BadInput.
std::uint32_t parse_device_id(std::string_view serial);
Bytes mac_address(std::uint32_t device_id);

/// By MODE.
using InfoRecords = std::map<std::uint8_t, Bytes>;
constexpr std::uint8_t all_records = 0xFF;

InfoRecords reader_info(const Board& board, const Identity& identity);
InfoRecords diagnostics(const Board& board, const Variant& variant, Condition condition);
/// The reply to either command.
Reply pick_record(const Board& board, Command command, Cursor& request, InfoRecords records);

/// Whether a fault keeps the reader from hearing tags.
inline bool rf_faulty(const Board& board) {
    return board.antenna_fault || board.overheated;
}

/// FLAGS A and FLAGS B, which a keep-alive carries too.
Bytes rf_warning_flags(const Board& board, const Variant& variant);

}  // namespace rfidsim::iur
