#pragma once

#include <utility>

#include "daemon/stations/direction.h"
#include "drivers/common/gen2/sighting.h"

namespace rfidd {

/// What a cycle has heard of one tag.
struct CycleTag {
    Sighting strongest;  ///< With the count of all its reads.
    std::string reader;  ///< That made the strongest read.
    WallTime first_time;
    WallTime last_time;
    std::optional<Direction> direction;
};

struct CycleReport {
    std::uint64_t number = 0;
    WallTime start;
    WallTime end;
    const char* started_by = "";
    const char* stopped_by = "";
    std::string flaw;         ///< Why it is incomplete, if it is.
    bool is_aborted = false;  ///< By a reload or rfidd's end, so it pulses no output.
    std::vector<CycleTag> tags;
};

/// All keys but the tags. See the same function for a Sighting.
template <typename Put>
void for_each_key(const CycleReport& report, Put&& put) {
    put("number", report.number);
    put("start", microseconds_of(report.start));
    put("end", microseconds_of(report.end));
    put("started-by", report.started_by);
    put("stopped-by", report.stopped_by);
    put("complete", report.flaw.empty());
    if (!report.flaw.empty()) {
        put("reason", std::string_view(report.flaw));
    }
}

template <typename Put>
void for_each_key(const CycleTag& tag, Put&& put) {
    static constexpr auto direction_names = std::to_array({"none", "in", "out"});
    for_each_key(tag.strongest, put);
    put("reader", tag.reader.c_str());
    put("first-time", microseconds_of(tag.first_time));
    put("last-time", microseconds_of(tag.last_time));
    if (tag.direction) {
        put("direction", direction_names.at(std::to_underlying(*tag.direction)));
    }
}

}  // namespace rfidd
