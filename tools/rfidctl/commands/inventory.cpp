#include <algorithm>

#include "tools/rfidctl/reads.h"

namespace rfidd::ctl {
namespace {

constexpr auto longest_scan = 20s;
constexpr auto usual_scan = 500ms;
constexpr auto quiet_for_all = 2000ms;

/// The strongest come first: that is the tag on the antenna.
void print_tags(const Context& context, Value::Rows tags) {
    std::ranges::sort(tags, std::greater(), [](const Values& tag) { return value_or(tag, "rssi", 0.0).real(); });
    if (context.arguments().has("--text")) {
        std::ranges::for_each(tags, add_text);
    }
    if (wants_csv(context)) {
        std::vector<std::string> lines{csv_heading(context.arguments())};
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

/// The time of a tag is that of its last read, so only a tag that was read once shows when it came.
bool has_newcomer(const Value::Rows& tags, std::int64_t since) {
    return std::ranges::any_of(tags, [since](const Values& tag) {
        return tag.at("count").integer() == 1 && tag.at("time").integer() >= since;
    });
}

/// Only a reader with Select, which choosing by TID takes too, can wake the tags for a scan.
bool session_hides_tags(Context& context) {
    if (std::ranges::count(context.reader().properties.at("Capabilities").texts(), "choose-by-tid") > 0) {
        return false;
    }
    const Values settings = context.call("Config.GetSettings").values();
    return value_or(settings, "session", 0).integer() != 0;
}

void scan(Context& context) {
    const Arguments& arguments = context.arguments();
    wants_csv(context);
    const bool all = arguments.has("--all");
    const auto duration = arguments.duration("--duration", longest_scan).value_or(all ? longest_scan : usual_scan);
    Values options = filters_from(arguments);
    options["duration-ms"] = duration.count();
    if (all) {
        options["quiet-ms"] = quiet_for_all.count();
    }
    if (arguments.has("--mask")) {
        options["masks"] = arguments.texts("--mask");
    }
    arguments.pass_on("--tid", "b", options);
    context.reader();  // Before the clock is read.
    const std::int64_t last_stretch = wall_time() + ((duration - std::min(duration / 2, quiet_for_all)) / 1us);
    const Message found = context.call("Inventory.Scan", {options});
    print_tags(context, found.rows());
    if (has_newcomer(found.rows(), last_stretch) && !context.wants_json()) {
        tell(fmt::format("rfidctl: new tags were still coming at the end; {}",
                         all ? "for longer, use watch" : "--all goes on until none does"));
    }
    if (found.rows().empty()) {
        if (options.contains("epc-prefix") || options.contains("masks") || options.contains("min-rssi")) {
            throw Error(Errc::NoTag, "no tag that passes the filters was found; scan without them, or for longer");
        }
        if (session_hides_tags(context)) {
            throw Error(Errc::NoTag,
                        "no tag was found, but this reader's session keeps a tag quiet once it has been read; to see "
                        "all: rfidctl config set session=0 target=A");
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
        {"scan", "Look for tags once",
         with_filter_options({{"--duration", "SECONDS", "How long to look; by default 0.5, at most 20"},
                              {"--all", "", "Go on until no new tag has come for 2 seconds"},
                              {"--tid", "", "Also read each tag's TID"},
                              epc_text_option(),
                              csv_option(),
                              {"--mask", "MASK", "Only tags that match BANK:BIT:HEX[/BITS]", Option::Times::Any}}),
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
