#pragma once

// What can be learnt about a port without opening it. Opening toggles DTR, which resets whatever else may be there.

#include <string>

#include "udev/monitor.h"

namespace rfidd {

/// The same for all paths that lead to one file. If `port` leads to none, `port` itself.
std::string file_identity(const std::string& port);

bool is_console(const std::string& node);

/// Throws InvalidArgument if `path` is no serial port, and NotAuthorized if it is off limits.
void check_addable(const std::string& path, const PortMonitor& monitor);

/// The same, but Gone if there is no `path`; and Busy if another program has locked it.
void check_may_open(const std::string& path, const PortMonitor& monitor);

}  // namespace rfidd
