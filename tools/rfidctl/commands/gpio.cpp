#include "tools/rfidctl/reads.h"
#include "tools/rfidctl/stream.h"

namespace rfidd::ctl {
namespace {

constexpr auto longest_pulse = 1h;

void report_pin(const Context& context, const std::string& pin, bool level, Values facts = {}) {
    facts.insert({{"pin", pin}, {"level", level}});
    context.report(facts, fmt::format("{} {}", pin, level ? "on" : "off"));
}

void get_pins(Context& context) {
    context.require("gpio", "pins");
    const Message levels = context.call("Gpio.GetPins");
    if (!context.printed_json(levels.values())) {
        Table table({{"PIN"}, {"LEVEL"}});
        for (const auto& [pin, level] : levels.values()) {
            table.add({pin, level.flag() ? Table::Cell("on", Style::Good) : "off"});
        }
        table.print();
    }
}

void set_pin(Context& context) {
    const Arguments& arguments = context.arguments();
    const Value level = convert(arguments.text("LEVEL"), "b", "LEVEL");
    Values options;
    if (const auto duration = arguments.duration("--duration", longest_pulse)) {
        options["duration-ms"] = duration->count();
    }
    context.require("gpio", "pins");
    context.call("Gpio.SetPin", {Value(arguments.text("PIN")), level, options});
    report_pin(context, arguments.text("PIN"), level.flag());
}

void watch_pins(Context& context) {
    context.require("gpio", "pins");
    Stream stream(context, {"Gpio.PinChanged"});
    context.call("Gpio.GetPins");  // Inputs that must be polled are polled often from then on.
    tell(fmt::format("Waiting for an input of {} to change. Ctrl-C ends.", context.reader().id()));
    while (const auto change = stream.next()) {
        stream.admit();
        report_pin(context, change->text(0), change->arguments.at(1).flag(),
                   {{"event", "pin"}, {"reader", context.reader().id()}, {"time", wall_time()}});
    }
}

}  // namespace

Commands gpio_commands() {
    return {{"gpio",
             "Read inputs and set outputs",
             {},
             get_pins,
             {{"get", "Show the level of each pin", {}, get_pins},
              {"set",
               "Set an output",
               {Option::required("PIN", "Its name, as 'gpio get' gives it"),
                Option::required("LEVEL", "on or off, 1 or 0"),
                {"--duration", "SECONDS", "Go back after this long"}},
               set_pin},
              {"watch",
               "Print each change of an input",
               {Limit::count_option("changes"), Limit::duration_option()},
               watch_pins}}}};
}

}  // namespace rfidd::ctl
