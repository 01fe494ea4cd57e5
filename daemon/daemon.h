#pragma once

#include <map>
#include <optional>
#include <string>

#include "daemon/config/config.h"

namespace rfidd {

struct Options {
    bool session = false;
    std::string config_file;
    bool config_must_exist = false;
    std::string state_directory;
    std::optional<ProbeMode> probe;  ///< Overrides the configuration.

    /// Throws InvalidArgument.
    Config load_config() const;
};

/// Serves until SIGTERM or SIGINT, or until the bus is lost, and gives the exit status. Throws if it cannot start.
int run_daemon(const Options& options);

}  // namespace rfidd
