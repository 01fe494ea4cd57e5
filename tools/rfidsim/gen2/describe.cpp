#include "tools/rfidsim/gen2/describe.h"

#include <algorithm>
#include <charconv>
#include <utility>

#include <fmt/ranges.h>

namespace rfidsim::gen2 {
namespace {

constexpr std::array<std::string_view, 5> area_names{"kill", "access", "epc", "tid", "user"};
constexpr std::array<std::string_view, 4> lock_names{"unlock", "permaunlock", "lock", "permalock"};
constexpr std::array<std::string_view, 3> pick_names{"random", "first", "last"};
constexpr std::size_t max_bank_words = 32768;

std::size_t index_of_name(std::string_view what, std::span<const std::string_view> names, std::string_view name) {
    const auto found = std::ranges::find(names, name);
    if (found == names.end()) {
        throw BadInput(fmt::format("{}: {} is not one of {}", what, quote(name), fmt::join(names, ", ")));
    }
    return found - names.begin();
}

Bytes parse_memory(std::string_view what, std::string_view text, std::size_t max_words) {
    Bytes bytes = from_hex(text);
    if (bytes.size() % 2 != 0 || bytes.size() / 2 > max_words) {
        throw BadInput(fmt::format("{} must be at most {} whole words of four hex digits", what, max_words));
    }
    return bytes;
}

std::string parse_tag_name(std::string_view text) {
    if (text.empty() || !std::ranges::all_of(text, [](char c) { return c > ' ' && c <= '~' && c != ','; })) {
        throw BadInput("a name must be printable ASCII without a comma, not " + quote(text));
    }
    return std::string(text);
}

double parse_rssi(std::string_view text) {
    double dbm = 0;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), dbm);
    const bool in_range = dbm >= -120 && dbm <= 0;
    if (error != std::errc() || end != text.data() + text.size() || !in_range) {
        throw BadInput("rssi must be from -120 to 0 dBm, not " + quote(text));
    }
    return dbm;
}

unsigned parse_miss(std::string_view text) {
    return parse_number("miss", text, 0U, 100U);
}

Locks parse_locks(std::string_view text, Locks locks) {
    for (const std::string_view item : split(text, ',')) {
        const auto parts = split(item, ':');
        if (parts.size() != 2) {
            throw BadInput("locks: expected area:state, not " + quote(item));
        }
        locks.at(index_of_name("locks", area_names, parts[0])) =
            static_cast<Lock>(index_of_name("locks", lock_names, parts[1]));
    }
    return locks;
}

std::string describe_locks(const Tag& tag) {
    std::vector<std::string> items;
    for (std::size_t area = 0; area < area_names.size(); ++area) {
        const Lock lock = tag.lock_of(static_cast<Area>(area));
        items.push_back(fmt::format("{}:{}", area_names.at(area), lock_names.at(std::to_underlying(lock))));
    }
    return fmt::format("{}", fmt::join(items, ","));
}

std::string describe_antennas(const Tag& tag) {
    std::vector<unsigned> numbers;
    for (unsigned bit = 0; bit < 32; ++bit) {
        if ((tag.antennas() >> bit & 1) != 0) {
            numbers.push_back(bit + 1);
        }
    }
    return numbers.empty() ? "none" : fmt::format("{}", fmt::join(numbers, ","));
}

}  // namespace

std::uint32_t parse_antennas(std::string_view text) {
    std::uint32_t mask = 0;
    if (text != "none") {
        for (const std::string_view number : split(text, ',')) {
            mask |= 1U << (parse_number("an antenna", number, 1, 32) - 1);
        }
    }
    return mask;
}

