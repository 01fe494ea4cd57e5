#pragma once

#include "tools/rfidctl/command.h"

namespace rfidd::ctl {

struct Invocation {
    void (*run)(Context&) = nullptr;
    Arguments arguments;
};

/// Nothing if help or the version was asked for, and has been printed. Throws a usage error. Either way, `fail`
/// has been replaced if the command has its own.
std::optional<Invocation> parse_command_line(const Commands& commands, int argc, char** argv, Fail& fail);

}  // namespace rfidd::ctl
