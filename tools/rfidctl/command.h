#pragma once

#include "tools/rfidctl/context.h"

namespace rfidd::ctl {

/// A flag, if its name starts with dashes; else a positional argument.
struct Option {
    enum class Times { Optional, LastCounts, Once, Any, AtLeastOnce };

    std::string name;
    std::string value;  ///< What --help calls a flag's value. Empty if it takes none.
    std::string help;
    Times times = Times::Optional;
    std::string alias;  ///< Another spelling of a flag with a value. --help shows it only if it is a single letter.

    static Option required(std::string name, std::string help) {
        return {std::move(name), "", std::move(help), Times::Once};
    }
    static Option yes() { return {"--yes", "", "Do not ask first"}; }
};

/// Reports a failure, and gives the exit status.
using Fail = int (*)(const Failure&, bool json);

/// One row of the command line, from which parsing and --help follow.
struct Command {
    std::string name;
    std::string help;
    std::vector<Option> options;
    void (*run)(Context&) = nullptr;  ///< For one with subcommands, what it does when none is named.
    std::vector<Command> subcommands;
    Fail fail = nullptr;  ///< For one that reports its failures in a way of its own, usage errors included.
};

using Commands = std::vector<Command>;

// One for each file in commands/.
Commands list_commands();
Commands info_commands();
Commands port_commands();
Commands inventory_commands();
Commands watch_commands();
Commands find_commands();
Commands event_commands();
Commands station_commands();
Commands tag_commands();
Commands protect_commands();
Commands encode_commands();
Commands epc_commands();
Commands config_commands();
Commands gpio_commands();
Commands antenna_commands();
Commands maintenance_commands();
Commands check_commands();
Commands metrics_commands();
Commands firmware_commands();
Commands vendor_commands();
Commands trace_commands();
Commands selftest_commands();

}  // namespace rfidd::ctl
