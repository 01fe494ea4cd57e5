#include "tools/rfidctl/params.h"
#include "tools/rfidctl/prompt.h"
#include "tools/rfidctl/stream.h"
#include "tools/rfidctl/table.h"

namespace rfidd::ctl {
namespace {

void list_vendor_commands(const Context& context, const Value::Rows& commands) {
    if (context.printed_json(commands)) {
        return;
    }
    Table table({{"COMMAND"}, {"NEEDS", Table::Fit::Left, 1}, {"DOES", Table::Fit::Wrap}});
    for (const Values& command : commands) {
        const std::string permission = show(command, "permission");
        table.add({show(command, "name"), permission == "none" ? "" : permission, show(command, "help")});
    }
    table.print();
}

void describe_vendor_command(const Context& context, const Values& command) {
    if (!context.printed_json(command)) {
        print_lines(wrap(show(command, "name") + ": " + show(command, "help"), Screen::current().columns));
        const Value::Rows& arguments = rows_of(command.at("arguments"));
        print_line(arguments.empty() ? "It takes no arguments." : "");
        print_params(arguments);
    }
}

void run_vendor_command(Context& context, const Values& command) {
    const std::string name = show(command, "name");
    const Value::Rows& params = rows_of(command.at("arguments"));
    const Values arguments = parse_assignments(context.arguments().texts("ARGUMENT"), params, "argument");
    if (arguments.contains("epc") && show(arguments, "epc").empty()) {
        throw misuse("epc is empty; for the only tag in the field, leave it out");
    }
    if (show(command, "permission").contains("destroy")) {
        confirm(context.arguments(),
                fmt::format("{}: {}.\nIt may do what can never be undone.", name, show(command, "help")));
    }
    const Message results = context.call("Vendor.RunCommand", {Value(name), arguments});
    if (!context.printed_json(results.values())) {
        results.values().empty() ? print_line("Done.") : print_values(results.values());
    }
}

void watch_vendor_events(Context& context) {
    Stream stream(context, {"Vendor.Event"});
    tell(fmt::format("Waiting for events of {}. Ctrl-C ends.", context.reader().id()));
    while (const auto event = stream.next()) {
        stream.admit();
        context.report({{"name", event->text(0)}, {"values", event->arguments.at(1)}},
                       event->text(0) + " " + show_pairs(event->values(1)));
    }
}

void vendor(Context& context) {
    const Arguments& arguments = context.arguments();
    if (arguments.has("--watch") && arguments.has("NAME")) {
        throw misuse("give --watch or a command, not both");
    }
    if (!arguments.has("--watch") && (arguments.has("--count") || arguments.has("--duration"))) {
        throw misuse("--count and --duration go with --watch; a command's arguments are KEY=VALUE");
    }
    context.require("vendor", "vendor commands");
    if (arguments.has("--watch")) {
        return watch_vendor_events(context);
    }
    const Message commands = context.call("Vendor.ListCommands");
    if (!arguments.has("NAME")) {
        return list_vendor_commands(context, commands.rows());
    }
    const Values& command = require_row(commands.rows(), "name", arguments.text("NAME"), "command");
    arguments.has("--describe") ? describe_vendor_command(context, command) : run_vendor_command(context, command);
}

}  // namespace

Commands vendor_commands() {
    return {{"vendor",
             "List and run the commands of the reader's maker",
             {{"NAME", "", "The command. Without it, list them"},
              {"ARGUMENT", "", "KEY=VALUE; for a secret also KEY=@FILE, or KEY", Option::Times::Any},
              {"--describe", "", "Explain the command instead of running it"},
              Option::yes(),
              {"--watch", "", "Print the events that only this family has"},
              Limit::count_option("events"),
              Limit::duration_option()},
             vendor}};
}

}  // namespace rfidd::ctl
