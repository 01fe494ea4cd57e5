#pragma once

#include <vector>

#include "tests/system/campaign/dice.h"
#include "tests/system/campaign/traits.h"
#include "tests/system/crowd/tag.h"

namespace rfidd::test::crowd {

/// One reader and the tags before it.
struct Field {
    FaultTraits traits;
    std::map<std::string, std::string> keys;  ///< The simulator's.
    bool has_two_antennas = false;
    std::string access_password = "00000000";
    std::vector<Tag> tags;
    /// So many of the first tags are the ones that are made to cause trouble. Most calls are for them.
    std::size_t cast = 0;

    /// Such a reader names a tag by PC and EPC, and knows nothing of its TID.
    bool has_no_select() const { return traits.name == std::string_view("ex10"); }
    bool has_key(const std::string& key, const std::string& value) const;
    std::size_t living() const;
    std::string describe() const;
};

Field draw_field(const FaultTraits& traits, Dice& dice);

/// A new tag to take the place of a dead one: the same but for its name, serial number and locks.
Tag draw_successor(const Tag& dead, Dice& dice);

template <typename T>
T one_of(Dice& dice, std::initializer_list<T> choices) {
    return choices.begin()[dice.between(0, static_cast<unsigned>(choices.size() - 1))];
}

}  // namespace rfidd::test::crowd
