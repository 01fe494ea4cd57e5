#include <algorithm>
#include <utility>

#include <fmt/ranges.h>

#include "tools/rfidsim/ex10/reader.h"

namespace rfidsim::ex10 {
namespace {

constexpr Duration poll_memory = 300ms;

std::string parse_label(std::string_view what, std::string_view text) {
    if (text.size() > text_size || !std::ranges::all_of(text, [](char c) { return c >= ' ' && c <= '~'; })) {
        throw BadInput(fmt::format("{} must be at most {} ASCII characters, not {}", what, text_size, quote(text)));
    }
    return std::string(text);
}

Key label_key(std::string_view name, std::string& variable) {
    return {name, [&variable] { return variable; },
            [&variable, name](std::string_view text) { variable = parse_label(name, text); }};
}

template <typename T>
Key number_key(std::string_view name, T& variable, T min, T max) {
    return {name, [&variable] { return std::to_string(variable); },
            [&variable, name, min, max](std::string_view text) { variable = parse_number(name, text, min, max); }};
}

/// The same key, with something more to do once it is set.
Key and_then(Key key, std::function<void()> action) {
    key.set = [set = std::move(key.set), then = std::move(action)](std::string_view text) {
        set(text);
        then();
    };
    return key;
}

Key frame_wait_key(std::optional<Duration>& wait) {
    constexpr std::string_view name = "frame-wait-ms";
    return {name,
            [&wait] { return wait ? std::to_string(*wait / 1ms) : "forever"; },
            [&wait, name](std::string_view text) {
                wait = text == "forever" ? std::nullopt
                                         : std::optional<Duration>(parse_number(name, text, 1, 60'000) * 1ms);
            },
            {"500", "forever"}};
}

Key rf_mode_coding_key(Rom& rom) {
    constexpr std::string_view name = "rf-mode-coding";
    const std::vector<std::string> codings{"literal", "binary", "hundred"};
    return {name, [&rom, codings] { return codings.at(std::to_underlying(rom.rf_mode_coding())); },
            [&rom, name, codings](std::string_view text) {
                rom.set_rf_mode(rom.rf_mode(), static_cast<RfModeCoding>(parse_choice(name, text, codings)));
            },
            codings};
}

Key fail_chunk_key(std::optional<std::uint16_t>& chunk) {
    constexpr std::string_view name = "fail-chunk";
    return {name, [&chunk] { return chunk ? std::to_string(*chunk) : "none"; },
            [&chunk, name](std::string_view text) {
                chunk = text == "none"
                            ? std::nullopt
                            : std::optional(parse_number<std::uint16_t>(name, text, 0, Updater::end_marker - 1));
            }};
}

std::string digit_of(bool flag) {
    return flag ? "1" : "0";
}

std::optional<Block> block_named(std::string_view key) {
    constexpr std::string_view prefix = "block:";
    if (!key.starts_with(prefix)) {
        return std::nullopt;
    }
    return static_cast<Block>(parse_number<unsigned>("the block", key.substr(prefix.size()), 0, block_count - 1));
}

}  // namespace

std::vector<Key> Mainboard::frame_switches() {
    return {
        and_then(choice_key("framing", deframer_.framing, {"envelope", "bare"}), [this] { deframer_.abandon(); }),
        choice_key("resync", deframer_.collects_to_cr, {"soh", "cr"}),
        frame_wait_key(quirks_.frame_wait),
        time_key("reply-ms", quirks_.least_reply_time, {"400"}),
        choice_key("refusal", quirks_.refusal, {"nak", "silent", "short-nak"}),
        choice_key("surplus", deframer_.ignores_surplus, {"nak", "ignored"}),
        {"db-length",
         [this] { return std::to_string(deframer_.database_length); },
         [this](std::string_view text) { deframer_.database_length = parse_number("db-length", text, 1U, 2U); },
         {"2"}},
        choice_key("product-code-length", quirks_.short_product_code, {"18", "2"}),
        choice_key("padding", quirks_.pads_with_zeros, {"spaces", "zeros"}),
        choice_key("line-change", quirks_.line_change_at_once, {"restart", "at-once"}),
        time_key("restart-ms", quirks_.restart_time, boot_time, {"3000"}),
        choice_key("after-update", quirks_.update_needs_reset, {"restarts", "waits"}),
    };
}

std::vector<Key> Mainboard::radio_switches() {
    return {
        rf_mode_coding_key(rom_),
        {"first-antenna",
         [this] { return std::to_string(rom_.first_antenna()); },
         [this](std::string_view text) {
             rom_.fit_antennas(rom_.antennas().size(), parse_number("first-antenna", text, 0U, 1U));
         },
         {"0"}},
        choice_key("frequency-order", quirks_.frequencies_lsb_first, {"msb", "lsb"}),
        choice_key("rf-switch-store", quirks_.rf_switch_in_flash, {"ram", "flash"}),
        and_then(choice_key("rf-at-start", quirks_.starts_with_rf_off, {"auto", "off"}),
                 [this] { radio_.rf = rf_at_start(); }),
        choice_key("rf-off", quirks_.with_rf_off, {"empty", "nak", "reads"}),
        choice_key("id-order", quirks_.id_order, {"pc-first", "crc-first", "little-endian"}),
        choice_key("id-match", quirks_.id_match, {"exact", "epc"}),
        choice_key("address-order", quirks_.addresses_lsb_first, {"msb", "lsb"}),
        choice_key("pc-word", quirks_.pc_at_word_0, {"1", "0"}),
        choice_key("write-epc-pc", quirks_.written_pc, {"keep", "build"}),
        choice_key("wrong-password", quirks_.wrong_password_is_no_tag, {"failed", "no-tag"}),
    };
}

std::vector<Key> Mainboard::other_keys() {
    return {
        flag_key("broadcast", quirks_.broadcast),
        choice_key("busy-requests", quirks_.queues_requests, {"drop", "queue"}),
        choice_key("password-order", quirks_.passwords_lsb_first, {"msb", "lsb"}),
        time_key("absent-ms", quirks_.absent_time, air_time),
        number_key("rounds", quirks_.least_rounds, 1, Radio::most_rounds),
        choice_key("crowd", quirks_.crowd, {"random", "in-turn"}),
        choice_key("database", quirks_.database, {"newest", "oldest", "unused"}),
        choice_key("spontaneous-format", quirks_.spontaneous_format, {"inventory", "ids", "records", "text"}),

        {"continuous", [this] { return digit_of(rom_.continuous()); },
         [this](std::string_view text) { rom_.set_continuous(parse_switch("continuous", text)); }},
        {"spontaneous", [this] { return digit_of(rom_.spontaneous()); },
         [this](std::string_view text) { rom_.set_spontaneous(parse_switch("spontaneous", text)); }},
        {"rf-mode", [this] { return std::to_string(rom_.rf_mode()); },
         [this](std::string_view text) {
             rom_.set_rf_mode(parse_number("rf-mode", text, 1U, 15U), rom_.rf_mode_coding());
         }},
        {"antenna-count", [this] { return std::to_string(rom_.antennas().size()); },
         [this](std::string_view text) {
             rom_.fit_antennas(parse_number("antenna-count", text, 1U, Rom::max_antennas), rom_.first_antenna());
         }},
        choice_key("rf-switch", radio_.rf, {"auto", "on", "off"}),
        number_key<std::uint16_t>("vswr", radio_.vswr, 1000, 0xFFFF),
        label_key("version", version_),
        label_key("next-version", next_version_),
        flag_key("reject-firmware", updater_.reject),
        fail_chunk_key(updater_.failing_chunk),
    };
}

Keys Mainboard::make_keys() {
    std::vector<Key> switches = frame_switches();
    std::ranges::move(radio_switches(), std::back_inserter(switches));
    return {std::move(switches), other_keys()};
}

std::vector<std::string> Mainboard::refusable() const {
    std::vector<std::string> names;
    std::ranges::transform(all_commands, std::back_inserter(names), [](Command command) { return name_of(command); });
    for (std::size_t block = 0; block < block_count; ++block) {
        names.push_back(name_of(static_cast<Block>(block)));
    }
    return names;
}

std::optional<std::string> Mainboard::get(std::string_view key) const {
    if (const auto block = block_named(key)) {
        return to_hex(rom_.read(*block));
    }
    return keys_.get(key);
}

bool Mainboard::set(std::string_view key, std::string_view value) {
    if (const auto block = block_named(key)) {
        if (!rom_.write(*block, from_hex(value))) {
            throw BadInput(*block == Block::Region
                               ? "block 1 is not configurable"
                               : fmt::format("{} must be {} bytes with values that the manual allows", key,
                                             rom_.read(*block).size()));
        }
        if (*block == Block::General) {
            adopt_line();
        }
    } else if (!keys_.set(key, value)) {
        return false;
    }
    keep_scanning();
    return true;
}

void Mainboard::board_changed() {
    parse_label("the serial number", board_.serial);
    if (board_.line != line_) {
        rom_.set_line(board_.line);
        line_ = board_.line;
    }
    if (board_.address != address_) {
        rom_.set_address(board_.address);
        address_ = board_.address;
    }
}

ReaderStatus Mainboard::status() const {
    const bool reading = scanning() || serving_ == Command::Inventory;
    ReaderStatus status{
        .inventory = reading || (last_poll_ && board_.clock.now() - *last_poll_ < poll_memory),
        .rf = radio_.rf == RfSwitch::On || (!radio_.disabled() && reading),
    };

    std::vector<unsigned> active;
    for (const Antenna& antenna : rom_.antennas()) {
        if (antenna.active) {
            active.push_back(antenna.port);
            status.power_dbm = std::max(status.power_dbm, antenna.tx_centi_dbm / 100.0);
        }
    }

    for (std::size_t block = 0; block < block_count; ++block) {
        append(status.config, rom_.read(static_cast<Block>(block)));
    }
    append_be(status.config, std::to_underlying(radio_.rf), 1);
    append_be(status.config, updater_.accepted().crc32, 4);

    const gen2::Query query = rom_.query();
    status.extra = {
        {"framing", keys_.get("framing").value_or("")},
        {"rf-switch", keys_.get("rf-switch").value_or("")},
        {"antennas", active.empty() ? "none" : fmt::format("{}", fmt::join(active, ","))},
        {"channels", fmt::format("{}", fmt::join(rom_.channels_khz(), ","))},
        {"session", std::to_string(std::to_underlying(query.session))},
        {"target", query.target == gen2::Flag::A ? "A" : "B"},
        {"q", query.q ? std::to_string(*query.q) : "dynamic"},
        {"rf-mode", std::to_string(rom_.rf_mode())},
        {"inventory-ms", std::to_string(rom_.inventory_time() / 1ms)},
        {"continuous", digit_of(rom_.continuous())},
        {"spontaneous", digit_of(rom_.spontaneous())},
        {"polls", std::to_string(polls_)},
        {"naks", std::to_string(naks_)},
        {"records", std::to_string(database_.size())},
        {"records-dropped", std::to_string(database_.dropped())},
        {"database-clears", std::to_string(database_clears_)},
        {"updating", digit_of(updater_.receiving())},
        {"chunks", std::to_string(updater_.chunks())},
        {"image-size", std::to_string(updater_.accepted().size)},
        {"image-crc32", fmt::format("{:08X}", updater_.accepted().crc32)},
    };
    return status;
}

}  // namespace rfidsim::ex10
