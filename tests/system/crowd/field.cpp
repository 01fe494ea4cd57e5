#include "tests/system/crowd/field.h"

#include <algorithm>

#include <fmt/core.h>

namespace rfidd::test::crowd {
namespace {

constexpr unsigned largest_cast = 6;

unsigned draw_size(Dice& dice) {
    const unsigned share = dice.between(1, 100);
    if (share <= 45) {
        return one_of(dice, {1U, 1U, 2U, 2U, 2U, 3U});
    }
    if (share <= 72) {
        return dice.between(4, 20);
    }
    return share <= 89 ? dice.between(21, 100) : std::min(dice.between(101, 550), 500U);
}

std::map<std::string, std::string> draw_keys(std::string_view family, Dice& dice) {
    const unsigned miss = one_of(dice, {0U, 20U, dice.between(1, 19)});
    std::map<std::string, std::string> keys{
        {"miss", std::to_string(miss)},
        {"miss-select", std::to_string(dice.one_in(6) ? dice.between(1, 5) : 0)},
        {"s0-persistence-ms", one_of(dice, {"0", "0", "200"})},
        {"capture-db", one_of(dice, {"0", "0", "6"})},
        {"pick", one_of(dice, {"random", "random", "first", "last"})},
    };
    if (family == "nur") {
        keys["merge"] = one_of(dice, {"epc", "epc", "epc", "none"});
        keys["merge-keeps"] = one_of(dice, {"first", "last"});
        keys["search-limit"] = one_of(dice, {"0", "0", "0", "0", "20", "100"});
        keys["access-tries"] = one_of(dice, {"1", "1", "3"});
        // A tag that is missed costs the whole time-out, in real time.
        if (!dice.one_in(10)) {
            for (const std::string operation : {"read", "write", "lock", "kill"}) {
                keys[operation + "-timeout"] = "50";
            }
        }
    } else if (family == "iur") {
        keys["search-limit"] = one_of(dice, {"0", "0", "0", "20", "50", "150"});
        keys["merge"] = one_of(dice, {"1", "1", "0"});
        keys["host-select"] = one_of(dice, {"filters", "filters", "session", "sl", "ignored"});
        keys["id-match"] = one_of(dice, {"prefix", "prefix", "exact"});
    } else if (family == "mercury") {
        keys["model"] = one_of(dice, {"m6e", "m7e-tera"});
        keys["embedded-failure"] = one_of(dice, {"empty", "status"});
        keys["final-status"] = one_of(dice, {"failure", "last-attempt"});
        keys["access-silences"] = one_of(dice, {"0", "1"});
    } else if (family == "ex10") {
        keys["id-match"] = one_of(dice, {"exact", "exact", "epc"});
        keys["write-epc-pc"] = one_of(dice, {"keep", "build"});
        keys["crowd"] = one_of(dice, {"random", "in-turn"});
        // At 300 reads a second an inventory lists only 30 tags.
        keys["read-rate"] = one_of(dice, {"300", "300", "0"});
    } else if (family == "m100") {
        keys["q-algorithm"] = one_of(dice, {"adapts", "fixed"});
        keys["short-mask"] = one_of(dice, {"plain", "resets"});
        keys["write-names"] = one_of(dice, {"old", "new"});
    }
    return keys;
}

/// A Monza 4QT, a G2iL with its shorter serial number, or one of two chips that have none.
std::string draw_tid(Dice& dice, bool is_in_cast) {
    if (is_in_cast && dice.one_in(8)) {
        return one_of(dice, {"E2001050", "E2001071"});
    }
    return dice.one_in(12) ? "E2006906" + dice.words(2) : "E28011052000" + dice.words(3);
}

std::string draw_cast_epc(Dice& dice, const std::vector<Tag>& earlier) {
    const unsigned share = earlier.empty() ? 100 : dice.between(1, 100);
    if (share <= 30) {
        return earlier.back().epc;
    }
    if (share <= 50) {
        return earlier.back().epc + dice.words(dice.between(1, 2));
    }
    return dice.words(one_of(dice, {6U, 6U, 6U, 6U, 8U, 4U}));
}

}  // namespace

bool Field::has_key(const std::string& key, const std::string& value) const {
    return keys.contains(key) && keys.at(key) == value;
}

std::size_t Field::living() const {
    return std::ranges::count(tags, false, &Tag::killed);
}

std::string Field::describe() const {
    std::string text = fmt::format("{} tags{}", living(), has_two_antennas ? " on two antennas" : "");
    for (const auto& [key, value] : keys) {
        text += key.ends_with("-timeout") ? "" : fmt::format(" {}={}", key, value);
    }
    return text;
}

Field draw_field(const FaultTraits& traits, Dice& dice) {
    Field field{traits, draw_keys(traits.name, dice), dice.one_in(4) && !traits.has_one_antenna};
    if (dice.one_in(3)) {
        field.access_password = "1234ABCD";
    }
    const unsigned size = draw_size(dice);
    const unsigned roll = dice.one_in(12) ? one_of(dice, {size, dice.between(1, size)}) : 0;
    const std::string product = dice.words(5);
    field.cast = std::min(size, largest_cast);
    for (unsigned i = 0; i < size; ++i) {
        const bool is_in_cast = i < field.cast;
        Tag tag{.name = fmt::format("t{}", i), .tid = draw_tid(dice, is_in_cast)};
        // The last of a roll and the rest of the crowd differ only in their last word.
        tag.epc = fmt::format("{}{:04X}", product, i < roll ? 0 : i);
        if (is_in_cast && i >= roll) {
            tag.epc = draw_cast_epc(dice, field.tags);
        }
        tag.pc = pc_for(tag.epc, is_in_cast && dice.one_in(8) ? 0x01A2 : 0);
        tag.user = dice.words(one_of(dice, {4U, 8U, 32U}));
        if (!dice.one_in(3)) {
            tag.user.replace(0, 2, "00");
        }
        tag.worn = is_in_cast && dice.one_in(10);
        tag.antennas = field.has_two_antennas ? one_of(dice, {"1", "2", "1,2"}) : "1";
        tag.rssi = -static_cast<int>(dice.between(35, 70));
        field.tags.push_back(std::move(tag));
    }
    return field;
}

Tag draw_successor(const Tag& dead, Dice& dice) {
    Tag tag = dead;
    tag.name += "+";
    tag.killed = false;
    if (tag.has_serial_number()) {
        tag.tid.replace(tag.tid.size() - (2 * word_digits), 2 * word_digits, dice.words(2));
    }
    return tag;
}

}  // namespace rfidd::test::crowd
