#include <spawn.h>
#include <sys/wait.h>

#include <algorithm>
#include <csignal>
#include <filesystem>

#include "base/text.h"
#include "tools/rfidctl/command.h"
#include "tools/rfidctl/interrupt.h"
#include "tools/rfidctl/overview.h"

namespace rfidd::ctl {
namespace {

/// rfidd has another working directory. A symlink stays one: it is the name that lasts.
std::string port_argument(const Context& context) {
    std::string port = context.arguments().text("PORT");
    // An absent adapter is listed as "adapter:…" or "place:…", and is removed by that name.
    const bool is_path = !port.empty() && (!port.contains(':') || std::filesystem::exists(port));
    if (!is_path || port.starts_with('/')) {
        return port;
    }
    const std::filesystem::path path = std::filesystem::absolute(port);
    return std::filesystem::weakly_canonical(path.parent_path()) / path.filename();
}

void list_ports(Context& context) {
    const Message ports = context.bus().call(manager_path, "Manager.ListPorts");
    if (!context.printed_json(ports.rows())) {
        ports.rows().empty() ? tell("rfidd knows no port.") : print_ports(ports.rows());
    }
}

void add_port(Context& context) {
    const Arguments& arguments = context.arguments();
    const std::string port = port_argument(context);
    // The number of a pty goes to some other program next time.
    Values options{{"remember", !arguments.has("--no-remember") && !port.starts_with("/dev/pts/")}};
    for (const char* flag : {"--name", "--driver", "--parity", "--framing"}) {
        arguments.pass_on(flag, "s", options);
    }
    for (const char* flag : {"--baud", "--data-bits", "--stop-bits", "--address"}) {
        arguments.pass_on(flag, "u", options);
    }
    const std::string path = context.bus().call(manager_path, "Manager.AddPort", {Value(port), options}).text();
    std::vector<ReaderInfo> found = context.readers();
    std::erase_if(found, [&](const ReaderInfo& reader) { return reader.path != path; });
    if (found.empty()) {
        throw Error(Errc::Gone, "a reader was found on {}, but has gone away", printable(port));
    }
    if (!context.printed_json(found.front().properties)) {
        print_readers(context.bus(), found);
    }
}

void remove_port(Context& context) {
    const std::string port = port_argument(context);
    context.bus().call(manager_path, "Manager.RemovePort", {Value(port)});
    context.report({{"port", port}}, fmt::format("Removed {}.", printable(port)));
}

void run_borrower(Value::Texts words) {
    std::vector<char*> argv;
    std::ranges::transform(words, std::back_inserter(argv), [](std::string& word) { return word.data(); });
    argv.push_back(nullptr);
    std::signal(SIGPIPE, SIG_DFL);  // An ignored signal would stay ignored in the child.
    pid_t child = 0;
    if (const int problem = ::posix_spawnp(&child, argv[0], nullptr, nullptr, argv.data(), environ); problem != 0) {
        throw Failure("Failed", fmt::format("cannot run {}: {}", quote(words[0]), describe_errno(problem)));
    }
    int status = 0;
    while (::waitpid(child, &status, 0) < 0 && errno == EINTR) {
        if (interruption() != SIGINT) {  // The terminal has sent that one to the child too.
            ::kill(child, interruption());
        }
    }
    if (status != 0) {
        throw Failure("Failed", WIFEXITED(status)
                                    ? fmt::format("{} ended with status {}", quote(words[0]), WEXITSTATUS(status))
                                    : fmt::format("{} was ended by signal {}", quote(words[0]), WTERMSIG(status)));
    }
}

void lend_port(Context& context) {
    const std::string port = port_argument(context);
    Bus& bus = context.bus();
    bus.subscribe(manager_path, "ObjectManager.InterfacesRemoved");
    bus.call(manager_path, "Manager.InhibitPort", {Value(port)});
    catch_interrupts();
    if (context.arguments().has("PROGRAM")) {
        run_borrower(context.arguments().texts("PROGRAM"));
    } else {
        context.report({{"port", port}, {"state", "inhibited"}},
                       fmt::format("{} is free for another program. Ctrl-C gives it back.", printable(port)));
        while (interruption() == 0) {
            if (!bus.take_signal()) {
                bus.sleep(never);
            }
        }
    }
    bus.call(manager_path, "Manager.UninhibitPort", {Value(port)});
}

}  // namespace

Commands port_commands() {
    const Option port = Option::required("PORT", "A tty, or tcp://HOST:PORT");
    return {{"port",
             "List, add, remove and lend ports",
             {},
             list_ports,
             {{"list", "List the ports, and what rfidd made of each", {}, list_ports},
              {"add",
               "Look for a reader on a port, and remember it",
               {port,
                {"--name", "ID", "Give the reader this ID"},
                {"--driver", "NAME", "Try only this family"},
                {"--baud", "N", "Try only this speed"},
                {"--parity", "PARITY", "Try only none, even or odd"},
                {"--data-bits", "N", "7 or 8"},
                {"--stop-bits", "N", "1 or 2"},
                {"--address", "N", "The reader's bus address"},
                {"--framing", "NAME", "Try only this framing, in a family that has several"},
                {"--no-remember", "", "Forget the port when rfidd stops"}},
               add_port},
              {"remove", "Let go of a port and forget it", {port}, remove_port},
              {"lend",
               "Free a port for another program",
               {port, {"PROGRAM", "", "After --, what to run. Without it, until Ctrl-C", Option::Times::Any}},
               lend_port}}}};
}

}  // namespace rfidd::ctl
