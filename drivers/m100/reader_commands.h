#pragma once

#include "drivers/m100/settings.h"

namespace rfidd::m100 {

std::vector<Command> reader_commands(Exchange& exchange, const Settings& settings);

}  // namespace rfidd::m100
