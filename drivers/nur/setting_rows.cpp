#include "drivers/nur/setting_rows.h"

#include <algorithm>
#include <cmath>

namespace rfidd::nur {
namespace {

using Part = Config::Part;
using Rows = std::vector<SettingRow>;
using Shown = std::optional<Value>;

constexpr std::uint32_t channel_grid_khz = 25;

/// Where in the setup a value lies.
struct Slot {
    Field field;
    std::size_t offset = 0;
    std::size_t size = 0;  ///< 0 for the whole field.

    std::size_t width() const { return size != 0 ? size : size_of(field); }

    std::uint32_t get(const Config& config) const {
        Bytes bytes = Builder().bytes(ByteView(config.setup.bytes(field)).subspan(offset, width()));
        bytes.resize(sizeof(std::uint32_t));
        return Cursor(bytes).u32le();
    }
    void put(Config& config, std::int64_t number) const {
        const Bytes bytes = Builder().u32le(number);
        std::copy_n(bytes.begin(), width(), &config.setup.fields.at(field).at(offset));
    }
};

Setting harmless(Param param) {
    return {std::move(param), Permission::None};
}

Setting managed(Param param) {
    return {std::move(param), Permission::Manage};
}

Param or_word(Param param, std::string word) {
    param.choices = {std::move(word)};
    return param;
}

Shown name_at(const std::vector<std::string>& names, std::size_t index) {
    return index < names.size() ? Shown(names[index]) : std::nullopt;
}

/// Gathers the rows of those setup fields that the reader has.
struct SetupTable {
    const Setup& present;
    Rows rows;

    void add(Field field, Setting setting, decltype(SettingRow::get) get, decltype(SettingRow::put) put) {
        if (present.has(field)) {
            rows.push_back({std::move(setting), Part::Setup, std::move(get), std::move(put)});
        }
    }

    /// `word_code` stands for the word that the row allows besides numbers, if it has one.
    void number(Slot slot, const Setting& setting, std::uint32_t word_code = 0) {
        add(
            slot.field, setting,
            [slot, word_code, param = setting.param](const Config& config) -> Shown {
                const std::uint32_t raw = slot.get(config);
                if (!param.choices.empty() && raw == word_code) {
                    return param.choices.front();
                }
                return param.min < 0 ? Value(static_cast<std::int8_t>(raw)) : Value(raw);
            },
            [slot, word_code](Config& config, const Value& value) {
                slot.put(config, value.is_text() ? word_code : value.integer());
            });
    }

    void choice(Slot slot, const Setting& setting, std::uint32_t first_code = 0) {
        const std::vector<std::string>& names = setting.param.choices;
        add(
            slot.field, setting, [=](const Config& config) { return name_at(names, slot.get(config) - first_code); },
            [=](Config& config, const Value& value) { slot.put(config, first_code + index_in(names, value)); });
    }

