#pragma once

// What can be learnt about a port without opening it. Opening toggles DTR, which resets whatever else may be there.

#include <ctime>
#include <optional>
#include <string>
#include <utility>

#include "udev/monitor.h"

namespace rfidd {

/// The same for all paths that lead to one file. If `port` leads to none, `port` itself.
std::string file_identity(const std::string& port);

bool is_console(const std::string& node);

/// Throws InvalidArgument if `path` is no serial port, and NotAuthorized if it is off limits.
void check_addable(const std::string& path, const PortMonitor& monitor);

/// The same, but Gone if there is no `path`; and Busy if another program has locked it.
void check_may_open(const std::string& path, const PortMonitor& monitor);

/// A pty's number goes to the next terminal that anyone opens, so one that is named by it is taken only for as long as
/// it is the same pty.
class PtyGuard {
public:
    /// Throws Gone if `path` is now another pty than at the first call.
    void check(const std::string& path);
    void reset() { made_.reset(); }

private:
    std::optional<std::pair<std::time_t, long>> made_;
};

}  // namespace rfidd