TagPtr add_described(Field& field, std::span<const std::string_view> words) {
    if (words.empty()) {
        throw BadInput("a tag needs an EPC");
    }
    TagSpec spec{.epc = parse_memory("the EPC", words[0], Tag::max_epc_words)};
    Arguments arguments(words.subspan(1));
    if (const auto text = arguments.take("name")) {
        spec.name = parse_tag_name(*text);
    }
    if (const auto text = arguments.take("pc")) {
        spec.pc = static_cast<std::uint16_t>(parse_hex("pc", *text, 4));
    }
    if (const auto text = arguments.take("tid")) {
        spec.tid = parse_memory("tid", *text, max_bank_words);
    }
    if (const auto text = arguments.take("user")) {
        spec.user = parse_memory("user", *text, max_bank_words);
    }
    if (const auto text = arguments.take("locks")) {
        spec.locks = parse_locks(*text, spec.locks);
    }
    spec.access = parse_hex("access", arguments.take("access").value_or("00000000"), 8);
    spec.kill = parse_hex("kill", arguments.take("kill").value_or("00000000"), 8);
    spec.antennas = arguments.take("antennas").transform(parse_antennas).value_or(spec.antennas);
    spec.rssi = arguments.take("rssi").transform(parse_rssi).value_or(spec.rssi);
    spec.weak = parse_switch("weak", arguments.take("weak").value_or("0"));
    spec.worn = parse_switch("worn", arguments.take("worn").value_or("0"));
    spec.miss = arguments.take("miss").transform(parse_miss);
    for (const auto& [key, fallback] : field.custom_defaults) {
        spec.custom[key] = arguments.take(key).value_or(fallback);
        if (field.check_custom != nullptr) {
            field.check_custom(key, spec.custom[key]);
        }
    }
    arguments.finish();
    return field.add(std::move(spec));
}

void move_described(Field& field, Tag& tag, Arguments arguments) {
    const std::uint32_t antennas = arguments.take("antennas").transform(parse_antennas).value_or(tag.antennas());
    const double rssi = arguments.take("rssi").transform(parse_rssi).value_or(tag.rssi());
    const std::optional<unsigned> miss = arguments.take("miss").transform(parse_miss);
    arguments.finish();
    field.move(tag, antennas, rssi);
    if (miss) {
        Field::set_miss(tag, *miss);
    }
}

KeyValues describe(const Tag& tag) {
    KeyValues values{
        {"epc", to_hex(tag.epc())},
        {"pc", fmt::format("{:04X}", tag.pc())},
        {"tid", to_hex(tag.memory(Bank::Tid))},
        {"user", to_hex(tag.memory(Bank::User))},
        {"access", fmt::format("{:08X}", tag.access_password())},
        {"kill", fmt::format("{:08X}", tag.kill_password())},
        {"killed", tag.killed() ? "1" : "0"},
        {"locks", describe_locks(tag)},
        {"words-written", std::to_string(tag.counters().words_written)},
        {"lock-commands", std::to_string(tag.counters().lock_commands)},
        {"kill-commands", std::to_string(tag.counters().kill_commands)},
        {"antennas", describe_antennas(tag)},
        {"rssi", fmt::format("{}", tag.rssi())},
    };
    values.insert(values.end(), tag.custom.begin(), tag.custom.end());
    return values;
}

std::optional<std::string> get_condition(const Conditions& conditions, std::string_view key) {
    const KeyValues values{
        {"miss", std::to_string(conditions.miss)},
        {"miss-select", std::to_string(conditions.miss_select)},
        {"s0-persistence-ms", std::to_string(conditions.s0_persistence / 1ms)},
        {"capture-db", std::to_string(conditions.capture_db)},
        {"pick", std::string(pick_names.at(std::to_underlying(conditions.pick)))},
    };
    const auto found = std::ranges::find(values, key, &KeyValues::value_type::first);
    return found == values.end() ? std::nullopt : std::optional(found->second);
}

bool set_condition(Conditions& conditions, std::string_view key, std::string_view value) {
    if (key == "miss") {
        conditions.miss = parse_miss(value);
    } else if (key == "miss-select") {
        conditions.miss_select = parse_number(key, value, 0U, 100U);
    } else if (key == "s0-persistence-ms") {
        conditions.s0_persistence = std::chrono::milliseconds(parse_number(key, value, 0, 3'600'000));
    } else if (key == "capture-db") {
        conditions.capture_db = parse_number(key, value, 0U, 120U);
    } else if (key == "pick") {
        conditions.pick = static_cast<Pick>(index_of_name(key, pick_names, value));
    } else {
        return false;
    }
    return true;
}

}  // namespace rfidsim::gen2
