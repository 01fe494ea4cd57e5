#pragma once

// What `check` and `metrics` find out about rfidd and all its readers and stations.

#include "tools/rfidctl/command.h"
#include "tools/rfidctl/station_info.h"

namespace rfidd::ctl {

/// A reader that rfidd has, or one that it should have.
struct SurveyedReader {
    std::string name;   ///< Its ID. One that is absent and has none goes by its serial number or port.
    std::string state;  ///< As the property; for one that is not there, `absent`, `probing` or `inhibited`.
    std::string reason;

    // These are empty unless it is there.
    Values properties;
    Values statistics;
    Value::Rows faults;
    Values health;  ///< Also empty if it was not asked, or was too busy.

    bool is_there() const { return !properties.empty(); }
};

struct Survey {
    /// Never starts rfidd, and waits for no reader longer than a second. Throws Failure if it cannot tell how things
    /// are.
    static Survey take(Context& context);
    static std::vector<Option> options();

    std::string outage;  ///< Why rfidd does not answer. If it does not, all else is empty.
    std::string version;
    Values events;  ///< From Events.GetStatus.
    std::vector<SurveyedReader> readers;
    std::vector<StationInfo> stations;  ///< None with --reader.
};

}  // namespace rfidd::ctl
