#pragma once

#include <cstdint>
#include <map>

#include "tools/rig/process.h"

namespace rfidd::test::kills {

/// Microseconds since the epoch, as in events.
using Time = std::int64_t;

inline Time time_now() {
    return std::chrono::system_clock::now().time_since_epoch() / 1us;
}

/// A tag's EPC on its way from a reader to rfidd.
struct TagReport {
    std::string epc;
    Time time = 0;
};

/// What a campaign leaves behind. Events are lines of JSON, in the order in which they came.
struct Evidence {
    Strings history;                                        ///< Replayed at the end.
    Strings subscriber;                                     ///< Printed by all its runs.
    Strings acknowledged;                                   ///< By all runs of the broker, to the bridge.
    Strings listener;                                       ///< Passed on by the broker.
    std::map<std::string, std::vector<TagReport>> reports;  ///< By reader.
    std::vector<Time> daemon_deaths;
};

}  // namespace rfidd::test::kills
