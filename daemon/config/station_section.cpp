#include "daemon/config/station_section.h"

#include <charconv>

#include "base/text.h"
#include "daemon/config/reader_id.h"
#include "daemon/stations/cycle.h"
#include "drivers/families.h"

namespace rfidd {
namespace {

constexpr std::int64_t day_ms = 86'400'000;
constexpr auto default_pulse = 500ms;

Param pin_param(std::string name) {
    return Param::text(std::move(name), 2 * longest_id, "READER:PIN");
}

Param milliseconds_param(std::string name, std::int64_t least, std::int64_t most) {
    return Param::integer(std::move(name), least, most, "ms", "A time");
}

std::optional<Duration> duration_in(const Values& values, std::string_view key) {
    const Value* value = find(values, key);
    return value != nullptr ? std::optional<Duration>(std::chrono::milliseconds(value->integer())) : std::nullopt;
}

StationPlan::Source parse_source(const std::string& text, Side side) {
    const std::size_t colon = text.find(':');
    StationPlan::Source source{.reader = text.substr(0, colon), .side = side};
    if (colon != std::string::npos) {
        const std::string_view digits = std::string_view(text).substr(colon + 1);
        const auto [end, error] = std::from_chars(digits.begin(), digits.end(), source.antenna.emplace());
        if (error != std::errc() || end != digits.end()) {
            throw Error(Errc::InvalidArgument, R"({} is neither a reader, as "left", nor an antenna, as "left:2")",
                        quote(text));
        }
    }
    return source;
}

Antenna last_antenna_of(std::span<const Family> candidates) {
    Antenna last = 1;
    for (const Family& family : candidates) {
        for (const Setting& row : family.settings()) {
            last = row.param.name == "antennas" ? std::max(last, static_cast<Antenna>(row.param.max)) : last;
        }
    }
    return last;
}

/// Fills a plan in, and notes where each reader, antenna and pin was named.
class StationSection {
public:
    StationSection(const TomlTable& table, StationPlan& plan) : table_(table), plan_(plan) {}

    void read_sources(const Values& values) {
        const bool has_sides = values.contains("outside") || values.contains("inside");
        table_.at_this_table([&] {
            if (has_sides == values.contains("antennas") || values.contains("outside") != values.contains("inside")) {
                throw Error(Errc::InvalidArgument, "a [[station]] needs either 'antennas', or 'outside' and 'inside'");
            }
        });
        for (const auto& [key, side] :
             {std::pair("antennas", Side::Neither), {"outside", Side::Outside}, {"inside", Side::Inside}}) {
            if (const Value* list = find(values, key)) {
                table_.at_key(key, [&] { add_sources(key, list->texts(), side); });
            }
        }
    }

    void read_start() {
        const TomlTable table = table_.table("start");
        const Values values = table.values(std::array{pin_param("pin"), Param::flag("level", "The level that starts"),
                                                      milliseconds_param("every-ms", 10, day_ms),
                                                      Param::flag("tag", "A new tag starts a cycle")});
        plan_.start = {edge_in(table, values), duration_in(values, "every-ms"), value_or(values, "tag", false).flag()};
    }

    void read_stop() {
        const TomlTable table = table_.table("stop");
        const Values values = table.values(std::array{milliseconds_param("quiet-ms", 1, day_ms),
                                                      milliseconds_param("after-ms", 1, day_ms),
                                                      Param::integer("count", 1, Cycle::most_tags, "", "How many tags"),
                                                      pin_param("pin"), Param::flag("level", "The level that stops")});
        const Value* count = find(values, "count");
        plan_.stop = {duration_in(values, "quiet-ms"), duration_in(values, "after-ms"),
                      count != nullptr ? std::optional(count->integer<std::size_t>()) : std::nullopt,
                      edge_in(table, values)};
        table_.at_key("stop", [&] {
            if (plan_.stop == StationPlan::Stop()) {
                throw Error(Errc::InvalidArgument,
                            "a cycle of {} would never end: 'stop' needs quiet-ms, after-ms, count or pin, as in "
                            "stop = {{ quiet-ms = 1500 }}",
                            quote(plan_.name));
            }
        });
    }

