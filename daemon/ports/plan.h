#pragma once

// Which ports to open, and why: a pure function of what is plugged in and what was asked for.

#include <map>
#include <set>

#include "daemon/config/config.h"
#include "daemon/config/state.h"
#include "drivers/common/contract/identity.h"
#include "udev/device.h"

namespace rfidd {

struct PortPlan {
    /// For a port that udev knows, its place; for any other, its name. It also keys what is remembered of the port.
    std::string key;
    std::string name;  ///< What to open.
    std::optional<SerialDevice> device;
    bool open = false;
    std::string reason;
    std::string asked_as;  ///< The name in AddPort or the configuration, if any.
    std::optional<PortRequest> configured;
    Hints hints;
    std::string reader_name;

    /// Such a port is tried for ever: its reader may be powered later.
    bool is_named() const { return !asked_as.empty(); }
    /// Whether `port` is one of its names.
    bool is_called(const std::string& port) const;
};

struct PortWishes {
    const Config& config;
    std::span<const AddedPort> added;
    std::set<std::string> released;  ///< The keys of ports that RemovePort has let go of.
};

std::map<std::string, PortPlan> plan_ports(std::span<const SerialDevice> devices, const PortWishes& wishes);

/// How to know `device` again among `all`: by its adapter's serial number if that is unique, else by its place.
AddedPort remember_device(PortRequest request, const SerialDevice& device, std::span<const SerialDevice> all);
/// What the port that `added` stands for is called now.
std::string present_name(const AddedPort& added, std::span<const SerialDevice> all);

/// The section of the configuration for this reader on this port, or null. One that gives its serial number wins.
const ReaderConfig* section_for(const Config& config, const PortPlan& plan, const Identity& identity);

}  // namespace rfidd
