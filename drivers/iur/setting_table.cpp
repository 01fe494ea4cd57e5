// The table of settings. The numbers in it are byte offsets and bit masks from the tables of manual 5.

#include "drivers/iur/setting_rows.h"

namespace rfidd::iur {
namespace {

using Rows = std::vector<Row>;
using row::choice;
using row::flag;
using row::number;

constexpr Dbm least_dbm = 20;
constexpr Dbm most_dbm = 33;

constexpr auto known_regions = std::to_array<Region>({
    {"eu", 0x06, true},
    {"asia-oceania", 0x16, true},
    {"russia", 0x26, true},
    {"africa", 0x36, true},
    {"india", 0x46, true},
    {"morocco", 0x56, true, 27},
    {"manual-eu", 0xFE, true},
    {"north-america", 0x04, false},
    {"china", 0x14, false},
    {"australia", 0x24, false},
    {"brazil", 0x34, false},
    {"israel", 0x44, false},
    {"japan", 0x54, false, 30},
    {"malaysia", 0x64, false},
    {"manual-fcc", 0xFF, false},
});

Row count_row(std::string key, Field field, std::int64_t min, std::int64_t max, std::string unit, std::string help) {
    return number(Param::integer(std::move(key), min, max, std::move(unit), std::move(help)), field);
}

/// A time that the field holds in steps, from `least` of them to as many as it has room for.
Row time_row(std::string key, Field field, std::chrono::milliseconds step, std::int64_t least,
             const std::string& help) {
    const auto ms = static_cast<int>(step.count());
    const std::string text = fmt::format("{}, in steps of {} ms", help, ms);
    return number(Param::integer(std::move(key), least * ms, std::int64_t{field.mask} * ms, "ms", text), field, ms);
}

/// A flag or choice in TR-DATA2, which counts only while TR-DATA1 says so.
Row with_extension(Row row) {
    const auto drop_idle_extras = [](Blocks& blocks) {
        if (field::record_extension.get(blocks) == 0) {
            field::record_extras.set(blocks, 0);
        }
    };
    row.get = [=, get = row.get](Blocks blocks) {
        drop_idle_extras(blocks);
        return get(blocks);
    };
    row.set = [=, set = row.set](Blocks& blocks, const Value& value) {
        drop_idle_extras(blocks);
        set(blocks, value);
        field::record_extension.set(blocks, field::record_extras.get(blocks) != 0 ? 1 : 0);
    };
    return row;
}

Rows common_rows() {
    Codes region_codes;
    for (const Region& region : known_regions) {
        region_codes.emplace_back(region.name, region.code);
    }
    Row region = choice("region", field::region, region_codes, "");
    region.setting = Setting::region(region.setting.param.choices);
    Setting power = Setting::power(least_dbm, most_dbm);
    for (const Antenna antenna : all_antennas) {
        power.covers.push_back(fmt::format("iur.antenna{}-power-dbm", antenna));
    }
    return {
        region,
        row::power(power, {all_antennas.begin(), all_antennas.end()}),
        number(Setting::session().param, field::session),
        {Setting::antennas(all_antennas),
         {Cfg::Multiplexer},
         [](const Blocks& blocks) { return Value(antennas_of(blocks.at(Cfg::Multiplexer))); },
         [](Blocks& blocks, const Value& value) {
             const auto antennas = value.integers<Antenna>();
             if (antennas != antennas_of(blocks.at(Cfg::Multiplexer))) {
                 field::multiplexing.set(blocks, 1);
                 field::multiplexed_antennas.set(blocks, antenna_mask(antennas));
             }
         }},
    };
}

Rows interface_rows() {
    std::map<std::int64_t, std::uint32_t> baud_codes;
    for (const std::uint32_t baud : baud_rates) {
        baud_codes.emplace(baud, first_baud_code + baud_codes.size());
    }
    const auto port = [](std::string_view name, std::uint8_t mask) {
        return flag(fmt::format("iur.{}-enabled", name), Field::bits(Cfg::Interface, 12, mask),
                    fmt::format("Whether the reader answers on this interface: {}", name))
            .managed();
    };
    return {
        choice("iur.mode", field::mode, {{"host", 0x00}, {"buffered", 0x80}, {"notification", 0xC0}, {"scan", 0x01}},
               "Who drives a running inventory: the host, or the reader in one of its own modes")
            .managed(),
        count_row("iur.address", field::bus_address, 0, 254, "", "Bus address").in_flash(),
        row::coded_number("iur.baud", field::baud, baud_codes, "baud", "Speed of RS232; a change restarts the reader")
            .in_flash(),
        choice("iur.parity", field::parity, {{"none", 0}, {"even", 1}, {"odd", 2}},
               "Parity of RS232; a change restarts the reader")
            .in_flash(),
        number(
            Param::integer("iur.response-time-ms", 100, 10'000, "ms", "Time limit of a tag command, in steps of 5 ms"),
            field::response_time, 5),
        port("rs232", 0x01),
        port("lan", 0x04),
        port("usb", 0x10),
        port("discovery", 0x80),
    };
}

Rows radio_rows() {
    const auto fcc_channel = [](std::string_view which, std::size_t offset) {
        return count_row(fmt::format("iur.fcc-{}-channel", which), Field::bits(Cfg::Radio, offset, 0x3F), 0, 50, "",
                         fmt::format("The {} channel in region manual-fcc: 902.25 MHz plus 0.5 MHz for each", which))
            .managed();
    };
    Rows rows{
        fcc_channel("highest", 8),
        fcc_channel("lowest", 9),
        count_row("iur.eu-channels", Field::byte(Cfg::Radio, 11), 0, 4, "",
                  "How many of iur.eu-channel1-khz and the following are used in region manual-eu")
            .managed(),
        flag("iur.anticollision", Field::bits(Cfg::Anticollision, 11, 0x04), "Expect several tags in the field"),
        choice("iur.identifier", field::identifier, {{"epc", epc_only}, {"epc+tid", epc_and_tid}},
               "Whether every read has the tag's TID"),
        row::coded_number("iur.tid-bits", field::tid_bits, {{0, 0}, {32, 32}, {64, 64}, {96, 96}}, "bits",
                          "How much of the TID the reader fetches; 0 is all of it"),
        count_row("iur.write-block-words", Field::byte(Cfg::Transponder, 11), 1, 255, "words",
                  "Words that the reader tries to write with one command to the tag"),
        choice("iur.tag-authentication", Field::bits(Cfg::Transponder, 10, 0x07),
               {{"none", 0},
                {"access-password", 1},
                {"tam1-key0", 2},
                {"tam2-key1", 3},
                {"tam1-key1", 5},
                {"tam2-key0", 6}},
               "How the reader authenticates each tag, with the keys that it holds")
            .managed(),
        flag("iur.persistence-by-antenna", Field::bits(Cfg::Persistence, 0, 0x01),
             "In the reader's own modes each antenna is a reading point of its own"),
    };
    for (std::size_t i = 0; i < 4; ++i) {
        rows.push_back(row::coded_number(fmt::format("iur.eu-channel{}-khz", i + 1),
                                         Field::bits(Cfg::Radio, 12 + i / 2, i % 2 == 0 ? 0xF0 : 0x0F),
                                         {{0, 0}, {865'700, 4}, {866'300, 7}, {866'900, 10}, {867'500, 13}}, "kHz",
                                         "A preferred channel in region manual-eu, or 0")
                           .managed());
    }
    for (const Antenna antenna : all_antennas) {
        const auto key = [antenna](std::string_view name) { return fmt::format("iur.antenna{}-{}", antenna, name); };
        const Param power =
            Param::real(key("power-dbm"), least_dbm, most_dbm, "dBm", "Transmit power of this antenna alone");
        rows.insert(
            rows.end(),
            {
                row::power({.param = power, .permission = Permission::None, .is_power = true}, {antenna}),
                number(
                    Param::integer(key("min-rssi"), -255, 0, "dBm", "The reader ignores weaker tags; 0 lets all pass"),
                    field::rssi_filter(antenna), -1),
                time_row(
                    key("persistence-ms"), field::persistence_reset(antenna), persistence_unit, 0,
                    "How long a tag stays quiet after it is read; the most means for as long as its session lasts"),
            });
    }
    for (int i = 0; i < 3; ++i) {
        const std::string key = fmt::format("iur.mask{}", i + 1);
        const Cfg block = first_block_of_mask(i);
        rows.push_back(row::selection_mask(
            key, i, "Tags that the reader selects: empty for all, or BANK:BIT:HEX[/BITS] such as tid:0:E280"));
        rows.push_back(flag(key + "-negated", Field::bits(block, 1, 0x04), "Select the tags that do not match"));
        if (i > 0) {
            rows.push_back(choice(key + "-logic", Field::bits(block, 1, 0x08), {{"or", 0}, {"and", 1}},
                                  "How this mask combines with those before it"));
        }
    }
    return rows;
}

Rows pin_rows() {
    Rows rows{
        flag("iur.trigger", field::trigger, "In its own modes the reader reads only when an input says so"),
        choice("iur.trigger-condition", Field::bits(Cfg::Trigger, 0, 0x20), {{"level", 0}, {"edge", 1}},
               "Whether the hold time starts when the input is released, or when it becomes active"),
        flag("iur.trigger-keeps-valid-time", Field::bits(Cfg::Trigger, 0, 0x01),
             "The valid time runs on from one trigger to the next"),
        flag("iur.trigger-ends-on-read", Field::bits(Cfg::Trigger, 13, 0x01), "RF goes off after the first read"),
        choice("iur.no-read-output", Field::bits(Cfg::Trigger, 13, 0x0E),
               {{"none", 0}, {"out1", 1}, {"out2", 2}, {"relay1", 4}, {"relay2", 5}},
               "The output that signals a trigger without a read"),
        flag("iur.trigger-events", Field::bits(Cfg::ReadFilter, 7, 0x01),
             "Record when the trigger starts and stops reading"),
        flag("iur.timeout-events", Field::bits(Cfg::ReadFilter, 7, 0x02),
             "Record when the trigger's hold time runs out"),
    };
    for (std::size_t i = 0; i < input_names.size(); ++i) {
        const auto key = [i](std::string_view name) { return fmt::format("iur.{}-{}", input_names.at(i), name); };
        const auto bit = static_cast<std::uint8_t>(1U << i);
        rows.insert(rows.end(), {
                                    flag(key("inverted"), Field::bits(Cfg::Pins, 4, bit),
                                         "The input is active while its contact is open"),
                                    flag(key("triggers"), field::input_triggers(i), "The input starts reading"),
                                    time_row(key("hold-ms"), Field::word(Cfg::Trigger, 2 + 2 * i), tenth_second, 1,
                                             "How long a trigger reads on"),
                                    flag(key("events"), Field::bits(Cfg::ReadFilter, 6, bit),
                                         "Record the input's changes; needs iur.record-inputs"),
                                });
    }
    for (const Output& output : outputs) {
        const auto key = [&](std::string_view name) { return fmt::format("iur.{}-{}", output.name, name); };
        rows.insert(
            rows.end(),
            {
                choice(key("idle"), output.idle_mode(), {{"on", 1}, {"off", 2}, {"flash", 3}},
                       "The output's state at rest"),
                row::antenna_list(key("antennas"), output.antennas, "Antennas on which a read activates the output"),
                time_row(key("hold-ms"), output.hold_time, tenth_second, 0, "How long a read activates the output"),
                row::coded_number(key("flash-hz"), output.flashing(), {{0, 0}, {4, 1}, {2, 2}, {1, 3}}, "Hz",
                                  "How the output flashes after a read; 0 is steady"),
            });
    }
    return rows;
}

/// ANT, TAG_STATISTIC and ANT_Ext, of which only some combinations are allowed (5.10).
Row antenna_record_row() {
    constexpr Field bits{Cfg::ReadData, 0, 2, 0x1018};
    const auto code = [](std::uint32_t both_bytes) { return both_bytes >> 3U; };
    Row row = choice(
        "iur.record-antenna", bits,
        {{"none", 0}, {"number", code(0x1000)}, {"rssi", code(0x0010)}, {"statistics", code(0x1008)}},
        "What a record says of the antenna; rssi includes the phase, and statistics ends the pooling of antennas");
    row.set = [set = row.set](Blocks& blocks, const Value& value) {
        set(blocks, value);
        if (value.text() == "statistics") {
            field::record_pooling.set(blocks, 0);
        }
    };
    return with_extension(row);
}

Rows record_rows() {
    const auto bits = [](std::size_t offset, std::uint8_t mask) { return Field::bits(Cfg::ReadData, offset, mask); };
    return {
        flag("iur.record-identifier", field::record_identifier, "A record of the reader's own modes has the EPC"),
        flag("iur.record-data", field::record_data, "A record has tag memory"),
        flag("iur.record-data-lsb-first", bits(0, 0x08), "The reader swaps the bytes of each word of that memory"),
        flag("iur.record-time", bits(0, 0x20), "A record has the reader's time"),
        flag("iur.record-date", bits(0, 0x40), "A record has the reader's date"),
        with_extension(
            flag("iur.record-inputs", field::record_inputs, "A record has the inputs and the trigger's state")),
        with_extension(flag("iur.record-mac", bits(1, 0x02), "A record has the reader's MAC address")),
        flag("iur.record-pools-antennas", field::record_pooling, "One record for a tag, whichever antennas see it"),
        antenna_record_row(),
        flag("iur.record-whole-bank", bits(2, 0x08), "A record has the bank from iur.record-word to its end"),
        choice("iur.record-bank", bits(3, 0x07),
               {{"reserved", 0},
                {"epc", 1},
                {"tid", 2},
                {"user", 3},
                {"epc-authenticated", 5},
                {"tid-authenticated", 6},
                {"user-authenticated", 7}},
               "The bank of a record's memory; authenticated ones give challenge and response, for the host to check")
            .managed(),  // The reserved bank would put passwords into signals.
        count_row("iur.record-word", Field::word(Cfg::ReadData, 4), 0, 255, "", "The first word of a record's memory"),
        count_row("iur.record-words", Field::word(Cfg::ReadData, 8), 0, 32, "words",
                  "The size of a record's memory; 0 only with an authenticated bank"),
        time_row("iur.valid-time-ms", field::valid_time, tenth_second, 0,
                 "How long the reader's own modes leave out a tag that they have reported; the most means for ever")
            .in_flash(),
        choice("iur.valid-time-mode", Field::byte(Cfg::ReadFilter, 8), {{"standard", 0}, {"statistics", 1}},
               "Whether a tag is reported at the start of its valid time, or with statistics at the end"),
        choice("iur.filter-by", Field::byte(Cfg::ReadFilter, 2), {{"data", 0}, {"identifier", 1}},
               "What makes two reads the same tag for the valid time"),
        count_row("iur.filter-word", Field::word(Cfg::ReadFilter, 3), 0, 255, "", "The first word of that data"),
        count_row("iur.filter-words", Field::byte(Cfg::ReadFilter, 5), 1, 32, "words", "The size of that data"),
    };
}

Rows scan_rows() {
    const Codes characters{{"none", 0x00},      {"crlf", 0x01},  {"lf", 0x02},    {"cr", 0x04},  {"tab", 0x08},
                           {"semicolon", 0x10}, {"comma", 0x20}, {"space", 0x40}, {"user", 0x80}};
    constexpr Cfg format = Cfg::ScanFormat;
    return {
        choice("iur.scan-port", field::scan_port, {{"rs232", 0}, {"usb", 2}, {"data-clock", 3}},
               "Where scan mode prints")
            .managed(),
        choice("iur.scan-encoding", field::scan_encoding, {{"binary", 0}, {"hex", 2}}, "How scan mode prints bytes"),
        flag("iur.scan-address-prefix", field::scan_address_prefix, "A line starts with the bus address"),
        row::bytes("iur.scan-header", format, field::scan_header_offset, 0, 4, field::scan_header_length,
                   "Bytes before the identifier"),
        choice("iur.scan-separator", field::scan_separator, characters, "What stands between two fields"),
        row::bytes("iur.scan-user-separator", format, field::scan_user_separator.offset, 1, 1, std::nullopt,
                   "The separator called user"),
        choice("iur.scan-end", field::scan_end, characters, "What ends a line"),
        row::bytes("iur.scan-user-end", format, field::scan_user_end_offset, 1, 3, field::scan_user_end_length,
                   "The end called user"),
        count_row("iur.scan-data-start", Field::byte(Cfg::ReadData, 11), 0, 255, "",
                  "The first byte of memory that is printed"),
        count_row("iur.scan-data-length", Field::word(Cfg::ReadData, 12), 0, 65535, "",
                  "Bytes of memory that are printed; bits on the data-clock port"),
        choice("iur.data-clock-format", Field::bits(Cfg::Interface, 11, 0x38),
               {{"wiegand-raw", 0},
                {"track2", 2},
                {"track1", 3},
                {"wiegand-framed", 4},
                {"track2-padded", 5},
                {"wiegand-parity", 6}},
               "Wiegand or magnetic stripe emulation on the data-clock port"),
        count_row("iur.wiegand-delay-ms", Field::byte(Cfg::ReadSignals, 3), 0, 255, "ms",
                  "Delay before a Wiegand frame"),
        count_row("iur.wiegand-interval-us", Field::word(Cfg::ReadSignals, 4), 0, 65535, "µs",
                  "Time between two pulses; 0 means 250"),
        number(
            Param::integer("iur.wiegand-pulse-us", 0, 510, "µs", "Width of a pulse, even and from 120 up; 0 means 200"),
            Field::byte(Cfg::ReadSignals, 6), 2),
    };
}

Rows network_rows() {
    const auto option = [](std::string key, std::uint8_t mask, std::string help) {
        return flag(std::move(key), Field::bits(Cfg::LanOptions, 4, mask), std::move(help));
    };
    Rows rows{
        row::ipv4("iur.ip-address", Field::quad(Cfg::LanAddress, 0), "The reader's address"),
        count_row("iur.ip-port", Field::word(Cfg::LanAddress, 8), 1, 65535, "", "The reader's TCP port"),
        row::ipv4("iur.netmask", Field::quad(Cfg::LanOptions, 0), "The reader's subnet mask"),
        row::ipv4("iur.gateway", Field::quad(Cfg::LanOptions, 6), "The reader's gateway"),
        option("iur.dhcp", 0x80, "The reader asks for its address"),
        row::hostname("iur.hostname", "The reader's name"),
        option("iur.hostname-enabled", 0x10, "The reader uses its name"),
        option("iur.lan-fixed", 0x08, "No autonegotiation"),
        option("iur.lan-100-mbit", 0x40, "Without autonegotiation: 100 Mbit/s, not 10"),
        option("iur.lan-full-duplex", 0x20, "Without autonegotiation: full duplex"),
        option("iur.tcp-keep-alive", 0x01, "The reader probes an idle connection"),
        count_row("iur.tcp-keep-alive-count", Field::byte(Cfg::LanOptions, 5), 1, 255, "", "Probes before it hangs up"),
        count_row("iur.tcp-keep-alive-s", Field::word(Cfg::LanOptions, 12), 1, 255, "s", "Time between those probes"),
    };
    for (Row& row : rows) {
        row = std::move(row).in_flash();
        row.setting.param.help += "; takes effect at a reboot";
    }
    constexpr Cfg notify = Cfg::Notification;
    rows.insert(
        rows.end(),
        {
            row::ipv4("iur.notify-address", field::notify_address, "Where the reader sends notifications"),
            count_row("iur.notify-port", field::notify_port, 0, 65535, "", "The TCP port there").managed(),
            flag("iur.notify-acknowledge", field::notify_acknowledge,
                 "The reader repeats a notification until it is acknowledged")
                .managed(),
            flag("iur.notify-keep-alive", Field::bits(notify, 4, 0x01), "The reader sends its warnings at intervals")
                .managed(),
            count_row("iur.notify-keep-alive-s", Field::word(notify, 5), 0, 65535, "s", "That interval").managed(),
            count_row("iur.notify-hold-s", Field::byte(notify, 13), 0, 255, "s", "How long it keeps an idle connection")
                .managed(),
        });
    return rows;
}

Rows calendar_rows() {
    Rows rows;
    for (const auto& [edge, nibble, day_offset] :
         {std::tuple<std::string_view, std::uint8_t, std::size_t>{"start", 0x0F, 10}, {"end", 0xF0, 11}}) {
        const auto key = [&](std::string_view name) { return fmt::format("iur.dst-{}-{}", edge, name); };
        rows.insert(rows.end(), {
                                    count_row(key("month"), Field::bits(Cfg::SummerTime, 9, nibble), 0, 12, "",
                                              "Summer time: the month; 0 for no change"),
                                    count_row(key("day"), Field::byte(Cfg::SummerTime, day_offset), 1, 31, "",
                                              "Summer time: the earliest day"),
                                    count_row(key("weekday"), Field::bits(Cfg::SummerTime, 8, nibble), 0, 7, "",
                                              "Summer time: the weekday to wait for, from 1 for Sunday; 0 for none"),
                                    count_row(key("hour"), Field::bits(Cfg::SummerTime, 12, nibble), 0, 15, "",
                                              "Summer time: the hour, in standard time"),
                                });
    }
    rows.insert(rows.end(), {
                                count_row("iur.dst-minutes", Field::bits(Cfg::SummerTime, 13, 0x7F), 0, 127, "min",
                                          "Summer time: the shift"),
                                flag("iur.dst-backwards", Field::bits(Cfg::SummerTime, 13, 0x80),
                                     "Summer time: the shift is negative"),
                                row::bytes("iur.customer-data", Cfg::Customer, 0, Block().size(), Block().size(),
                                           std::nullopt, "Bytes that the reader keeps for its owner"),
                            });
    return rows;
}

}  // namespace

std::span<const Region> regions() {
    return known_regions;
}

const std::vector<Row>& setting_rows() {
    static const Rows all = [] {
        Rows rows;
        for (const auto group :
             {common_rows, interface_rows, radio_rows, pin_rows, record_rows, scan_rows, network_rows, calendar_rows}) {
            std::ranges::move(group(), std::back_inserter(rows));
        }
        return rows;
    }();
    return all;
}

std::vector<Setting> own_settings() {
    return {
        {Param::password("iur.password", "Logs in to a reader whose configuration is protected"), Permission::Manage},
        {Param::integer("iur.listen-port", 0, 65535, "",
                        "TCP port on which to take the reader's notifications; 0 for none"),
         Permission::Manage},
        {Param::integer("iur.pause-ms", 0, 100, "ms", "Quiet time on RS232 between a reply and the next request"),
         Permission::Manage},
        {Param::integer("iur.input-poll-ms", 50, 2000, "ms", "How often the inputs are read, to signal their changes"),
         Permission::None},
        {Param::choice("iur.scan-text", {"ignore", "guess-pc", "with-pc", "without-pc"},
                       "Whether to trust the unchecked text of scan mode instead of polling, and if it has the PC"),
         Permission::None},
    };
}

Values own_defaults() {
    return {{"iur.listen-port", 0}, {"iur.pause-ms", 5}, {"iur.input-poll-ms", 250}, {"iur.scan-text", "ignore"}};
}

std::vector<Setting> every_setting() {
    std::vector<Setting> settings = own_settings();
    std::ranges::transform(setting_rows(), std::back_inserter(settings), &Row::setting);
    return settings;
}

}  // namespace rfidd::iur
