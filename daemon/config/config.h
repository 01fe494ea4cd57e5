#pragma once

#include <string>
#include <vector>

#include "daemon/config/port_request.h"
#include "daemon/history/record.h"
#include "daemon/reader/settings.h"
#include "daemon/stations/plan.h"

namespace rfidd {

enum class ProbeMode { Known, Usb, None };

/// "known", "usb" or "none".
Param probe_param();
ProbeMode to_probe_mode(const std::string& checked);

/// One [[reader]] section. It has a port, a serial number or both.
struct ReaderConfig {
    PortRequest request;
    std::string serial;
    std::optional<bool> inventory;
    std::optional<PowerLimit> power_limit;
    Values settings;
};

struct Config {
    ProbeMode probe = ProbeMode::Known;
    bool broadcast_reads = true;
    HistorySettings history;
    Profile defaults;
    std::vector<ReaderConfig> readers;
    std::vector<StationPlan> stations;
    /// What is valid, but is likely to go wrong. Each starts with the file and line.
    std::vector<std::string> warnings;

    /// `file`, then the files in conf.d beside it, in the order of their names. An error gives file, line and cause.
    static Config load(const std::string& file, bool must_exist);
    /// Adds one file's content.
    void merge(std::string_view text, const std::string& file);
    /// After the last file, since a station may come before its readers.
    void check_stations() const;

    /// Among the defaults, another family's own settings do not apply. `section` may be null.
    Profile profile_for(const Family& family, const ReaderConfig* section) const;
    bool has_name(std::string_view name) const;
};

}  // namespace rfidd