    void flag(Slot slot, std::uint32_t bit, const Setting& setting) {
        add(
            slot.field, setting, [=](const Config& config) -> Shown { return (slot.get(config) & bit) != 0; },
            [=](Config& config, const Value& value) {
                slot.put(config, (slot.get(config) & ~bit) | (value.flag() ? bit : 0));
            });
    }
};

void add_power_rows(SetupTable& table, const Features& features, std::size_t antennas_with_own_power) {
    const Slot level{Field::TxLevel};
    const auto key_of = [](std::size_t index) { return fmt::format("nur.antenna{}-power-dbm", index + 1); };
    Setting power = Setting::power(features.min_dbm(), features.max_dbm);
    power.covers_with = "common";
    for (std::size_t index = 0; index < antennas_with_own_power; ++index) {
        power.covers.push_back(key_of(index));
    }
    table.add(
        level.field, power,
        [=](const Config& config) -> Shown { return Dbm(features.dbm_of(static_cast<int>(level.get(config)))); },
        [=](Config& config, const Value& value) {
            level.put(config, features.level_for(value.real()));
            std::ranges::fill(config.antenna_levels, follows_tx_level);
        });

    // After power-dbm, so that one call can give both.
    for (std::size_t index = 0; index < antennas_with_own_power; ++index) {
        Setting own = harmless(or_word(Param::integer(key_of(index), features.min_dbm(), features.max_dbm, "dBm",
                                                      "This antenna's own power; setting power-dbm makes it common"),
                                       "common"));
        own.is_power = true;
        table.add(
            level.field, own,
            [=](const Config& config) -> Shown {
                const std::uint8_t raw = config.antenna_levels.at(index);
                return raw == follows_tx_level ? Value("common") : Value(features.dbm_of(raw));
            },
            [=](Config& config, const Value& value) {
                config.antenna_levels.at(index) =
                    value.is_text() ? follows_tx_level
                                    : static_cast<std::uint8_t>(features.level_for(value.integer<int>()));
            });
    }

    if (features.has(Feature::PowerOffset)) {
        Setting offset = managed(Param::integer("nur.power-offset-db", -1, 1, "dB", "Added to every antenna's power"));
        offset.may_raise_power = [](const Value& value) { return value.integer() > 0; };
        table.number({Field::PowerOffset, 0, 1}, offset);
    }
}

void add_inventory_rows(SetupTable& table, const Hardware& hardware) {
    table.add(
        Field::SelectedAntenna, Setting::antennas(hardware.antennas),
        [](const Config& config) -> Shown { return config.antennas; },
        [](Config& config, const Value& value) { config.antennas = value.integers<Antenna>(); });
    table.number({Field::Session}, Setting::session());
    table.choice({Field::Target}, Setting::target({"A", "B", "AB"}));
    table.number({Field::Q}, Setting::q(1, 15));
    table.number({Field::Rounds},
                 harmless(or_word(Param::integer("nur.rounds", 1, 10, "", "Gen2 rounds in each inventory"), "auto")));

    std::vector<std::int64_t> lengths;
    for (std::size_t bytes = 2; bytes <= Epc::max_size; bytes += 2) {
        lengths.push_back(static_cast<std::int64_t>(bytes));
    }
    const Param length = Param::one_of("nur.epc-length", lengths, "bytes", "The reader sees only EPCs of this length");
    table.number({Field::EpcLength}, harmless(or_word(length, "any")), any_epc_length);

    for (const auto& [field, name] : {std::pair{Field::InventoryRssi, "inventory"}, std::pair{Field::ReadRssi, "read"},
                                      std::pair{Field::WriteRssi, "write"}}) {
        for (const std::size_t offset : {0U, 1U}) {
            const Param limit =
                Param::integer(fmt::format("nur.{}-{}-rssi", name, offset == 0 ? "min" : "max"), -127, 0, "dBm",
                               fmt::format("The reader does not {} a {} tag; 0 is no limit", name,
                                           offset == 0 ? "weaker" : "stronger"));
            table.number({field, offset, 1}, harmless(limit));
        }
    }
    for (const auto& [field, name] : {std::pair{Field::ReadTimeout, "read"}, std::pair{Field::WriteTimeout, "write"},
                                      std::pair{Field::LockTimeout, "lock"}, std::pair{Field::KillTimeout, "kill"}}) {
        table.number({field}, harmless(Param::integer(fmt::format("nur.{}-timeout-ms", name), 50, 1000, "ms",
                                                      fmt::format("How long the reader tries to {} a tag", name))));
    }
    // The manual's limit is 500. Later modules start with 3000, and theirs is not published.
    const bool is_later = hardware.features.is_nur2_or_later() || table.present.number_or(Field::ScanTimeout, 0) > 500;
    table.number({Field::ScanTimeout}, harmless(Param::integer("nur.scan-timeout-ms", 50, is_later ? 60000 : 500, "ms",
                                                               "How long a pin's or sensor's scan looks for a tag")));
    table.number({Field::TriggeredTimeout}, harmless(Param::integer("nur.triggered-inventory-ms", 50, 60000, "ms",
                                                                    "How long a pin's or sensor's inventory runs")));
}

void add_radio_rows(SetupTable& table, const Hardware& hardware, bool has_hop_table) {
    const Features& features = hardware.features;
    const Slot region{Field::Region};
    std::vector<std::string> regions = region_names(hardware);
    if (!has_hop_table && table.present.number_or(Field::Region, 0) != custom_region) {
        regions.pop_back();
    }
    table.add(
        region.field, Setting::region(regions),
        [=](const Config& config) {
            return region.get(config) == custom_region          ? Shown("custom")
                   : region.get(config) < hardware.info.regions ? name_at(regions, region.get(config))
                                                                : std::nullopt;
        },
        [=](Config& config, const Value& value) { region.put(config, region_number(hardware, value.text())); });
    table.number({Field::LinkFrequency},
                 managed(Param::one_of("nur.link-frequency", {160000, 256000, 320000}, "Hz",
                                       "The tag's link frequency; not each is legal in every region")));
    // A NUR2 accepts these and ignores them.
    if (!features.is_nur2()) {
        std::vector<std::string> codings{"miller-2", "miller-4", "miller-8"};
        if (features.has(Feature::Fm0)) {
            codings.insert(codings.begin(), "fm0");
        }
        table.choice({Field::Decoding}, harmless(Param::choice("nur.coding", codings, "How the tag codes its answer")),
                     features.has(Feature::Fm0) ? 0 : 1);
        table.choice({Field::Modulation},
                     managed(Param::choice("nur.modulation", {"ask", "pr-ask"}, "How the reader modulates")));
    }
    if (!features.is_nur2_1w()) {
        constexpr std::uint32_t autotune_on = 0x01;
        constexpr std::uint32_t autotune_by_threshold = 0x02;
        table.choice({Field::Sensitivity},
                     harmless(Param::choice("nur.sensitivity", {"nominal", "low", "high"}, "Of the receiver")));
        table.flag({Field::Autotune, 0, 1}, autotune_on,
                   harmless(Param::flag("nur.autotune", "Tune the antenna while reading")));
        table.flag({Field::Autotune, 0, 1}, autotune_by_threshold,
                   harmless(Param::flag("nur.autotune-by-threshold", "Tune only above the threshold")));
        table.number({Field::Autotune, 1, 1}, harmless(Param::integer("nur.autotune-threshold-dbm", -100, 0, "dBm",
                                                                      "The reflected power that starts tuning")));
    }
    table.choice(
        {Field::RfProfile},
        managed(Param::choice("nur.rf-profile", {"robust", "nominal", "fast", "profile-3", "profile-4", "profile-5"},
                              "Link settings as a set; it follows nur.link-frequency")));
    table.number({Field::PowerSaving},
                 harmless(Param::integer("nur.power-saving", 0, 6, "", "Rest while no tag is seen; 0 is off")));
    table.flag({Field::OpFlags}, op_flag::hop_events,
               harmless(Param::flag("nur.hop-events", "Send the event hop at each change of channel")));
    if (features.has(Feature::Tuning)) {
        table.flag({Field::OpFlags}, op_flag::tune_events,
                   harmless(Param::flag("nur.tune-events", "Send the event autotune at each tuning")));
    }
}

bool fits_hop_table(const std::vector<std::uint32_t>& channels_khz) {
    return !channels_khz.empty() && channels_khz.size() <= 100 &&
           std::ranges::all_of(channels_khz, [](std::uint32_t khz) { return khz % channel_grid_khz == 0; });
}

void add_hop_rows(Rows& rows) {
    const auto number = [&rows](std::uint32_t HopTable::* member, Param param) {
        rows.push_back(
            {managed(std::move(param)), Part::HopTable,
             [=](const Config& config) -> Shown { return config.hop_table.*member; },
             [=](Config& config, const Value& value) { config.hop_table.*member = value.integer<std::uint32_t>(); }});
    };
    rows.push_back(
        {managed(Param::integers("nur.hop-frequencies", 840000, 960000, "kHz",
                                 "The custom region's channels in order: 1 to 100 multiples of 25")),
         Part::HopTable,
         [](const Config& config) {
             return fits_hop_table(config.hop_table.channels_khz) ? Shown(config.hop_table.channels_khz) : std::nullopt;
         },
         [](Config& config, const Value& value) {
             const auto channels = value.integers<std::uint32_t>();
             if (!fits_hop_table(channels)) {
                 throw Error(Errc::InvalidArgument, "nur.hop-frequencies takes 1 to 100 multiples of 25 kHz");
             }
             config.hop_table.channels_khz = channels;
         }});
    number(&HopTable::channel_ms,
           Param::integer("nur.hop-channel-ms", 100, 4000, "ms", "The custom region's time on a channel"));
    number(&HopTable::silent_ms,
           Param::integer("nur.hop-silent-ms", 0, 1000, "ms", "The custom region's pause between channels"));
    number(&HopTable::max_link_hz, Param::one_of("nur.hop-max-link-frequency", {160000, 256000, 320000}, "Hz",
                                                 "The custom region's highest link frequency"));
    constexpr std::uint32_t tari_step_ns = 12500;
    rows.push_back({managed(Param::one_of("nur.hop-tari-ns", {12500, 25000}, "ns", "The custom region's Tari")),
                    Part::HopTable, [](const Config& config) -> Shown { return config.hop_table.tari * tari_step_ns; },
                    [](Config& config, const Value& value) {
                        config.hop_table.tari = value.integer<std::uint32_t>() / tari_step_ns;
                    }});
}

void add_pin_rows(Rows& rows, unsigned pin, const Features& features) {
    const auto add = [&](std::string_view key, const std::vector<std::string>& names, std::string help, auto get,
                         auto put) {
        rows.push_back({harmless(Param::choice(fmt::format("nur.{}-{}", pin_name(pin), key), names, std::move(help))),
                        Part::Pins,
                        [=](const Config& config) {
                            return config.pins.contains(pin) ? name_at(names, get(config.pins.at(pin))) : std::nullopt;
                        },
                        [=](Config& config, const Value& value) { put(config.pins[pin], index_in(names, value)); }});
    };
    add(
        "mode", {"off", "output", "input", "rf-on", "tag-read", "beeper", "antenna-1", "antenna-2"},
        "What the pin is for", [](const PinConfig& is) { return is.enabled ? std::to_underlying(is.type) + 1U : 0U; },
        [](PinConfig& is, std::uint8_t mode) {
            is.enabled = mode != 0;
            is.type = is.enabled ? static_cast<PinType>(mode - 1) : is.type;
        });
    add(
        "edge", {"falling", "rising", "both"}, "The change of an input that starts its action",
        [](const PinConfig& is) { return std::to_underlying(is.edge); },
        [](PinConfig& is, std::uint8_t edge) { is.edge = Edge{edge}; });
    add(
        "action", action_names(),
        fmt::format("What an input does at its edge; notify gives PinChanged{}",
                    features.is_nur2() ? ", and this module may ignore scan and inventory" : ""),
        [](const PinConfig& is) { return std::to_underlying(is.action); },
        [](PinConfig& is, std::uint8_t action) { is.action = Action{action}; });
}

void add_sensor_row(Rows& rows, unsigned sensor, std::string key) {
    rows.push_back({harmless(Param::choice(std::move(key), action_names(), "What the sensor does; notify is an event")),
                    Part::Sensors,
                    [=](const Config& config) {
                        const bool known = config.sensors.contains(sensor);
                        return name_at(action_names(), known ? std::to_underlying(config.sensors.at(sensor)) : 0);
                    },
                    [=](Config& config, const Value& value) {
                        config.sensors[sensor] = Action{index_in(action_names(), value)};
                    }});
}

void add_fetch_rows(Rows& rows) {
    const auto number = [&rows](std::uint32_t Fetch::* member, Param param) {
        rows.push_back(
            {harmless(std::move(param)), Part::Fetch,
             [=](const Config& config) -> Shown { return config.fetch.*member; },
             [=](Config& config, const Value& value) { config.fetch.*member = value.integer<std::uint32_t>(); }});
    };
    // Not the reserved bank, whose passwords would go out in signals.
    rows.push_back({harmless(Param::choice("nur.data-bank", {"epc", "tid", "user"}, "The bank of a read's data")),
                    Part::Fetch, [](const Config& config) -> Shown { return name_of(config.fetch.bank); },
                    [](Config& config, const Value& value) { config.fetch.bank = parse_bank(value.text()); }});
    number(&Fetch::first_word, Param::integer("nur.data-word", 0, 65535, "", "The first word of a read's data"));
    number(&Fetch::words, Param::integer("nur.data-words", 0, 32, "words",
                                         "Fetch this much data with each read; tags that lack it are not seen"));
}

}  // namespace

std::vector<SettingRow> setting_rows(const Hardware& hardware, const Parts& parts, const Config& present) {
    SetupTable table{present.setup};
    add_power_rows(table, hardware.features, present.antenna_levels.size());
    add_inventory_rows(table, hardware);
    add_radio_rows(table, hardware, parts.contains(Part::HopTable));
    Rows rows = std::move(table.rows);
    add_hop_rows(rows);
    for (unsigned pin = 0; pin < hardware.pins; ++pin) {
        add_pin_rows(rows, pin, hardware.features);
    }
    if (hardware.has_sensor(tap_sensor)) {
        add_sensor_row(rows, tap_sensor, "nur.tap-sensor");
    }
    if (hardware.has_sensor(light_sensor)) {
        add_sensor_row(rows, light_sensor, "nur.light-sensor");
    }
    add_fetch_rows(rows);
    rows.push_back({managed(Param::one_of("nur.baud-rate", {baud_rates.begin(), baud_rates.end()}, "baud",
                                          "The speed of the serial line")),
                    Part::BaudRate, [](const Config& config) -> Shown { return config.baud; },
                    [](Config& config, const Value& value) { config.baud = value.integer<std::uint32_t>(); }});
    std::erase_if(rows, [&](const SettingRow& row) { return !parts.contains(row.part); });
    return rows;
}

std::vector<Setting> all_settings() {
    // A module of 100 mW may have as many steps as one of 1 W.
    const Hardware widest{.info = {.regions = 64},
                          .features = {.flags = ~0U, .max_dbm = 30, .power_steps = 41, .module = 7},
                          .antennas = first_antennas(8 * size_of(Field::AntennaMask)),
                          .pins = most_pins};
    Config config{.antenna_levels = Bytes(size_of(Field::AntennaLevels))};
    for (std::uint8_t field = 0; field <= std::to_underlying(Field::SleepTime); ++field) {
        config.setup.set(Field{field}, 0);
    }
    const Parts parts{Part::Setup, Part::Pins, Part::Sensors, Part::HopTable, Part::BaudRate, Part::Fetch};
    std::vector<Setting> settings = settings_of(setting_rows(widest, parts, config));
    // A configuration that the first release took must still load, so that only the reader that it concerns fails.
    const auto is_channel_time = [](const Setting& row) { return row.param.name == "nur.hop-channel-ms"; };
    std::ranges::find_if(settings, is_channel_time)->param.max = 60'000;
    return settings;
}

std::vector<Setting> settings_of(const std::vector<SettingRow>& rows) {
    std::vector<Setting> settings;
    std::ranges::transform(rows, std::back_inserter(settings), &SettingRow::setting);
    return settings;
}

std::vector<std::string> action_names() {
    return {"none", "notify", "scan", "inventory"};
}

std::vector<std::string> region_names(const Hardware& hardware) {
    std::vector<std::string> names{"eu",          "north-america", "china-upper", "malaysia",    "brazil",
                                   "australia",   "new-zealand",   "japan-250mw", "japan-500mw", "korea",
                                   "india",       "russia",        "vietnam",     "singapore",   "thailand",
                                   "philippines", "morocco",       "peru",        "israel",      "hong-kong"};
    while (names.size() < hardware.info.regions) {
        names.push_back(fmt::format("region-{}", names.size()));
    }
    names.resize(hardware.info.regions);
    names.emplace_back("custom");
    return names;
}

std::uint8_t region_number(const Hardware& hardware, const std::string& name) {
    return name == "custom" ? custom_region : index_in(region_names(hardware), name);
}

std::uint8_t index_in(const std::vector<std::string>& names, const Value& choice) {
    return static_cast<std::uint8_t>(std::ranges::find(names, choice.text()) - names.begin());
}

}  // namespace rfidd::nur
