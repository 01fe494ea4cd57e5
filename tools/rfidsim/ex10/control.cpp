#include <algorithm>
#include <array>
#include <utility>

#include <fmt/format.h>

#include "tools/rfidsim/ex10/reader.h"

namespace rfidsim::ex10 {
namespace {

using Names = std::span<const std::string_view>;

// In the order of their enumerators, or false first.
constexpr auto framing_names = std::to_array<std::string_view>({"envelope", "bare"});
constexpr auto coding_names = std::to_array<std::string_view>({"literal", "binary", "hundred"});
constexpr auto format_names = std::to_array<std::string_view>({"inventory", "ids", "records", "text"});
constexpr auto rf_switch_names = std::to_array<std::string_view>({"auto", "on", "off"});
constexpr auto line_change_names = std::to_array<std::string_view>({"restart", "at-once"});
constexpr auto id_match_names = std::to_array<std::string_view>({"exact", "epc"});
constexpr auto written_pc_names = std::to_array<std::string_view>({"keep", "build"});
constexpr auto crowd_names = std::to_array<std::string_view>({"random", "in-turn"});
constexpr auto product_code_lengths = std::to_array<std::string_view>({"18", "2"});

constexpr Duration poll_memory = 300ms;

}  // namespace

/// The value in a `set` command. Each way to read it throws a BadInput that names the key.
/// Not local to the file: GCC 14 crashes on a member that takes such a type.
struct Given {
    std::string_view key;
    std::string_view text;

    bool flag() const { return parse_switch(key, text); }

    template <typename T>
    T number(T min, T max) const {
        return parse_number<T>(key, text, min, max);
    }

    template <typename T>
    T choice(Names names) const {
        const auto found = std::ranges::find(names, text);
        if (found == names.end()) {
            throw BadInput(fmt::format("{} must be one of {}, not {}", key, fmt::join(names, ", "), quote(text)));
        }
        return static_cast<T>(found - names.begin());
    }

