#include "drivers/ex10/setting_rows.h"

#include <arpa/inet.h>

#include <cmath>

#include "base/text.h"

namespace rfidd::ex10 {
namespace {

constexpr double steps_per_dbm = 100;
constexpr std::int64_t highest_power = 3300;
constexpr std::int64_t longest_dwell_ms = 400;
/// The reader allows 25.5 s, but cannot be interrupted, and a tag operation must fit several inventories into one call.
constexpr std::int64_t longest_inventory_ms = 5000;

SettingRow number_row(Setting setting, Section section, Field field, std::int64_t step = 1) {
    return {std::move(setting), section, [=](ByteView block) { return Value(field.get(block) * step); },
            [=](Bytes& block, const Value& value) { field.set(block, value.integer() / step); }};
}

SettingRow flag_row(Param param, Section section, Field field, bool zero_means = false) {
    return {{std::move(param)},
            section,
            [=](ByteView block) { return Value((field.get(block) == 0) == zero_means); },
            [=](Bytes& block, const Value& value) { field.set(block, value.flag() == zero_means ? 0 : 1); }};
}

/// The choices are in the order of their codes.
SettingRow choice_row(const Setting& setting, Section section, Field field) {
    const std::vector<std::string> choices = setting.param.choices;
    return {setting, section,
            [=](ByteView block) {
                const std::size_t code = field.get(block);
                return code < choices.size() ? std::optional<Value>(choices[code]) : std::nullopt;
            },
            [=](Bytes& block, const Value& value) {
                field.set(block, std::ranges::find(choices, value.text()) - choices.begin());
            }};
}

SettingRow ipv4_row(const std::string& key, std::string help, Field field) {
    return {
        {Param::text(key, INET_ADDRSTRLEN - 1, std::move(help))},
        Section::General,
        [=](ByteView block) {
            const std::uint32_t bits = field.get(block);
            return Value(fmt::format("{}.{}.{}.{}", bits >> 24U, bits >> 16U & 255U, bits >> 8U & 255U, bits & 255U));
        },
        [=](Bytes& block, const Value& value) {
            in_addr address{};
            if (inet_pton(AF_INET, value.text().c_str(), &address) != 1) {
                throw Error(Errc::InvalidArgument, "{} takes four numbers with dots between them, not {}", key,
                            quote(value.text()));
            }
            field.set(block, ntohl(address.s_addr));
        }};
}

std::size_t entries_of(ByteView antennas_block) {
    return antennas_block.size() / antennas::entry_size;
}

SettingRow antennas_row(std::span<const Antenna> present) {
    return {Setting::antennas(present), Section::Antennas,
            [](ByteView block) {
                const AntennaMap map(block);
                std::vector<Antenna> active;
                for (std::size_t entry = 0; entry < entries_of(block); ++entry) {
                    if (antennas::active(entry).get(block) != 0) {
                        active.push_back(map.all()[entry]);
                    }
                }
                return Value(active);
            },
            [](Bytes& block, const Value& value) {
                const AntennaMap map(block);
                const auto wanted = value.integers<Antenna>();
                for (std::size_t entry = 0; entry < entries_of(block); ++entry) {
                    antennas::active(entry).set(block, std::ranges::count(wanted, map.all()[entry]));
                }
            }};
}

/// Sets every antenna's power, and shows the highest of those in use.
SettingRow power_row() {
    return {Setting::power(0, highest_power / steps_per_dbm), Section::Antennas,
            [](ByteView block) {
                std::pair<bool, std::uint32_t> highest;
                for (std::size_t entry = 0; entry < entries_of(block); ++entry) {
                    highest = std::max(highest,
                                       {antennas::active(entry).get(block) != 0, antennas::tx_power(entry).get(block)});
                }
                return Value(highest.second / steps_per_dbm);
            },
            [](Bytes& block, const Value& value) {
                // 20.15 times 100 falls just short of 2015.
                const auto steps = static_cast<std::uint32_t>(std::floor(value.real() * steps_per_dbm + 1e-6));
                for (std::size_t entry = 0; entry < entries_of(block); ++entry) {
                    antennas::tx_power(entry).set(block, steps);
                }
            }};
}

SettingRow power_list_row(const std::string& key, std::string_view what, Field (*field)(std::size_t)) {
    return {{.param = Param::integers(
                 key, 0, highest_power, "0.01 dBm",
                 fmt::format("{} of each antenna in turn; the last value also goes for the rest", what)),
             .is_power = true,
             .units_per_dbm = steps_per_dbm},
            Section::Antennas,
            [=](ByteView block) {
                std::vector<std::uint32_t> powers(entries_of(block));
                for (std::size_t entry = 0; entry < powers.size(); ++entry) {
                    powers[entry] = field(entry).get(block);
                }
                while (powers.size() > 1 && powers.back() == powers[powers.size() - 2]) {
                    powers.pop_back();
                }
                return Value(powers);
            },
            [=](Bytes& block, const Value& value) {
                const auto powers = value.integers();
                if (powers.empty() || powers.size() > entries_of(block)) {
                    throw Error(Errc::InvalidArgument, "{} takes 1 to {} values, one for each antenna, not {}", key,
                                entries_of(block), powers.size());
                }
                for (std::size_t entry = 0; entry < entries_of(block); ++entry) {
                    field(entry).set(block, powers[std::min(entry, powers.size() - 1)]);
                }
            }};
}

SettingRow frequencies_row() {
    Param param = Param::one_of("ex10.frequencies", {865'700, 866'300, 866'900, 867'500}, "kHz",
                                "The channels that the reader takes in turn");
    param.kind = Param::Kind::Integers;
    return {{param},
            Section::Channels,
            [](ByteView block) {
                std::vector<std::uint32_t> frequencies;
                for (std::size_t slot = 0; slot < channels::most; ++slot) {
                    if (const std::uint32_t khz = channels::frequency(slot).get(block); khz != 0) {
                        frequencies.push_back(khz);
                    }
                }
                return Value(frequencies);
            },
            [](Bytes& block, const Value& value) {
                const auto frequencies = value.integers();
                for (std::size_t slot = 0; slot < channels::most; ++slot) {
                    channels::frequency(slot).set(block, slot < frequencies.size() ? frequencies[slot] : 0);
                }
            }};
}

SettingRow q_row() {
    return {Setting::q(1, 15), Section::Gen2,
            [](ByteView block) {
                const auto q = static_cast<std::uint8_t>(gen2::q.get(block));
                return q == gen2::dynamic_q ? Value("auto") : Value(q);
            },
            [](Bytes& block, const Value& value) {
                gen2::q.set(block, value.is_text() ? gen2::dynamic_q : value.integer());
            }};
}

SettingRow rf_mode_row() {
    const auto code_in = [](ByteView block) { return static_cast<std::uint8_t>(gen2::rf_mode.get(block)); };
    return {{Param::one_of("ex10.rf-mode", {1, 3, 5, 7, 11, 12, 13, 15}, "",
                           "Impinj RF mode: 1 reads fastest, 13 is the most sensitive, 5 suits dense ETSI sites")},
            Section::Gen2,
            [=](ByteView block) { return Value(rf_mode_of(code_in(block))); },
            [=](Bytes& block, const Value& value) {
                gen2::rf_mode.set(block, rf_mode_code(value.integer<std::uint8_t>(), code_in(block)));
            }};
}

}  // namespace

std::optional<Value> SettingRow::allowed_value(ByteView block) const {
    const std::optional<Value> value = get(block);
    try {
        return value ? std::optional(setting.param.check(*value)) : std::nullopt;
    } catch (const Error&) {
        return std::nullopt;
    }
}

void SettingRow::change(Bytes& block, const Value& value) const {
    // One power stands for those of all antennas, and shows only the highest.
    if (setting.is_power || allowed_value(block) != value) {
        set(block, value);
    }
}

std::vector<SettingRow> setting_rows(std::span<const Antenna> present) {
    using enum Section;
    std::vector<SettingRow> rows{
        antennas_row(present),
        power_row(),
        power_list_row("ex10.tx-power", "Transmit power", antennas::tx_power),
        // It has the same range, so it is most likely the power that is sent while tags are read.
        power_list_row("ex10.rx-power", "The manual's \"Rx power\"", antennas::rx_power),

        frequencies_row(),
        number_row({Param::integer("ex10.antenna-dwell-ms", 0, longest_dwell_ms, "ms", "Time spent on each antenna")},
                   Channels, channels::antenna_dwell),
        number_row({Param::integer("ex10.frequency-dwell-ms", 0, longest_dwell_ms, "ms", "Time spent on each channel")},
                   Channels, channels::frequency_dwell),

        flag_row(Param::flag("ex10.unique-by-antenna", "List a tag once for each antenna that sees it"), Buffer,
                 buffer::ignore_antenna, true),
        flag_row(Param::flag("ex10.highest-rssi", "Report a tag's highest RSSI in an inventory, not its last"), Buffer,
                 buffer::keep_highest_rssi),
        flag_row(Param::flag("ex10.unique-by-data", "Tell tags apart by their bank data too"), Buffer,
                 buffer::ignore_bank_data, true),

        number_row(Setting::session(), Gen2, gen2::session),
        choice_row(Setting::target({"A", "B"}), Gen2, gen2::target),
        q_row(),
        rf_mode_row(),

        number_row({Param::integer("ex10.inventory-ms", inventory_time_step.count(), longest_inventory_ms, "ms",
                                   "Length of one inventory, rounded down to 100 ms; every other call waits for it")},
                   General, general::inventory_time, inventory_time_step.count()),
        flag_row(Param::flag("ex10.continuous-mode", "Fill the record database unasked, if the firmware can"), General,
                 general::continuous_mode),
        flag_row(Param::flag("ex10.spontaneous-mode", "Send tags unasked, in a format that is not documented"), General,
                 general::spontaneous_mode),
        number_row({Param::integer("ex10.address", 0, 255, "", "Device address in the envelope")}, General,
                   general::address),
        number_row({Param::one_of("ex10.baud", {baud_rates.begin(), baud_rates.end()}, "Bd", "Serial line speed")},
                   General, general::baud),
        choice_row({Param::choice("ex10.parity", {"none", "odd", "even"}, "Serial line parity")}, General,
                   general::parity),
        number_row({Param::integer("ex10.data-bits", 7, 8, "", "Serial data bits; detection tries only 8")}, General,
                   general::data_bits),
        number_row({Param::integer("ex10.stop-bits", 1, 2, "", "Serial stop bits; detection tries only 1")}, General,
                   general::stop_bits),
        ipv4_row("ex10.ip-address", "IPv4 address", general::ip_address),
        ipv4_row("ex10.netmask", "IPv4 subnet mask", general::netmask),
        number_row({Param::integer("ex10.tcp-port", 1, 65535, "", "TCP port")}, General, general::tcp_port),
    };
    for (SettingRow& row : rows) {
        row.setting.in_flash = true;
    }
    return rows;
}

std::vector<Setting> all_settings(std::span<const Antenna> present, const std::function<bool(Section)>& has) {
    std::vector<Setting> settings;
    for (SettingRow& row : setting_rows(present)) {
        if (has(row.section)) {
            settings.push_back(std::move(row.setting));
        }
    }
    settings.push_back(Setting::region({only_region}));
    settings.back().in_flash = true;
    settings.push_back({.param = Param::choice(framing_key, {"envelope", "bare"}, "The framing that was detected"),
                        .permission = Permission::None,
                        .writable = false,
                        .in_flash = true});
    return settings;
}

}  // namespace rfidd::ex10
