#pragma once

#include <span>
#include <vector>

#include "daemon/config/port_request.h"
#include "daemon/reader/connection.h"

namespace rfidd {

/// One probe: a family at a line setting.
struct Attempt {
    Contact contact;
    Duration patience{};
    std::string_view framing;  ///< Empty for all that the family has, at once.
};

/// What is known before the port is opened.
struct Clues {
    Hints hints;
    std::optional<Contact> last;
    bool tcp = false;
    bool lost = false;  ///< The last one's reader is still on the bus, and its clients are waiting.
};

/// What worked last, behind the families that must be ruled out before any other is tried.
std::vector<Attempt> plan_revisit(std::span<const Family> all, const Clues& clues);
/// That, then each family's factory setting, then the rest, and at last the likely ones again with more patience.
std::vector<Attempt> plan_sweep(std::span<const Family> all, const Clues& clues);

/// "indy at 115200 8N1; nur at 7 line settings"
std::string describe(std::span<const Attempt> attempts);

/// Attaches to the first reader that answers. Throws NoReader, with what was tried, or Gone.
Task<Connection> detect(Link& link, std::span<const Attempt> attempts);

}  // namespace rfidd
