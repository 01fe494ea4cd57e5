#include <algorithm>
#include <clocale>
#include <csignal>
#include <cstdlib>

#include "tools/rfidctl/command_line.h"
#include "tools/rfidctl/json.h"
#include "tools/rfidctl/terminal.h"

namespace rfidd::ctl {
namespace {

constexpr int exit_usage = 2;
constexpr int exit_no_tag = 3;

Commands all_commands() {
    Commands all;
    for (const auto group :
         {list_commands,        info_commands,    port_commands,    inventory_commands, watch_commands,
          find_commands,        event_commands,   station_commands, tag_commands,       protect_commands,
          encode_commands,      epc_commands,     config_commands,  gpio_commands,      antenna_commands,
          maintenance_commands, check_commands,   metrics_commands, firmware_commands,  vendor_commands,
          trace_commands,       selftest_commands}) {
        std::ranges::move(group(), std::back_inserter(all));
    }
    return all;
}

int fail_as_usual(const Failure& failure, bool json) {
    if (json) {
        tell(to_json(Values{{"error", failure.name()}, {"message", failure.what()}}));
    } else {
        tell_wrapped(fmt::format("rfidctl: {}", failure.what()));
    }
    if (failure.is(Errc::InvalidArgument)) {
        return exit_usage;
    }
    return failure.is(Errc::NoTag) ? exit_no_tag : EXIT_FAILURE;
}

int run_main(int argc, char** argv) {
    const bool json = std::ranges::count(std::span(argv, argc), std::string_view("--json")) > 0;
    Fail fail = fail_as_usual;
    try {
        if (auto invocation = parse_command_line(all_commands(), argc, argv, fail)) {
            Context context(std::move(invocation->arguments));
            invocation->run(context);
        }
        return EXIT_SUCCESS;
    } catch (const Exit& exit) {
        return exit.status;
    } catch (const OutputClosed&) {
        return EXIT_SUCCESS;
    } catch (const Failure& failure) {
        return fail(failure, json);
    } catch (const Error& error) {
        return fail({std::string(name_of(error.code())), error.what()}, json);
    } catch (const std::exception& error) {
        return fail({"Failed", error.what()}, json);
    }
}

}  // namespace
}  // namespace rfidd::ctl

int main(int argc, char** argv) {  // NOLINT(bugprone-exception-escape): only if reporting an error itself fails
    std::setlocale(LC_CTYPE, "");
    std::signal(SIGPIPE, SIG_IGN);
    return rfidd::ctl::run_main(argc, argv);
}
