#include "drivers/nur/settings.h"

#include <algorithm>
#include <array>

namespace rfidd::nur {
namespace {

/// A pin that becomes an input reports both edges, unless the same call says otherwise.
void make_new_inputs_report(const Config& was, Config& wanted, const Values& values) {
    for (auto& [pin, config] : wanted.pins) {
        const auto given = [&](std::string_view key) {
            return values.contains(fmt::format("nur.{}-{}", pin_name(pin), key));
        };
        const bool was_input = was.pins.contains(pin) && was.pins.at(pin).is_input();
        if (config.is_input() && !was_input && config.action == Action::None && !given("action")) {
            config.action = Action::Notify;
            config.edge = given("edge") ? config.edge : Edge::Both;
        }
    }
}

template <typename Entry>
std::map<unsigned, Entry> changed_entries(const std::map<unsigned, Entry>& was, std::map<unsigned, Entry> wanted) {
    std::erase_if(wanted,
                  [&](const auto& entry) { return was.contains(entry.first) && was.at(entry.first) == entry.second; });
    return wanted;
}

/// The parts that have a command of their own.
constexpr auto part_commands = std::to_array<std::pair<Config::Part, Op>>({{Config::Part::Pins, Op::ConfigureGpio},
                                                                           {Config::Part::Sensors, Op::Sensors},
                                                                           {Config::Part::HopTable, Op::HopTable},
                                                                           {Config::Part::BaudRate, Op::BaudRate}});

/// Throws unless both this reader's row and the check of a configuration file would take the value back.
void check_exportable(const Param& param, const Value& value) {
    static const std::vector<Setting> widest = all_settings();
    param.check(value);
    for (const Setting& row : widest) {
        if (row.param.name == param.name) {
            row.param.check(value);
        }
    }
}

}  // namespace

Parts Settings::parts() const {
    Parts parts{Config::Part::Setup};
    for (const auto& [part, op] : part_commands) {
        if (module_.repertoire().has(op)) {
            parts.insert(part);
        }
    }
    if (!module_.exchange().link().line()) {
        parts.erase(Config::Part::BaudRate);
    }
    if (module_.can_fetch()) {
        parts.insert(Config::Part::Fetch);
    }
    return parts;
}

std::vector<SettingRow> Settings::rows() const {
    if (module_.hardware().mode == Mode::Loader) {
        return {};
    }
    return setting_rows(module_.hardware(), parts(), known());
}

void Settings::forget() {
    fetch_ = {};
    unsent_hop_table_.reset();
    stored_.clear();
}

/// The parts that take no exchange.
Config Settings::known() const {
    return {.setup = module_.setup(),
            .antennas = module_.antennas_in_use(),
            .antenna_levels = module_.antenna_levels(),
            .baud = module_.exchange().link().line().value_or(LineSettings()).baud,
            .fetch = fetch_};
}

Task<Config> Settings::load(Parts parts) {
    Config config = known();
    if (parts.contains(Config::Part::Pins)) {
        config.pins = (co_await module_.ask_nicely({Op::ConfigureGpio}, parse_pin_configs)).value_or(config.pins);
    }
    if (parts.contains(Config::Part::Sensors)) {
        config.sensors = (co_await module_.ask_nicely({Op::Sensors}, parse_sensors)).value_or(config.sensors);
    }
    if (parts.contains(Config::Part::HopTable)) {
        co_await load_hop_table(config);
    }
    co_return config;
}

/// Where the reader holds none, the table has the channels of its present region.
Task<> Settings::load_hop_table(Config& config) {
    const std::optional<HopTable> held =
        (co_await module_.ask_nicely({Op::HopTable}, parse_hop_table)).value_or(std::nullopt);
    config.holds_hop_table = held.has_value();
    if (const std::optional<HopTable> table = held ? held : unsent_hop_table_) {
        config.hop_table = *table;
    } else if (const auto region = co_await module_.ask_nicely({Op::GetRegion}, parse_region)) {
        config.hop_table = {.channel_ms = region->channel_ms, .channels_khz = region->channels_khz};
    }
}

Task<std::vector<std::uint32_t>> Settings::channels_khz() {
    if (module_.setup().number_or(Field::Region, 0) == custom_region) {
        if (const auto table = co_await module_.ask_nicely({Op::HopTable}, parse_hop_table); table && *table) {
            co_return (*table)->channels_khz;
        }
    }
    co_return (co_await module_.exchange().query({Op::GetRegion}, parse_region)).channels_khz;
}

Task<Values> Settings::get() {
    Parts parts;
    for (const SettingRow& row : rows()) {
        parts.insert(row.part);
    }
    const Config config = co_await load(parts);
    Values values;
    for (const SettingRow& row : rows()) {
        const Param& param = row.setting.param;
        try {
            if (const auto value = row.get(config)) {
                check_exportable(param, *value);
                values[param.name] = param.typed(*value);
            }
        } catch (const Error& error) {
            module_.observations().lacks(fmt::format("a known value for {}", param.name), error);
        }
    }
    co_return values;
}

Task<> Settings::set(const Values& values, bool store) {
    std::vector<SettingRow> given = rows();
    std::erase_if(given, [&](const SettingRow& row) { return !values.contains(row.setting.param.name); });
    Parts parts;
    for (const SettingRow& row : given) {
        parts.insert(row.part);
    }
    if (value_or(values, "region", "") == Value("custom") && module_.repertoire().has(Op::HopTable)) {
        parts.insert(Config::Part::HopTable);
    }

    const Config was = co_await load(parts);
    for (const auto& [part, op] : part_commands) {
        if (parts.contains(part)) {
            module_.repertoire().require(op);
        }
    }
    if (store) {
        module_.repertoire().require(Op::StoreSetup);
    }
    Config wanted = was;
    for (const SettingRow& row : given) {
        row.put(wanted, values.at(row.setting.param.name));
    }
    make_new_inputs_report(was, wanted, values);
    module_.exchange().link().check_speed(wanted.baud);
    co_await apply(parts, was, wanted);
    if (store) {
        co_await store_if_changed(parts.contains(Config::Part::BaudRate));
    }
}

/// Nothing reads the flash back, so the first store after attaching is left to the reader's own comparison (6.4).
Task<> Settings::store_if_changed(bool with_baud_rate) {
    Values present = co_await get();
    if (!with_baud_rate) {
        present.erase("nur.baud-rate");
    }
    if (present != stored_) {
        co_await module_.store(store_group::radio | store_group::pins_and_sensors | store_group::op_flags |
                               (with_baud_rate ? store_group::baud_rate : 0));
        stored_ = std::move(present);
    }
}

Task<> Settings::apply_hop_table(const Config& was, const Config& wanted) {
    const bool is_needed = wanted.setup.number_or(Field::Region, 0) == custom_region && !was.holds_hop_table;
    if (is_needed || wanted.hop_table != was.hop_table) {
        co_await module_.exchange().call(set_hop_table(wanted.hop_table));
    } else if (!was.holds_hop_table) {
        unsent_hop_table_ = wanted.hop_table;
    }
}

Task<> Settings::apply(Parts parts, const Config& was, const Config& wanted) {
    Exchange& exchange = module_.exchange();
    // Before the setup, which may switch to it.
    if (parts.contains(Config::Part::HopTable)) {
        co_await apply_hop_table(was, wanted);
    }
    if (parts.contains(Config::Part::Setup)) {
        Setup changes = module_.setup_for(wanted.antennas);
        changes.fields.merge(module_.setup_for_levels(wanted.antenna_levels).fields);
        changes.fields.insert(wanted.setup.fields.begin(), wanted.setup.fields.end());
        co_await module_.change_setup(changes);
        co_await module_.load_setup();  // Some fields follow others.
    }
    if (const auto pins = changed_entries(was.pins, wanted.pins); !pins.empty()) {
        co_await exchange.call(configure_pins(pins));
    }
    if (const auto sensors = changed_entries(was.sensors, wanted.sensors); !sensors.empty()) {
        co_await exchange.call(configure_sensors(sensors));
    }
    fetch_ = wanted.fetch;
    if (wanted.baud != was.baud) {
        co_await exchange.call(set_baud_rate(wanted.baud));  // The reply comes at the old rate (6.1).
        exchange.link().set_line({.baud = wanted.baud});
        if (!co_await exchange.get_in_step(200ms) && !co_await exchange.get_in_step(1s)) {
            throw Error(Errc::Timeout, "the reader does not answer at {} baud; the adapter may not reach that speed",
                        wanted.baud);
        }
    }
}

}  // namespace rfidd::nur
