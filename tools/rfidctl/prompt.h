#pragma once

#include "tools/rfidctl/arguments.h"

namespace rfidd::ctl {

/// Returns if --yes was given or the user agrees, and else throws.
void confirm(const Arguments& arguments, std::string_view consequence);

/// Asks without echo. With no terminal it throws, and names `alternative`.
std::string ask_secret(std::string_view what, std::string_view alternative);

/// The one line in a file or pipe; "-" is standard input.
std::string read_secret(const std::string& path);

}  // namespace rfidd::ctl
