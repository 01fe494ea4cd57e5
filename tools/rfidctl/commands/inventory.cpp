#include <algorithm>

#include "tools/rfidctl/reads.h"

namespace rfidd::ctl {
namespace {

/// The strongest come first: that is the tag on the antenna.
void print_tags(const Context& context, Value::Rows tags) {
    std::ranges::sort(tags, std::greater(), [](const Values& tag) { return value_or(tag, "rssi", 0.0).real(); });
    if (wants_csv(context)) {
        std::vector<std::string> lines{csv_heading()};
        std::ranges::transform(tags, std::back_inserter(lines), csv_line);
        print_lines(lines);
    } else if (!context.printed_json(tags)) {
        TagTable table(Screen::current());
        for (const Values& tag : tags) {
            table.add_tag(tag);
        }
        table.print();
    }
}

void scan(Context& context) {
    const Arguments& arguments = context.arguments();
    wants_csv(context);
    Values options;
    if (const auto duration = arguments.duration("--duration")) {
        options["duration-ms"] = duration->count();
    }
    if (arguments.has("--mask")) {
        options["masks"] = arguments.texts("--mask");
    }
    arguments.pass_on("--antennas", "aq", options);
    arguments.pass_on("--epc-prefix", "s", options);
    arguments.pass_on("--min-rssi", "d", options);
    arguments.pass_on("--tid", "b", options);
    const Message found = context.call("Inventory.Scan", {options});
    print_tags(context, found.rows());
    if (found.rows().empty()) {
        if (options.contains("epc-prefix") || options.contains("masks") || options.contains("min-rssi")) {
            throw Error(Errc::NoTag, "no tag that passes the filters was found; scan without them, or for longer");
        }
        throw Error(Errc::NoTag, "no tag was found; hold one closer, or check the antenna and power-dbm");
    }
}

void show_present(Context& context) {
    const Message present = context.call("Inventory.GetPresent");
    const bool running = context.reader().properties.at("Running").flag();
    if (!context.printed_json(
            Values{{"Running", running}, {"sequence", present.integer(0)}, {"tags", present.rows(1)}})) {
        print_line(running ? fmt::format("The inventory is running, with {} in the field.",
                                         counted(present.rows(1).size(), "tag"))
                           : "No inventory is running.");
        print_tags(context, present.rows(1));
    }
}

void start_detached(Context& context) {
    context.call("Inventory.Start", {Values{{"detach", true}}});
    context.report({{"Running", true}}, fmt::format("The inventory runs until: {} inventory stop", context.program()));
}

void stop_detached(Context& context) {
    context.call("Inventory.StopDetached");
    const bool running =
        context.call("Properties.Get", {Value("org.rfidd1.Inventory"), Value("Running")}).arguments.at(0).flag();
    context.report({{"Running", running}}, running ? "The inventory goes on: a client or the configuration wants it."
                                                   : "The inventory has stopped.");
}

}  // namespace

Commands inventory_commands() {
    return {
        {"scan",
         "Look for tags once",
         {{"--duration", "SECONDS", "How long to look; by default 0.5"},
          {"--antennas", "LIST", "Only these antennas, such as 1,2"},
          {"--epc-prefix", "HEX", "Only tags whose EPC starts like this"},
          {"--min-rssi", "DBM", "Only reads at least this strong"},
          {"--mask", "MASK", "Only tags that match BANK:BIT:HEX[/BITS]", Option::Times::Any},
          {"--tid", "", "Also read each tag's TID"},
          csv_option()},
         scan},
        {"inventory",
         "Keep a reader reading in the background",
         {},
         show_present,
         {{"status", "Show whether it runs, and the tags in the field", {}, show_present},
          {"start", "Start an inventory that outlives this command", {}, start_detached},
          {"stop", "End that inventory", {}, stop_detached}}},
    };
}

}  // namespace rfidd::ctl
