#include "drivers/mercury/setting_rows.h"

#include <ranges>

namespace rfidd::mercury {
namespace {

constexpr std::uint8_t north_america = 0x01;
constexpr std::uint8_t north_america_2 = 0x0D;

const std::map<std::uint8_t, std::string>& region_names() {
    static const std::map<std::uint8_t, std::string> names{{0x01, "north-america"},
                                                           {0x02, "eu-1"},
                                                           {0x03, "korea-1"},
                                                           {0x04, "india"},
                                                           {0x05, "japan"},
                                                           {0x06, "china-upper"},
                                                           {0x07, "eu-2"},
                                                           {0x08, "eu"},
                                                           {0x09, "korea"},
                                                           {0x0A, "china-lower"},
                                                           {0x0B, "australia"},
                                                           {0x0C, "new-zealand"},
                                                           {0x0D, "north-america-2"},
                                                           {0x0E, "north-america-3"},
                                                           {0x0F, "israel"},
                                                           {0x10, "malaysia"},
                                                           {0x11, "indonesia"},
                                                           {0x12, "philippines"},
                                                           {0x13, "taiwan"},
                                                           {0x14, "macao"},
                                                           {0x15, "russia"},
                                                           {0x16, "singapore"},
                                                           {0x17, "japan-2"},
                                                           {0x18, "japan-3"},
                                                           {0x19, "vietnam"},
                                                           {0x1A, "thailand"},
                                                           {0x1B, "argentina"},
                                                           {0x1C, "hong-kong"},
                                                           {0x1D, "bangladesh"},
                                                           {0x1E, "eu-upper"},
                                                           {0x20, "israel-2"},
                                                           {0x21, "north-america-4"},
                                                           {0xFE, "open-extended"},
                                                           {0xFF, "open"}};
    return names;
}

KeyRow numbered(Key key, Setting setting, int last, const Bytes& prefix = {}) {
    KeyRow row{key, std::move(setting), {}};
    for (int number = 0; number <= last; ++number) {
        row.codes.emplace_back(number, Builder().bytes(prefix).u8(number));
    }
    return row;
}

KeyRow named(Key key, const char* name, const char* help, const std::map<std::uint8_t, std::string>& choices) {
    KeyRow row{key, {Param::choice(name, {}, help), Permission::None}, {}, KeyRow::Models::M6e};
    for (const auto& [code, choice] : choices) {
        row.setting.param.choices.push_back(choice);
        row.codes.emplace_back(choice, Bytes{code});
    }
    return row;
}

KeyRow q_row() {
    KeyRow row = numbered(key::q, Setting::q(0, 15), 15, {1});
    row.codes.emplace_back("auto", Bytes{0});
    return row;
}

KeyRow rf_mode_row() {
    const std::vector<std::int64_t> modes{222, 223, 241, 244, 285, 302, 323, 344};
    KeyRow row{
        key::rf_mode,
        {Param::one_of("mercury.rf-mode", modes, "", "An M7e's link frequency, encoding and Tari, by Impinj's number"),
         Permission::None},
        {},
        KeyRow::Models::M7e};
    for (const std::int64_t mode : modes) {
        row.codes.emplace_back(mode, Builder().u16be(mode));
    }
    return row;
}

}  // namespace

const std::vector<KeyRow>& key_rows() {
    static const std::vector<KeyRow> rows{
        numbered(key::session, Setting::session(), 3),
        {key::target,
         Setting::target({"A", "B", "AB"}),
         {{"A", {1, 0}}, {"B", {1, 1}}, {"AB", {0, 0}}, {"AB", {0, 1}}}},
        q_row(),
        named(key::encoding, "mercury.encoding", "How tags encode their replies, before the M7e",
              {{0, "fm0"}, {1, "miller-2"}, {2, "miller-4"}, {3, "miller-8"}}),
        named(key::link_frequency, "mercury.link-frequency", "The frequency of the tags' replies, before the M7e",
              {{0, "250-khz"}, {2, "320-khz"}, {4, "640-khz"}}),
        named(key::tari, "mercury.tari", "The length of a zero that the module sends, before the M7e",
              {{0, "25-us"}, {1, "12.5-us"}, {2, "6.25-us"}}),
        rf_mode_row(),
        {key::check_antenna,
         {Param::flag("mercury.check-antenna", "Transmit only on a port where the module detects an antenna")},
         {{false, {0}}, {true, {1}}}},
    };
    return rows;
}

const std::vector<StreamRow>& stream_rows() {
    static const std::vector<StreamRow> rows{
        {&StreamSettings::on_ms,
         {Param::integer("mercury.on-ms", 50, 500, "ms", "One cycle of the inventory, over all antennas"),
          Permission::None}},
        {&StreamSettings::off_ms,
         {Param::integer("mercury.off-ms", 0, 900, "ms", "A pause after each cycle, in which the module cools"),
          Permission::None}},
        {&StreamSettings::tid_words,
         {Param::integer("mercury.tid-words", 0, usual_tid_words, "words",
                         "So much of the TID comes with each read. The inventory leaves out tags that have less"),
          Permission::None}},
    };
    return rows;
}

std::vector<std::pair<std::string, std::uint8_t>> name_regions(ByteView codes) {
    const bool has_whole_band = std::ranges::count(codes, north_america) > 0;
    std::vector<std::pair<std::string, std::uint8_t>> regions;
    for (const std::uint8_t code : codes) {
        const auto name = region_names().find(code == north_america_2 && !has_whole_band ? north_america : code);
        regions.emplace_back(name != region_names().end() ? name->second : fmt::format("region-{}", code), code);
    }
    return regions;
}

std::vector<Setting> settings_of(const Equipment& equipment) {
    Setting power = Setting::power(equipment.power.least, equipment.power.most);
    Setting write_power = power;
    power.covers = {write_power_key};
    write_power.param.name = write_power_key;
    write_power.param.help = "Transmit power for writing to a tag. power-dbm sets it too";
    std::vector<std::string> regions;
    std::ranges::copy(std::views::keys(name_regions(equipment.regions)), std::back_inserter(regions));
    std::vector<std::int64_t> rates(baud_rates.begin(), baud_rates.end());
    std::ranges::sort(rates);

    std::vector<Setting> rows{power, write_power, Setting::antennas(equipment.ports), Setting::region(regions)};
    for (const KeyRow& row : key_rows()) {
        if (equipment.has_key(row.key)) {
            rows.push_back(row.setting);
        }
    }
    std::ranges::transform(stream_rows(), std::back_inserter(rows), &StreamRow::setting);
    for (const unsigned pin : equipment.pins) {
        rows.push_back(
            {Param::choice(Pins::mode_key(pin), {"input", "output"}, "What the pin is. An output starts low")});
    }
    rows.push_back({Param::one_of(baud_key, rates, "Bd", "The speed of the serial line, which rfidd follows")});
    return rows;
}

std::vector<Setting> widest_settings() {
    Equipment all{{.most = 33, .least = -10}, {1, 2, 3, 4}, {}, {1, 2, 3, 4}, [](Key) { return true; }};
    std::ranges::copy(std::views::keys(region_names()), std::back_inserter(all.regions));
    return settings_of(all);
}

}  // namespace rfidd::mercury
