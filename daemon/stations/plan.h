#pragma once

#include "daemon/inventory/filter.h"
#include "daemon/reader/wiring.h"
#include "daemon/stations/trace.h"

namespace rfidd {

/// One [[station]] section. docs/stations.md says what each key means.
struct StationPlan {
    struct Source {
        std::string reader;
        std::optional<Antenna> antenna;  ///< Nothing for all that the reader has on.
        Side side = Side::Neither;

        std::string name() const { return antenna ? fmt::format("{}:{}", reader, *antenna) : reader; }
        bool operator==(const Source&) const = default;
    };
    struct Pin {
        std::string reader;
        std::string name;

        auto operator<=>(const Pin&) const = default;
    };
    struct Edge {
        Pin pin;
        bool level = true;

        bool operator==(const Edge&) const = default;
    };
    struct Start {
        std::optional<Edge> edge;
        std::optional<Duration> every;
        bool tag = false;

        bool operator==(const Start&) const = default;
    };
    struct Stop {
        std::optional<Duration> quiet;
        std::optional<Duration> after;
        std::optional<std::size_t> count;
        std::optional<Edge> edge;

        bool operator==(const Stop&) const = default;
    };
    struct Outputs {
        std::optional<Pin> reading;
        std::optional<Pin> found;
        std::optional<Pin> empty;
        Duration pulse{};

        bool operator==(const Outputs&) const = default;
    };
    /// A reader that the section names, or a part of one.
    struct Need {
        std::string reader;
        std::optional<Wiring::Part> part;
        std::string place;  ///< FILE:LINE.

        /// A station that has only moved in its file has not changed.
        bool operator==(const Need& other) const { return reader == other.reader && part == other.part; }
    };

    std::string name;
    std::vector<Source> sources;
    Start start;
    Stop stop;
    Outputs outputs;
    ReadFilter filter;
    Duration debounce{};
    std::vector<Need> needs;

    bool has_sides() const { return sources.front().side != Side::Neither; }
    bool operator==(const StationPlan&) const = default;
};

}  // namespace rfidd
