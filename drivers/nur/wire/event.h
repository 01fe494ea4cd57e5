#pragma once

#include "drivers/common/contract/listener.h"
#include "drivers/nur/wire/frame.h"

namespace rfidd::nur {

/// Passes a notification (4) on as a pin change or a named event. One that rfidd does not know is skipped.
void report_event(const Frame& frame, Listener& listener);

/// `epc`, `antenna` and `rssi` of one tag.
Values tag_values(const TagRead& read);
/// `epcs`, `antennas` and `rssi`, with an element for each tag.
Values tag_list_values(const std::vector<TagRead>& reads);

}  // namespace rfidd::nur
