#include <algorithm>

#include "tools/rfidctl/command.h"
#include "tools/rfidctl/json.h"
#include "tools/rfidctl/params.h"
#include "tools/rfidctl/prompt.h"
#include "tools/rfidctl/table.h"

namespace rfidd::ctl {
namespace {

/// The settings that KEY names, or all. Those that every reader has come first.
Value::Rows chosen_settings(Context& context) {
    Value::Rows all = context.call("Config.ListSettings").rows();
    std::ranges::sort(all, {}, [](const Values& row) {
        const std::string key = show(row, "key");
        return std::pair(key.contains('.'), key);
    });
    Value::Rows chosen;
    for (const std::string& key : context.arguments().texts("KEY")) {
        chosen.push_back(require_row(all, "key", key, "setting"));
    }
    return chosen.empty() ? all : chosen;
}

void print_settings(const Value::Rows& rows, const Values& values) {
    Table table({{}, {"", Table::Fit::Wrap}});
    for (const Values& row : rows) {
        if (const Value* value = find(values, show(row, "key"))) {
            const std::string unit = show(row, "unit");
            const std::string suffix = (unit.starts_with('0') ? " x " : " ") + unit;  // As in "2700 x 0.01 dBm".
            table.add({show(row, "key"), show(*value) + (value->is_text() || unit.empty() ? "" : suffix)});
        }
    }
    table.print();
}

void get_settings(Context& context) {
    const Value::Rows rows = chosen_settings(context);
    Values values = context.call("Config.GetSettings").values();
    std::erase_if(values, [&](const auto& entry) { return find_row(rows, "key", entry.first) == nullptr; });
    for (const std::string& key : context.arguments().texts("KEY")) {
        if (!values.contains(key)) {
            throw Error(Errc::NotSupported, "{} does not show the value of {}", context.reader().id(), key);
        }
    }
    if (!context.printed_json(values)) {
        const bool just_one = context.arguments().texts("KEY").size() == 1;
        just_one ? print_line(show(values.begin()->second)) : print_settings(rows, values);
    }
}

void set_settings(Context& context) {
    const Value::Rows rows = chosen_settings(context);
    const Values values = parse_assignments(context.arguments().texts("SETTING"), rows, "setting");
    Values options;
    context.arguments().pass_on("--store", "b", options);
    const Message taken = context.call("Config.SetSettings", {values, options});
    if (!context.printed_json(taken.values())) {
        print_settings(rows, taken.values());
    }
}

void describe_settings(Context& context) {
    const Value::Rows rows = chosen_settings(context);
    if (!context.printed_json(rows)) {
        print_params(rows);
    }
}

void reset_settings(Context& context) {
    context.require("factory-reset", "factory reset");
    const std::string& id = context.reader().id();
    confirm(context.arguments(),
            fmt::format("This resets {} to its factory settings, which may change how it is reached.", id));
    context.call("Config.FactoryReset", {Values()});
    context.report({{"Id", id}}, fmt::format("Reset {}.", id));
}

void export_settings(Context& context) {
    const ReaderInfo& reader = context.reader();
    Values section{{"name", reader.id()}, {"port", reader.text("Port")}, {"driver", reader.text("Driver")}};
    const Message current = context.call("Config.GetSettings");
    Values settings;
    // JSON spells these strings, numbers and lists as TOML does.
    std::vector<std::string> lines{
        fmt::format("# {}, firmware {}", reader.text("Model"), reader.text("FirmwareVersion")), "[[reader]]"};
    for (const char* key : {"name", "port", "driver"}) {
        lines.push_back(fmt::format("{} = {}", key, to_json(section.at(key))));
    }
    const Value::Rows rows = context.call("Config.ListSettings").rows();
    if (const Values* power = find_row(rows, "key", "power-dbm");
        power != nullptr && power->contains("max-power-dbm")) {
        section["max-power-dbm"] = power->at("max-power-dbm");
        lines.push_back("max-power-dbm = " + to_json(section.at("max-power-dbm")));
    }
    lines.insert(lines.end(), {"", "[reader.settings]"});
    for (const Values& row : chosen_settings(context)) {
        const std::string key = show(row, "key");
        if (const Value* value = find(current.values(), key); value != nullptr && row.at("writable").flag()) {
            settings[key] = *value;
            lines.push_back(fmt::format("{} = {}", key, to_json(*value)));
        }
    }
    Values result = section;
    result["settings"] = dictionary(settings);
    if (!context.printed_json(result)) {
        print_lines(lines);
    }
}

}  // namespace

Commands config_commands() {
    const Option keys{"KEY", "", "Only these settings", Option::Times::Any};
    return {{"config",
             "Show, change and export settings",
             {},
             get_settings,
             {{"get", "Show the values that the reader has", {keys}, get_settings},
              {"set",
               "Change settings, and show what the reader took",
               {{"SETTING", "", "KEY=VALUE; for a secret also KEY=@FILE, or KEY", Option::Times::AtLeastOnce},
                {"--store", "", "Also write the reader's flash"}},
               set_settings},
              {"describe", "Explain the settings and their ranges", {keys}, describe_settings},
              {"reset", "Reset the reader to its factory settings", {Option::yes()}, reset_settings},
              {"export", "Print a [[reader]] section for conf.d", {keys}, export_settings}}}};
}

}  // namespace rfidd::ctl
