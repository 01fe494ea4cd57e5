#pragma once

#include "tools/rfidctl/recording.h"
#include "tools/rfidctl/terminal.h"

namespace rfidd::ctl {

/// A `report` event for a person: what passed and which way, and below that the signal of up to `most_tags` tags over
/// the time of the cycle, in a row for each side.
std::vector<std::string> draw_cycle(const Values& report, const Recording& recording, const Screen& screen,
                                    std::size_t most_tags);

}  // namespace rfidd::ctl
