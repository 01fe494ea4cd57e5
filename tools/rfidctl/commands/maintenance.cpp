#include "tools/rfidctl/command.h"
#include "tools/rfidctl/table.h"

namespace rfidd::ctl {
namespace {

void show_health(Context& context) {
    context.require("health", "health report");
    Values health = context.call("Diagnostics.GetHealth").values();
    if (context.printed_json(health)) {
        return;
    }
    const Value::Texts warnings = value_or(health, "warnings", Value::Texts()).texts();
    const Screen screen = Screen::current();
    for (const std::string& warning : warnings) {
        print_line(screen.paint("Warning: " + warning, Style::Warning));
    }
    if (warnings.empty()) {
        print_line(screen.paint("No warnings.", Style::Good));
    }
    health.erase("warnings");
    print_values(health);
}

void show_statistics(Context& context) {
    const Message counters = context.call("Reader.GetStatistics");
    if (!context.printed_json(counters.values())) {
        print_values(counters.values());
    }
}

void reboot_reader(Context& context) {
    context.call("Reader.Reboot");
    const std::string& id = context.reader().id();
    context.report({{"Id", id}}, fmt::format("Rebooted {}.", id));
}

void revoke_exclusive_use(Context& context) {
    context.call("Reader.Revoke");
    const std::string& id = context.reader().id();
    context.report({{"Id", id}}, fmt::format("No program has {} to itself now.", id));
}

}  // namespace

Commands maintenance_commands() {
    return {{"health", "Show the reader's warnings and temperatures", {}, show_health},
            {"statistics", "Show counts of reads and of trouble on the line", {}, show_statistics},
            {"reboot", "Restart the reader, and restore its settings", {}, reboot_reader},
            {"revoke", "End a program's exclusive use of the reader", {}, revoke_exclusive_use}};
}

}  // namespace rfidd::ctl
