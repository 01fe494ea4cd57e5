#include "drivers/m100/reader_commands.h"

namespace rfidd::m100 {
namespace {

constexpr std::string_view rssi_scan = "the RSSI scan";
constexpr std::string_view jammer_scan = "the jammer scan";
constexpr std::string_view sleep_time = "the sleep time";

Task<Values> scan_channels(Exchange& exchange, const Settings& settings, Code code, std::string_view what) {
    constexpr auto scan_think = 3s;
    const Spectrum spectrum = parse_spectrum(co_await exchange.ask_nice({code}, what, scan_think));
    Values values{{"first-channel", spectrum.first_channel}, {"levels-dbm", spectrum.levels}};
    if (const Region* region = settings.region()) {
        std::vector<std::uint32_t> frequencies(spectrum.levels.size());
        std::ranges::generate(frequencies, [region, channel = std::uint32_t{spectrum.first_channel}]() mutable {
            return region->first_khz + (region->step_khz * channel++);
        });
        values["frequencies"] = frequencies;
    }
    co_return values;
}

Task<Values> set_sleep_time(Exchange& exchange, std::uint8_t minutes) {
    co_await exchange.ask_nice(request::with_byte(Code::SetSleepTime, minutes), sleep_time);
    co_return Values();
}

}  // namespace

std::vector<Command> reader_commands(Exchange& exchange, const Settings& settings) {
    std::vector<Command> commands;
    const auto add = [&](std::string_view what, Command command) {
        if (!exchange.observations().is_lacking(what)) {
            commands.push_back(std::move(command));
        }
    };
    add(rssi_scan,
        {.name = "scan-rssi",
         .help = "Listen for other transmitters on each channel of the region",
         .run = [&](const Command::Call&) { return scan_channels(exchange, settings, Code::ScanRssi, rssi_scan); },
         .permission = Permission::None});
    add(jammer_scan, {.name = "scan-jammers",
                      .help = "Transmit on each channel of the region, and measure what comes back",
                      .run = [&](const Command::Call&) {
                          return scan_channels(exchange, settings, Code::ScanJammers, jammer_scan);
                      }});
    add(sleep_time, {.name = "set-sleep-time",
                     .help = "Set how long the module stays awake when nobody talks to it; this writes its flash",
                     .arguments = {Param::integer("minutes", 0, 30, "min", "0 for never to sleep").required()},
                     .run = [&](const Command::Call& call) {
                         return set_sleep_time(exchange, call.arguments.at("minutes").integer<std::uint8_t>());
                     }});
    return commands;
}

}  // namespace rfidd::m100
