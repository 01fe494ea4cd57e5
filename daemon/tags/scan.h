#pragma once

#include "daemon/reader/reader.h"

namespace rfidd {

struct ScanRequest {
    Duration duration{};
    ReadFilter filter;
    std::vector<Mask> masks;
    bool tid = false;

    static ScanRequest parse(const Identity& identity, const Values& options);
};

/// One entry for each tag, with its strongest read, in the order of their EPCs. Runs within a turn.
Task<std::vector<Sighting>> scan(Reader& reader, const ScanRequest& request);

}  // namespace rfidd
