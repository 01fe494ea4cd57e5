#include "base/text.h"
#include "drivers/nur/commands.h"
#include "drivers/nur/setting_rows.h"
#include "drivers/nur/wire/event.h"
#include "drivers/nur/wire/radio.h"

namespace rfidd::nur {
namespace {

constexpr Patience tuning_patience{20s};

std::vector<std::string> target_names() {
    return {"A", "B", "AB"};
}

std::vector<Antenna> chosen_antenna(const Command::Call& call) {
    const Value* antenna = find(call.arguments, "antenna");
    return antenna != nullptr ? std::vector{antenna->integer<Antenna>()} : std::vector<Antenna>();
}

Task<Values> run_reader_info(Module& module, const Command::Call& /*call*/) {
    const Hardware& hardware = module.hardware();
    Values values{{"name", hardware.info.name},
                  {"serial", hardware.info.serial},
                  {"alternative-serial", hardware.info.alternative_serial},
                  {"fcc-id", hardware.info.fcc_id},
                  {"hardware", hardware.info.hardware},
                  {"firmware", hardware.info.version.text()},
                  {"tag-buffer", hardware.features.tag_buffer}};
    if (hardware.firmware) {
        values["module"] = join(hardware.firmware->modules, ",");
    }
    if (const auto versions = co_await module.ask_nicely({Op::GetVersions}, parse_versions)) {
        values["boot-loader"] = versions->other.text();
    }
    co_return values;
}

Task<Values> run_region_info(Module& module, const Command::Call& call) {
    Request request{Op::GetRegion};
    if (const Value* name = find(call.arguments, "region")) {
        request.data = {region_number(module.hardware(), name->text())};
    }
    const Region region = co_await module.exchange().query(request, parse_region);
    co_return Values{{"number", region.id},
                     {"name", region.name},
                     {"frequencies", region.channels_khz},
                     {"channel-ms", region.channel_ms}};
}

Task<Values> run_antenna_map(Module& module, const Command::Call& /*call*/) {
    std::vector<Antenna> antennas;
    Value::Texts names;
    for (const AntennaName& antenna : co_await module.exchange().query({Op::GetAntennaMap}, parse_antenna_map)) {
        antennas.push_back(static_cast<Antenna>(antenna.id + 1));
        names.push_back(antenna.name);
    }
    co_return Values{{"antennas", antennas}, {"names", names}};
}

Task<Values> run_beep(Module& module, const Command::Call& call) {
    const Request request = beep(integer_or(call, "frequency", 1000U), integer_or(call, "duration-ms", 200U),
                                 integer_or<std::uint8_t>(call, "duty", 50));
    co_await module.exchange().call(request, {3s});
    co_return Values();
}

Task<Values> run_sensors(Module& module, const Command::Call& /*call*/) {
    const std::vector<std::string> names = action_names();
    Values values;
    for (const auto& [sensor, action] : co_await module.exchange().query({Op::Sensors}, parse_sensors)) {
        if (sensor <= light_sensor && std::to_underlying(action) < names.size()) {
            values[sensor == tap_sensor ? "tap" : "light"] = names[std::to_underlying(action)];
        }
    }
    co_return values;
}

Task<Values> run_scan_single(Module& module, const Command::Call& call) {
    const Request request = scan_single(integer_or<std::uint16_t>(call, "timeout-ms", 100));
    co_return tag_values(parse_single_tag(co_await module.call_on(chosen_antenna(call), request, tag_patience)));
}

Task<Values> run_reset_to_target(Module& module, const Command::Call& call) {
    const bool to_a = value_or(call.arguments, "target", "A").text() == "A";
    co_await module.exchange().call(reset_to_target(integer_or<std::uint8_t>(call, "session", 0), to_a), tag_patience);
    co_return Values();
}

/// `FLAG:ACTION:MASK`.
Filter parse_filter(std::string_view text) {
    static constexpr auto flags = std::to_array<std::string_view>({"s0", "s1", "s2", "s3", "sl"});
    const auto flag =
        std::ranges::find_if(flags, [&](auto name) { return equal_ignoring_case(name, text.substr(0, 2)); });
    if (flag == flags.end() || text.size() < 5 || text[2] != ':' || text[3] < '0' || text[3] > '7' || text[4] != ':') {
        throw Error(Errc::InvalidArgument, "filter {} is not FLAG:ACTION:MASK, such as sl:0:epc:32:3034", quote(text));
    }
    return {static_cast<std::uint8_t>(flag - flags.begin()), static_cast<std::uint8_t>(text[3] - '0'),
            Mask::parse(text.substr(5))};
}

Task<Values> run_extended_inventory(Module& module, const Command::Call& call) {
    Search search{.q = integer_or<std::uint8_t>(call, "q", 0),
                  .session = integer_or<std::uint8_t>(call, "session", 0),
                  .rounds = integer_or<std::uint8_t>(call, "rounds", 0),
                  .target = index_in(target_names(), value_or(call.arguments, "target", "A"))};
    const Value filters = value_or(call.arguments, "filters", Value::Texts());
    if (filters.texts().size() > most_filters) {
        throw Error(Errc::InvalidArgument, "the reader takes at most {} filters", most_filters);
    }
    std::ranges::transform(filters.texts(), std::back_inserter(search.filters), parse_filter);
    const std::string select = value_or(call.arguments, "select", "all").text();
    search.selection = select == "sl"       ? Selection::Selected
                       : select == "not-sl" ? Selection::NotSelected
                                            : Selection::All;

    const SearchResult result = co_await module.run_search(search);
    Values values = tag_list_values(result.tags);
    values.insert({{"rounds", result.counts.rounds}, {"collisions", result.counts.collisions}, {"q", result.counts.q}});
    co_return values;
}

/// Lets a continuous command run for a time. Its notifications go out as events.
Task<> run_for(Module& module, Request start, Duration duration) {
    co_await module.exchange().call(std::move(start), tag_patience);
    co_await module.exchange().link().pause(duration);
    co_await module.stop();
}

/// The reply's data, or nothing if no tag answered.
Task<std::optional<Bytes>> call_for_any_tag(Exchange& exchange, Request request) {
    Reply reply = co_await exchange.ask(request, tag_patience);
    if (reply.status == Status::Ok) {
        co_return std::move(reply.data);
    }
    if (const Error error = failure_of(request, reply); error.code() != Errc::NoTag) {
        throw Error(error);
    }
    co_return std::nullopt;
}

Task<Values> run_trace(Module& module, const Command::Call& call) {
    const Mask mask = Mask::parse(call.arguments.at("mask").text());
    if (const int ms = integer_or(call, "duration-ms", 0); ms > 0) {
        co_await run_for(module, trace(mask, true), std::chrono::milliseconds(ms));
    }
    const auto data = co_await call_for_any_tag(module.exchange(), trace(mask, false));
    if (!data) {
        co_return Values{{"seen", false}};
    }
    const TagRead read = parse_traced_tag(*data);
    co_return Values{{"seen", true}, {"antenna", *read.antenna}, {"rssi", *read.rssi}};
}

Task<Values> run_eas_alarm(Module& module, const Command::Call& call) {
    if (const int ms = integer_or(call, "duration-ms", 0); ms > 0) {
        co_await run_for(module, {Op::NxpEasStream, {1}}, std::chrono::milliseconds(ms));
    }
    co_return Values{{"alarm", (co_await call_for_any_tag(module.exchange(), {Op::NxpEasAlarm})).has_value()}};
}

Task<Values> run_reflected_power(Module& module, const Command::Call& call) {
    std::vector<std::uint32_t> khz;
    if (const Value* frequency = find(call.arguments, "frequency")) {
        khz.push_back(frequency->integer<std::uint32_t>());
    }
    const Value::Reals dbm = co_await reflected_power(module, integer_or<Antenna>(call, "antenna", 1), khz);
    co_return Values{{"reflected-dbm", dbm.front()}};
}

Task<Values> run_tune(Module& module, const Command::Call& call) {
    const auto antenna = integer_or<Antenna>(call, "antenna", 1);
    const Request request = tune_antenna(antenna, flag_of(call, "wide"), flag_of(call, "store"));
    const Bytes bands = co_await module.call_on({antenna}, request, tuning_patience);
    co_return Values{{"frequencies", std::vector(tuning_bands_khz.begin(), tuning_bands_khz.end())},
                     {"reflected-dbm", parse_tuning(bands)}};
}

Task<> measure_each(Exchange& exchange, std::vector<std::uint32_t> khz, Value::Reals& dbm) {
    if (khz.empty()) {
        dbm.push_back(co_await exchange.query(measure_reflection(std::nullopt), parse_reflection));
    }
    for (const std::uint32_t frequency : khz) {
        dbm.push_back(co_await exchange.query(measure_reflection(frequency), parse_reflection));
    }
}

/// No source says at which power the reader measures and tunes.
bool at_unknown_power(const Values& /*arguments*/) {
    return true;
}

std::vector<Command> search_commands(Module& module) {
    const auto session = [] { return Param::integer("session", 0, 3, "", "Gen2 session; 0 unless given"); };
    const auto duration = [](std::string help) {
        return Param::integer("duration-ms", 0, 10000, "ms", std::move(help));
    };
    return {
        {"scan-single",
         "Reads the one tag in the field",
         {Param::integer("timeout-ms", 50, 500, "ms", "How long to look; 100 unless given"),
          Param::antenna(module.hardware().antennas, "Look on this antenna only")},
         bound(run_scan_single, module),
         Permission::None},
        {"reset-to-target",
         "Sets the inventoried flag of every tag in one session",
         {session(), Param::choice("target", {"A", "B"}, "The flag's new state; A unless given")},
         bound(run_reset_to_target, module),
         Permission::None},
        {"extended-inventory",
         "Runs one inventory with its own Gen2 parameters and Select commands",
         {Param::integer("q", 0, 15, "", "Gen2 Q; 0, the default, is automatic"), session(),
          Param::integer("rounds", 0, 10, "", "Gen2 rounds; 0, the default, is automatic"),
          Param::choice("target", target_names(), "The inventoried flag of the tags that answer; A unless given"),
          Param::choice("select", {"all", "sl", "not-sl"}, "The SL flag of the tags that answer; all unless given"),
          Param::texts("filters", "Up to 8 of FLAG:ACTION:MASK, with s0 to s3 or sl, and Gen2's action 0 to 7")},
         bound(run_extended_inventory, module),
         Permission::None},
        {"trace-tag",
         "Gives the signal strength of the tag that matches a mask, for homing in on it",
         {Param::text("mask", 200, "BANK:BIT:HEX[/BITS], such as epc:32:3034").required(),
          duration("First send the event trace at each sighting, for this long")},
         bound(run_trace, module),
         Permission::None},
        {"nxp-eas-alarm",
         "Tells whether an NXP tag with its EAS bit set is in the field",
         {duration("First send the event eas-alarm at each alarm, for this long")},
         bound(run_eas_alarm, module),
         Permission::None},
    };
}

}  // namespace

Task<Value::Reals> reflected_power(Module& module, Antenna antenna, std::vector<std::uint32_t> khz) {
    Value::Reals dbm;
    co_await module.with({antenna}, {}, measure_each(module.exchange(), std::move(khz), dbm));
    co_return dbm;
}

std::vector<Command> reader_commands(Module& module) {
    const Hardware& hardware = module.hardware();
    const Param antenna = Param::antenna(hardware.antennas, "1 unless given");
    std::vector<Command> rows = search_commands(module);
    rows.push_back(
        {"reader-info", "Gives the reader's names and versions", {}, bound(run_reader_info, module), Permission::None});
    rows.push_back({"region-info",
                    "Gives a region's channels",
                    {Param::choice("region", region_names(hardware), "The present one unless given")},
                    bound(run_region_info, module),
                    Permission::None});
    rows.push_back({"reflected-power",
                    "Measures what an antenna reflects at one frequency, which may lie outside the region",
                    {antenna, Param::integer("frequency", 840000, 960000, "kHz", "The reader's choice unless given")},
                    bound(run_reflected_power, module),
                    Permission::Manage});
    rows.back().may_raise_power = at_unknown_power;
    if (hardware.features.has(Feature::Tuning)) {
        rows.push_back({"tune-antenna",
                        "Tunes an antenna in every band, transmitting from 850 to 950 MHz",
                        {antenna, Param::flag("wide", "Search the whole range, which is slow"),
                         Param::flag("store", "Keep the result in flash")},
                        bound(run_tune, module),
                        Permission::Manage});
        rows.back().may_raise_power = at_unknown_power;
    }
    if (hardware.features.has(Feature::AntennaMap)) {
        rows.push_back(
            {"antenna-map", "Gives the antennas' names", {}, bound(run_antenna_map, module), Permission::None});
    }
    const bool has_sensors = hardware.has_sensor(tap_sensor) || hardware.has_sensor(light_sensor);
    if (has_sensors) {
        rows.push_back({"sensors",
                        "Gives what each sensor does; the settings nur.tap-sensor and nur.light-sensor change it",
                        {},
                        bound(run_sensors, module),
                        Permission::None});
    }
    if (hardware.features.has(Feature::Beeper) || has_sensors || hardware.pins > 0) {
        rows.push_back({"beep",
                        "Sounds the beeper, or the pin whose mode is beeper",
                        {Param::integer("frequency", 500, 3000, "Hz", "1000 unless given"),
                         Param::integer("duration-ms", 20, 1000, "ms", "200 unless given"),
                         Param::integer("duty", 5, 95, "%", "50 unless given")},
                        bound(run_beep, module),
                        Permission::None});
    }
    return rows;
}

}  // namespace rfidd::nur
