#pragma once

#include <string>

#include "tools/rfidd-mqtt/config.h"

namespace rfidd::mqtt {

/// Connects to the broker whenever it is there, and publishes rfidd's events, until a signal says to stop.
void run_bridge(const Config& config, bool session, const std::string& state_directory);

}  // namespace rfidd::mqtt
