#include <algorithm>

#include "tools/rfidctl/command.h"
#include "tools/rfidctl/table.h"

namespace rfidd::ctl {
namespace {

/// Adds what rfidd knows to the reader's own warnings, and prints them all.
void print_warnings(Context& context, const Value::Rows& faults, Value::Texts& warnings) {
    if (const ReaderInfo& reader = context.reader(); reader.text("State") != "ready") {
        warnings.push_back(
            fmt::format("the reader's state is {}: {}", reader.text("State"), reader.text("StateReason")));
    }
    for (const Values& fault : faults) {
        if (const std::string message = show(fault, "message"); std::ranges::count(warnings, message) == 0) {
            warnings.push_back(message);
        }
    }
    const Screen screen = Screen::current();
    for (const std::string& warning : warnings) {
        for (const std::string& line : wrap("Warning: " + warning, screen.columns)) {
            print_line(screen.paint(line, Style::Warning));
        }
    }
}

void show_health(Context& context) {
    // First, since the answer brings the faults up to date.
    Values health = context.can("health") ? context.call("Diagnostics.GetHealth").values() : Values();
    const Value::Rows faults = context.call("Reader.GetFaults").rows();
    Value::Texts warnings = value_or(health, "warnings", Value::Texts()).texts();
    if (!context.wants_json()) {
        print_warnings(context, faults, warnings);
    }
    context.require("health", "health report");
    if (context.wants_json()) {
        const ReaderInfo& reader = context.reader();
        health.insert(
            {{"faults", faults}, {"State", reader.text("State")}, {"StateReason", reader.text("StateReason")}});
        context.printed_json(health);
        return;
    }
    if (warnings.empty()) {
        print_line(Screen::current().paint("No warnings.", Style::Good));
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
