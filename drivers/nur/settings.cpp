#include "drivers/nur/settings.h"

#include <algorithm>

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

}  // namespace

Task<HopTable> load_hop_table(Exchange& exchange) {
    if (auto table = parse_hop_table(co_await exchange.call({Op::HopTable}))) {
        co_return *std::move(table);
    }
    const Region region = parse_region(co_await exchange.call({Op::GetRegion}));
    co_return HopTable{.channel_ms = region.channel_ms, .channels_khz = region.channels_khz};
}

std::vector<SettingRow> Settings::rows() const {
    return setting_rows(module_.hardware(), module_.setup(), module_.exchange().link().line().has_value());
}

void Settings::forget() {
    fetch_ = {};
    stored_.clear();
}

Task<Config> Settings::load(Parts parts) {
    Exchange& exchange = module_.exchange();
    Config config{.setup = module_.setup(), .antennas = module_.antennas_in_use(), .fetch = fetch_};
    config.baud = exchange.link().line().value_or(LineSettings()).baud;
    if (parts.contains(Config::Part::Pins)) {
        config.pins = parse_pin_configs(co_await exchange.call({Op::ConfigureGpio}));
    }
    if (parts.contains(Config::Part::Sensors)) {
        config.sensors = parse_sensors(co_await exchange.call({Op::Sensors}));
    }
    if (parts.contains(Config::Part::HopTable)) {
        config.hop_table = co_await load_hop_table(exchange);
    }
    co_return config;
}

Task<Values> Settings::get() {
    const std::vector<SettingRow> table = rows();
    Parts parts;
    for (const SettingRow& row : table) {
        parts.insert(row.part);
    }
    const Config config = co_await load(parts);
    Values values;
    for (const SettingRow& row : table) {
        if (const auto value = row.get(config)) {
            values[row.setting.param.name] = row.setting.param.typed(*value);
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
    if (value_or(values, "region", "") == Value("custom")) {
        parts.insert(Config::Part::HopTable);
    }

    const Config was = co_await load(parts);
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

Task<> Settings::apply(Parts parts, const Config& was, const Config& wanted) {
    Exchange& exchange = module_.exchange();
    // Before the setup, which may switch to it.
    if (parts.contains(Config::Part::HopTable)) {
        co_await exchange.call(set_hop_table(wanted.hop_table));
    }
    if (parts.contains(Config::Part::Setup)) {
        Setup changes = module_.setup_for(wanted.antennas);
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
