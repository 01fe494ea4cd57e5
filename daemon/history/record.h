#pragma once

#include <string>
#include <vector>

#include "daemon/history/position.h"
#include "drivers/common/gen2/gen2.h"

namespace rfidd {

/// The numbers are in the history's file.
enum class EventKind { Read, Arrived, Departed, Report, Pin, Fault, Reader, Lost };

inline constexpr auto event_kind_names =
    std::to_array<std::string_view>({"read", "arrived", "departed", "report", "pin", "fault", "reader", "lost"});

/// What subscribers' filters ask about a tag.
struct TagFacts {
    Epc epc;
    std::optional<Dbm> rssi;
    std::uint64_t antennas = 0;  ///< See `antenna_bit`.
};

/// The two clocks. Only `uptime` tells an age, since nothing steps it.
struct Moment {
    std::chrono::milliseconds uptime;
    std::chrono::milliseconds wall;

    static Moment now();
};

/// An event as the history keeps it.
struct Record {
    Position position;
    std::chrono::milliseconds uptime{};
    EventKind kind = EventKind::Lost;
    std::string source;  ///< A reader or station. Empty for rfidd itself.
    std::optional<TagFacts> tag;
    std::string line;  ///< As subscribers get it.
};

/// Events that follow one another with none missing.
struct Page {
    std::optional<std::uint64_t> missed;  ///< Events that are gone from before `start`. 0 if their number is unknown.
    Position start;                       ///< Just before the first record, or the end of the history if there is none.
    std::vector<Record> records;
};

struct HistorySettings {
    bool store = false;
    std::uint64_t max_events = 100'000;
    std::chrono::milliseconds max_age = 168h;
};

}  // namespace rfidd
