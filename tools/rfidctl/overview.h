#pragma once

// The tables of readers and ports, which `list` and `port` share.

#include "tools/rfidctl/context.h"
#include "tools/rfidctl/terminal.h"

namespace rfidd::ctl {

Style state_style(std::string_view state);
/// With the faults that each has at present. Some may be absent.
void print_readers(Bus& bus, const std::vector<ReaderInfo>& readers);
void print_ports(const Value::Rows& ports);

}  // namespace rfidd::ctl
