#pragma once

#include <optional>

#include "tools/rfidsim/gen2/tag.h"
#include "tools/rfidsim/indy/codes.h"

// What the reader sends during a command (manual 5.2 and 6). `uptime` goes out as a 32-bit count of milliseconds.
namespace rfidsim::indy {

/// The parts of an inventory packet that differ between the manual's dumps for no documented reason.
struct Measurements {
    bool rssi_field = true;
    std::optional<std::uint8_t> phase{};
    std::optional<std::uint8_t> wideband{};  ///< follows the tag's RSSI if empty
};

/// Where FastID puts the TID in an inventory packet.
enum class TidPlace { AfterCrc, InEpc };

struct AccessReport {
    Operation operation = Operation::Read;
    std::optional<std::uint8_t> tag_error{};
    AccessError error = AccessError::None;
    std::size_t words_written = 0;
    Bytes data{};
};

Bytes begin_packet(Duration uptime, Command command, bool continuous);
Bytes end_packet(Duration uptime, MacError status);
Bytes inventory_packet(Duration uptime, const gen2::Tag& tag, const Measurements& measurements,
                       std::optional<TidPlace> tid_place);
Bytes access_packet(Duration uptime, const AccessReport& report);
Bytes pass_end_packet();
Bytes keep_alive_packet(Duration uptime);
Bytes oem_packet(std::uint32_t address, std::uint32_t value);

}  // namespace rfidsim::indy
