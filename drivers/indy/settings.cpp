#include "drivers/indy/settings.h"

#include <cmath>

namespace rfidd::indy {
namespace {

struct RadioRow {
    Setting setting;
    Value (*get)(const Radio&);
    void (*set)(Radio&, const Value&) = nullptr;
};

template <auto Member>
RadioRow number_row(Param param) {
    return {{std::move(param), Permission::None},
            [](const Radio& radio) { return Value(radio.*Member); },
            [](Radio& radio, const Value& value) { radio.*Member = value.integer<std::uint32_t>(); }};
}

template <auto Member>
RadioRow rounds_row(Param param) {
    return {{std::move(param), Permission::None},
            [](const Radio& radio) { return Value(radio.rounds.*Member); },
            [](Radio& radio, const Value& value) { radio.rounds.*Member = value.integer<std::uint8_t>(); }};
}

template <typename T>
Value number_or(const std::optional<T>& number, const char* word) {
    return number ? Value(*number) : Value(word);
}

template <typename T>
std::optional<T> number_in(const Value& value) {
    return value.is_text() ? std::nullopt : std::optional(value.integer<T>());
}

Setting region_setting() {
    Setting region = Setting::region({"north-america", "eu"});
    region.writable = false;
    return region;
}

Setting frequency_setting() {
    Param param = Param::integer("indy.frequency-khz", lowest_khz, highest_khz, "kHz",
                                 "Pins the carrier to one frequency, which few regions allow outside a shield");
    param.choices = {"hopping"};
    return {param, Permission::Manage};
}

const std::vector<RadioRow>& radio_rows() {
    static const std::vector<RadioRow> rows{
        {Setting::power(0, 30), [](const Radio& radio) { return Value(radio.power); },
         [](Radio& radio, const Value& value) { radio.power = std::floor((value.real() * 10) + 1e-6) / 10; }},
        {Setting::antennas(all_antennas), [](const Radio& radio) { return Value(radio.antennas); },
         [](Radio& radio, const Value& value) { radio.antennas = value.integers<Antenna>(); }},
        rounds_row<&Rounds::session>(Setting::session().param),
        {Setting::target({"A", "B", "AB"}),
         [](const Radio& radio) {
             return Value(radio.rounds.toggle ? "AB" : radio.rounds.target_b ? "B" : "A");
         },
         [](Radio& radio, const Value& value) {
             radio.rounds.toggle = value.text() == "AB";
             radio.rounds.target_b = value.text() == "B";
         }},
        {Setting::q(0, 15), [](const Radio& radio) { return number_or(radio.rounds.fixed_q, "auto"); },
         [](Radio& radio, const Value& value) { radio.rounds.fixed_q = number_in<std::uint8_t>(value); }},
        {region_setting(), [](const Radio& radio) { return Value(radio.region == 0 ? "north-america" : "eu"); }},
        number_row<&Radio::dwell_ms>(
            Param::integer("indy.dwell-ms", 10, 10'000, "ms", "Time on each antenna, when several are in use")),
        rounds_row<&Rounds::start_q>(
            Param::integer("indy.q-start", 0, 15, "", "The Q that the dynamic algorithm (q = auto) starts with")),
        rounds_row<&Rounds::min_q>(Param::integer("indy.q-min", 0, 15, "", "The lowest Q of the dynamic algorithm")),
        rounds_row<&Rounds::max_q>(Param::integer("indy.q-max", 0, 15, "", "The highest Q of the dynamic algorithm")),
        rounds_row<&Rounds::threshold_quarters>(
            Param::integer("indy.q-threshold", 0, 255, "quarters", "How slowly the dynamic algorithm changes Q")),
        rounds_row<&Rounds::retries>(Param::integer("indy.round-retries", 0, 255, "",
                                                    "How often a round is repeated before the target changes")),
        number_row<&Radio::access_retries>(
            Param::integer("indy.access-retries", 0, 7, "", "How often the reader repeats a tag command on the air")),
        number_row<&Radio::link_profile>(
            Param::integer("indy.link-profile", 0, last_link_profile, "",
                           "0: FM0 at 40 kHz; 1: Miller 4 at 250 kHz; 2: Miller 4 at 300 kHz; 3: FM0 at 400 kHz")),
        {frequency_setting(), [](const Radio& radio) { return number_or(radio.frequency_khz, "hopping"); },
         [](Radio& radio, const Value& value) { radio.frequency_khz = number_in<std::uint32_t>(value); }},
    };
    return rows;
}

}  // namespace

std::vector<Setting> Radio::table() {
    std::vector<Setting> settings;
    std::ranges::transform(radio_rows(), std::back_inserter(settings), &RadioRow::setting);
    return settings;
}

Values Radio::values() const {
    Values result;
    for (const RadioRow& row : radio_rows()) {
        result[row.setting.param.name] = row.get(*this);
    }
    return result;
}

Radio Radio::with(const Values& changes) const {
    Radio radio = *this;
    for (const RadioRow& row : radio_rows()) {
        if (const Value* value = find(changes, row.setting.param.name)) {
            row.set(radio, *value);
        }
    }
    if (radio.rounds.min_q > radio.rounds.max_q) {
        throw Error(Errc::InvalidArgument, "indy.q-min ({}) is above indy.q-max ({})", radio.rounds.min_q,
                    radio.rounds.max_q);
    }
    return radio;
}

}  // namespace rfidd::indy
