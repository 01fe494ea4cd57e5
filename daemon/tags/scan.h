#pragma once

#include "daemon/reader/reader.h"

namespace rfidd {

struct ScanRequest {
    Duration duration{};
    std::optional<Duration> quiet;
    ReadFilter filter;
    std::vector<Mask> masks;
    bool tid = false;

    static ScanRequest parse(const Identity& identity, const Values& options);
    /// Whether it hears every tag that the inventory would.
    bool is_plain() const { return masks.empty() && !filter.prefix && filter.antennas.empty() && !tid; }
};

/// One entry for each tag, with its strongest read, in the order of their EPCs. Runs within a turn.
Task<std::vector<Sighting>> scan(Reader& reader, const ScanRequest& request);

}  // namespace rfidd
