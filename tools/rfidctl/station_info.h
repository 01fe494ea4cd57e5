#pragma once

#include "tools/rfidctl/bus.h"

namespace rfidd::ctl {

/// The properties of org.rfidd1.Station. An antenna is "left", for all of that reader's, or "right:2".
struct StationInfo {
    static std::vector<StationInfo> all(Bus& bus);

    std::string path;
    Values properties;

    const std::string& name() const { return properties.at("Name").text(); }
    const std::string& state() const { return properties.at("State").text(); }
    const std::string& reason() const { return properties.at("StateReason").text(); }
    const Value::Texts& antennas() const { return properties.at("Antennas").texts(); }
    const Value::Texts& outside() const { return properties.at("Outside").texts(); }
    const Value::Texts& inside() const { return properties.at("Inside").texts(); }

    bool is_degraded() const { return state() == "degraded"; }
    bool has_sides() const { return !inside().empty(); }
};

}  // namespace rfidd::ctl