    void read_outputs() {
        const TomlTable table = table_.table("outputs");
        const Values values = table.values(std::array{pin_param("reading"), pin_param("found"), pin_param("empty"),
                                                      milliseconds_param("pulse-ms", 1, 3'600'000)});
        StationPlan::Outputs& outputs = plan_.outputs;
        outputs = {pin_in(table, values, "reading", PinRole::Output), pin_in(table, values, "found", PinRole::Output),
                   pin_in(table, values, "empty", PinRole::Output),
                   duration_in(values, "pulse-ms").value_or(default_pulse)};
        table.at_key("reading", [&] {
            if (outputs.reading && (outputs.reading == outputs.found || outputs.reading == outputs.empty)) {
                throw Error(Errc::InvalidArgument, "the pin of 'reading' cannot also be that of 'found' or 'empty'");
            }
        });
    }

private:
    void add_sources(std::string_view key, const Value::Texts& texts, Side side) {
        if (texts.empty()) {
            throw Error(Errc::InvalidArgument, "'{}' needs at least one reader or antenna", key);
        }
        for (const std::string& text : texts) {
            const StationPlan::Source source = parse_source(text, side);
            for (const StationPlan::Source& other : plan_.sources) {
                if (other.reader == source.reader &&
                    (!other.antenna || !source.antenna || other.antenna == source.antenna)) {
                    throw Error(Errc::InvalidArgument, "{} and {} share an antenna, and each may be named only once",
                                quote(other.name()), quote(source.name()));
                }
            }
            plan_.sources.push_back(source);
            plan_.needs.push_back({source.reader, source.antenna, table_.place_of(key)});
        }
    }

    std::optional<StationPlan::Pin> pin_in(const TomlTable& table, const Values& values, std::string_view key,
                                           PinRole role) {
        const Value* value = find(values, key);
        if (value == nullptr) {
            return std::nullopt;
        }
        const std::string& text = value->text();
        const std::size_t colon = text.find(':');
        StationPlan::Pin pin{text.substr(0, colon), text.substr(colon + 1)};
        table.at_key(key, [&] {
            if (colon == std::string::npos) {
                throw Error(Errc::InvalidArgument, R"({} needs its reader in front, as in "left:in1")", quote(text));
            }
            const Wiring::Pin opposite{pin.name, role == PinRole::Input ? PinRole::Output : PinRole::Input};
            if (std::ranges::count(plan_.needs, StationPlan::Need{pin.reader, opposite}) > 0) {
                throw Error(Errc::InvalidArgument, "{} cannot be both an input and an output", quote(text));
            }
        });
        plan_.needs.push_back({pin.reader, Wiring::Pin{pin.name, role}, table.place_of(key)});
        return pin;
    }

    std::optional<StationPlan::Edge> edge_in(const TomlTable& table, const Values& values) {
        const auto pin = pin_in(table, values, "pin", PinRole::Input);
        table.at_key("level", [&] {
            if (!pin && values.contains("level")) {
                throw Error(Errc::InvalidArgument, "'level' needs a 'pin'");
            }
        });
        return pin ? std::optional(StationPlan::Edge{*pin, value_or(values, "level", true).flag()}) : std::nullopt;
    }

    const TomlTable& table_;
    StationPlan& plan_;
};

}  // namespace

StationPlan read_station(const TomlTable& table, std::span<const StationPlan> earlier) {
    const Values values = table.values(
        std::array{Param::text("name", longest_id, "The station's ID").required(),
                   Param::texts("antennas", "Readers and antennas"), Param::texts("outside", "Those on the outside"),
                   Param::texts("inside", "Those on the inside"), ReadFilter::prefix_param(),
                   ReadFilter::min_rssi_param(), milliseconds_param("debounce-ms", 0, 60'000)},
        std::vector<std::string>{"start", "stop", "outputs"});
    StationPlan plan{.name = values.at("name").text(),
                     .filter = ReadFilter::from(values),
                     .debounce = duration_in(values, "debounce-ms").value_or(0ms)};
    table.at_key("name", [&] {
        check_name(plan.name);
        for (const StationPlan& other : earlier) {
            if (path_element(other.name) == path_element(plan.name)) {
                throw Error(Errc::InvalidArgument, "an earlier [[station]] has the name {}", quote(other.name));
            }
        }
    });
    StationSection section(table, plan);
    section.read_sources(values);
    section.read_start();
    section.read_stop();
    section.read_outputs();
    return plan;
}

void check_part_offline(const Family* family, const Wiring::Part& part) {
    const std::span<const Family> candidates = family != nullptr ? std::span(family, 1) : families();
    const std::string kind = family != nullptr ? fmt::format("{} reader", family->name) : "reader";
    if (const auto* antenna = std::get_if<Antenna>(&part)) {
        const Antenna last = last_antenna_of(candidates);
        if (*antenna < 1 || *antenna > last) {
            throw Error(Errc::InvalidArgument, "no {} has an antenna {}; they count from 1 to {}", kind, *antenna,
                        last);
        }
        return;
    }
    const auto& pin = std::get<Wiring::Pin>(part);
    const bool is_input = pin.role == PinRole::Input;
    std::vector<std::string> known;
    for (const Family& each : candidates) {
        std::ranges::copy(is_input ? each.inputs : each.outputs, std::back_inserter(known));
    }
    if (std::ranges::count(known, pin.name) == 0) {
        throw Error(Errc::InvalidArgument, "no {} has an {} {}{}", kind, is_input ? "input" : "output", quote(pin.name),
                    known.empty() ? "; use a pin of another reader" : suggest(pin.name, known));
    }
}

}  // namespace rfidd