    std::string label() const {
        if (text.size() > text_size || !std::ranges::all_of(text, [](char c) { return c >= ' ' && c <= '~'; })) {
            throw BadInput(fmt::format("{} must be at most {} ASCII characters, not {}", key, text_size, quote(text)));
        }
        return std::string(text);
    }
};

namespace {

std::string name_of(auto value, Names names) {
    return std::string(names[static_cast<std::size_t>(value)]);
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

struct Mainboard::Setting {
    std::string_view key;
    std::string (*get)(const Mainboard&);
    void (*set)(Mainboard&, Given);
};

std::span<const Mainboard::Setting> Mainboard::settings() {
    using Self = Mainboard;
    static constexpr auto table = std::to_array<Setting>({
        {"framing", [](const Self& r) { return name_of(r.deframer_.framing, framing_names); },
         [](Self& r, Given v) {
             r.deframer_.framing = v.choice<Framing>(framing_names);
             r.deframer_.abandon();
         }},
        {"db-length", [](const Self& r) { return std::to_string(r.deframer_.database_length); },
         [](Self& r, Given v) { r.deframer_.database_length = v.number(1, 2); }},
        {"broadcast", [](const Self& r) { return digit_of(r.quirks_.broadcast); },
         [](Self& r, Given v) { r.quirks_.broadcast = v.flag(); }},
        {"line-change", [](const Self& r) { return name_of(r.quirks_.line_change_at_once, line_change_names); },
         [](Self& r, Given v) { r.quirks_.line_change_at_once = v.choice<bool>(line_change_names); }},
        {"product-code-length",
         [](const Self& r) { return name_of(r.quirks_.short_product_code, product_code_lengths); },
         [](Self& r, Given v) { r.quirks_.short_product_code = v.choice<bool>(product_code_lengths); }},
        {"continuous", [](const Self& r) { return digit_of(r.rom_.continuous()); },
         [](Self& r, Given v) { r.rom_.set_continuous(v.flag()); }},
        {"spontaneous", [](const Self& r) { return digit_of(r.rom_.spontaneous()); },
         [](Self& r, Given v) { r.rom_.set_spontaneous(v.flag()); }},
        {"spontaneous-format", [](const Self& r) { return name_of(r.quirks_.spontaneous_format, format_names); },
         [](Self& r, Given v) { r.quirks_.spontaneous_format = v.choice<SpontaneousFormat>(format_names); }},
        {"rf-mode", [](const Self& r) { return std::to_string(r.rom_.rf_mode()); },
         [](Self& r, Given v) { r.rom_.set_rf_mode(v.number(1, 15), r.rom_.rf_mode_coding()); }},
        {"rf-mode-coding", [](const Self& r) { return name_of(r.rom_.rf_mode_coding(), coding_names); },
         [](Self& r, Given v) { r.rom_.set_rf_mode(r.rom_.rf_mode(), v.choice<RfModeCoding>(coding_names)); }},
        {"rf-switch", [](const Self& r) { return name_of(r.radio_.rf, rf_switch_names); },
         [](Self& r, Given v) { r.radio_.rf = v.choice<RfSwitch>(rf_switch_names); }},
        {"id-match", [](const Self& r) { return name_of(r.radio_.id_match, id_match_names); },
         [](Self& r, Given v) { r.radio_.id_match = v.choice<IdMatch>(id_match_names); }},
        {"write-epc-pc", [](const Self& r) { return name_of(r.radio_.written_pc, written_pc_names); },
         [](Self& r, Given v) { r.radio_.written_pc = v.choice<WrittenPc>(written_pc_names); }},
        {"crowd", [](const Self& r) { return name_of(r.radio_.crowd, crowd_names); },
         [](Self& r, Given v) { r.radio_.crowd = v.choice<Crowd>(crowd_names); }},
        {"absent-ms", [](const Self& r) { return std::to_string(r.quirks_.absent_time.value_or(air_time) / 1ms); },
         [](Self& r, Given v) { r.quirks_.absent_time = v.number(0, 60'000) * 1ms; }},
        {"antenna-count", [](const Self& r) { return std::to_string(r.rom_.antennas().size()); },
         [](Self& r, Given v) { r.rom_.fit_antennas(v.number(1U, Rom::max_antennas), r.rom_.first_antenna()); }},
        {"first-antenna", [](const Self& r) { return std::to_string(r.rom_.first_antenna()); },
         [](Self& r, Given v) { r.rom_.fit_antennas(r.rom_.antennas().size(), v.number(0, 1)); }},
        {"vswr", [](const Self& r) { return std::to_string(r.radio_.vswr); },
         [](Self& r, Given v) { r.radio_.vswr = v.number<std::uint16_t>(1000, 0xFFFF); }},
        {"version", [](const Self& r) { return r.version_; }, [](Self& r, Given v) { r.version_ = v.label(); }},
        {"next-version", [](const Self& r) { return r.next_version_; },
         [](Self& r, Given v) { r.next_version_ = v.label(); }},
        {"reject-firmware", [](const Self& r) { return digit_of(r.updater_.reject); },
         [](Self& r, Given v) { r.updater_.reject = v.flag(); }},
        {"fail-chunk",
         [](const Self& r) { return r.updater_.failing_chunk ? std::to_string(*r.updater_.failing_chunk) : "none"; },
         [](Self& r, Given v) {
             r.updater_.failing_chunk =
                 v.text == "none" ? std::nullopt : std::optional(v.number<std::uint16_t>(0, Updater::end_marker - 1));
         }},
    });
    return table;
}

std::optional<std::string> Mainboard::get(std::string_view key) const {
    if (const auto block = block_named(key)) {
        return to_hex(rom_.read(*block));
    }
    const auto setting = std::ranges::find(settings(), key, &Setting::key);
    return setting != settings().end() ? std::optional(setting->get(*this)) : std::nullopt;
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
    } else if (const auto setting = std::ranges::find(settings(), key, &Setting::key); setting != settings().end()) {
        setting->set(*this, {key, value});
    } else {
        return false;
    }
    keep_scanning();
    return true;
}

void Mainboard::board_changed() {
    Given{"the serial number", board_.serial}.label();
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
        .rf = radio_.rf == RfSwitch::On || (radio_.rf == RfSwitch::Auto && reading),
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
        {"framing", name_of(deframer_.framing, framing_names)},
        {"rf-switch", name_of(radio_.rf, rf_switch_names)},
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
        {"updating", digit_of(updater_.receiving())},
        {"chunks", std::to_string(updater_.chunks())},
        {"image-size", std::to_string(updater_.accepted().size)},
        {"image-crc32", fmt::format("{:08X}", updater_.accepted().crc32)},
    };
    return status;
}

}  // namespace rfidsim::ex10
