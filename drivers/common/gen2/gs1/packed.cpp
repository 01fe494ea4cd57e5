#include "drivers/common/gen2/gs1/packed.h"

#include <algorithm>
#include <array>
#include <ranges>

namespace rfidd::gs1 {
namespace {

/// A group of characters is one number, in the base that is the alphabet's size.
struct Alphabet {
    std::string_view characters;
    std::size_t group;  ///< 0 if the whole text is one group.
    unsigned group_bits;
    unsigned offset = 0;  ///< Is added to the number.

    std::size_t group_for(std::size_t length) const { return group == 0 ? length : group; }
    /// A decimal digit takes 3.322 bits.
    std::size_t group_bits_for(std::size_t length) const {
        return group == 0 ? (length * 3322 + 999) / 1000 : group_bits;
    }
    std::size_t bits_for(std::size_t length) const {
        return (group == 0 ? 1 : (length + group - 1) / group) * group_bits_for(length);
    }
};

constexpr auto ascii = [] {
    std::array<char, 128> all{};
    std::ranges::copy(std::views::iota(0, 128), all.begin());
    return all;
}();

constexpr auto alphabets = std::to_array<Alphabet>({
    {"0123456789", 0, 0},
    {"0123456789ABCDEF", 1, 4},
    {"0123456789abcdef", 1, 4},
    {"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_", 1, 6},
    {{ascii.data(), ascii.size()}, 1, 7},
    {{"\0ABCDEFGHIJKLMNOPQRSTUVWXYZ-.:0123456789", 40}, 3, 16, 1},
});

constexpr unsigned alphabet_bits = 3;
constexpr unsigned length_bits = 5;

/// The digits of a number, the highest first. Twenty decimal ones outgrow every integer type that all machines have.
using Numeral = std::vector<std::size_t>;

/// `numeral` as `size` digits of another base, if it fits. A digit that is too large is carried.
std::optional<Numeral> rebase(const Numeral& numeral, std::size_t from, std::size_t to, std::size_t size) {
    Numeral result(size);
    for (std::size_t carry : numeral) {
        for (std::size_t& digit : result | std::views::reverse) {
            carry += digit * from;
            digit = carry % to;
            carry /= to;
        }
        if (carry != 0) {
            return std::nullopt;
        }
    }
    return result;
}

}  // namespace

void put_packed(BitWriter& out, std::string_view text) {
    const auto* alphabet = std::ranges::min_element(alphabets, {}, [text](const Alphabet& each) {
        return text.find_first_not_of(each.characters) == std::string_view::npos ? each.bits_for(text.size())
                                                                                 : SIZE_MAX;
    });
    out.put(alphabet - alphabets.data(), alphabet_bits);
    out.put(text.size(), length_bits);
    const std::size_t group = alphabet->group_for(text.size());
    for (std::size_t at = 0; at < text.size(); at += group) {
        Numeral numeral(group);
        std::ranges::transform(text.substr(at, group), numeral.begin(),
                               [alphabet](char c) { return alphabet->characters.find(c); });
        numeral.back() += alphabet->offset;
        const auto bits = rebase(numeral, alphabet->characters.size(), 2, alphabet->group_bits_for(text.size()));
        for (const std::size_t bit : bits.value_or(Numeral())) {
            out.put(bit, 1);
        }
    }
}

std::optional<std::string> take_packed(BitReader& in) {
    const std::size_t number = in.take(alphabet_bits);
    const std::size_t length = in.take(length_bits);
    if (number >= alphabets.size()) {
        return std::nullopt;
    }
    const Alphabet& alphabet = alphabets.at(number);
    std::string text;
    while (text.size() < length) {
        Numeral bits;
        if (alphabet.group == 0) {
            bits.resize(alphabet.group_bits_for(length));
            std::ranges::generate(bits, [&in] { return in.take(1); });
        } else {
            bits = {static_cast<std::uint16_t>(in.take(alphabet.group_bits) - alphabet.offset)};
        }
        const auto numeral = rebase(bits, 2, alphabet.characters.size(), alphabet.group_for(length));
        if (!numeral) {
            return std::nullopt;
        }
        for (const std::size_t digit : *numeral) {
            text += alphabet.characters[digit];
        }
    }
    const bool rest_is_filler = text.find_first_not_of('\0', length) == std::string::npos;
    return rest_is_filler ? std::optional(text.substr(0, length)) : std::nullopt;
}

}  // namespace rfidd::gs1
