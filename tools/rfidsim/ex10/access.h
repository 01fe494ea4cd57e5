#pragma once

#include "tools/rfidsim/ex10/protocol.h"
#include "tools/rfidsim/ex10/radio.h"

// The commands for one tag, 1.3.10 to 1.3.13.
namespace rfidsim::ex10 {

Reply read_tag(const Radio& radio, Cursor arguments);
Reply write_tag(const Radio& radio, Cursor arguments);
Reply write_epc(const Radio& radio, Cursor arguments);
Reply kill_tag(const Radio& radio, Cursor arguments);

}  // namespace rfidsim::ex10
