#pragma once

#include "drivers/iur/gen2_commands.h"

namespace rfidd::iur {

// The vendor commands that go to tags (manual 8.3 and 8.6 to 8.14). The rows keep the references.

std::vector<Command> memory_commands(TagAccess& tags, Gen2Commands& gen2, Radio& radio);
std::vector<Command> crypto_commands(TagAccess& tags, Gen2Commands& gen2, Radio& radio);

}  // namespace rfidd::iur
