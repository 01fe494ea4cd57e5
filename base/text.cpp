#include "base/text.h"

#include <algorithm>
#include <cctype>
#include <utility>
#include <vector>

#include <fmt/core.h>

namespace rfidd {
namespace {

constexpr std::size_t longest_quote = 140;

/// The size of the printable UTF-8 character that starts `text`, or 0 if there is none.
std::size_t printable_size(std::string_view text) {
    const auto lead = static_cast<unsigned char>(text.front());
    if (lead < 0x80) {
        return lead >= 0x20 && lead != 0x7F ? 1 : 0;
    }
    const std::size_t size = lead >= 0xF0 ? 4 : lead >= 0xE0 ? 3 : 2;
    if (lead < 0xC2 || lead > 0xF4 || text.size() < size) {
        return 0;
    }
    char32_t point = lead & (0x7FU >> size);
    for (const char next : text.substr(1, size - 1)) {
        if ((next & 0xC0) != 0x80) {
            return 0;
        }
        point = point << 6 | (next & 0x3F);
    }
    const char32_t smallest = size == 4 ? 0x10000 : size == 3 ? 0x800 : 0xA0;
    const bool surrogate = point >= 0xD800 && point <= 0xDFFF;
    // sd-bus refuses Unicode's noncharacters.
    const bool noncharacter = (point >= 0xFDD0 && point <= 0xFDEF) || (point & 0xFFFE) == 0xFFFE;
    return point >= smallest && point <= 0x10FFFF && !surrogate && !noncharacter ? size : 0;
}

std::size_t edit_distance(std::string_view a, std::string_view b) {
    std::vector<std::size_t> row;
    while (row.size() <= b.size()) {
        row.push_back(row.size());
    }
    for (const char letter : a) {
        std::size_t diagonal = row[0]++;
        for (std::size_t j = 1; j < row.size(); ++j) {
            const std::size_t replace = diagonal + (letter == b[j - 1] ? 0 : 1);
            diagonal = std::exchange(row[j], std::min({replace, row[j] + 1, row[j - 1] + 1}));
        }
    }
    return row.back();
}

}  // namespace

std::string printable(std::string_view text) {
    std::string result;
    result.reserve(text.size());
    while (!text.empty()) {
        const std::size_t size = printable_size(text);
        if (size == 0) {
            result += fmt::format("\\x{:02X}", static_cast<unsigned char>(text.front()));
        }
        result += text.substr(0, size);
        text.remove_prefix(std::max<std::size_t>(size, 1));
    }
    return result;
}

std::string quote(std::string_view text) {
    return fmt::format("'{}{}'", printable(text.substr(0, longest_quote)), text.size() > longest_quote ? "..." : "");
}

std::string join(std::span<const std::string> words, std::string_view separator) {
    std::string result;
    for (const std::string& word : words) {
        result += &word == words.data() ? "" : separator;
        result += word;
    }
    return result;
}

bool equal_ignoring_case(std::string_view a, std::string_view b) {
    return std::ranges::equal(a, b,
                              [](unsigned char x, unsigned char y) { return std::tolower(x) == std::tolower(y); });
}

std::string suggest(std::string_view word, std::span<const std::string> known) {
    if (known.empty()) {
        return "; there are none";
    }
    word = word.substr(0, longest_quote);
    const auto distance = [word](const std::string& candidate) {
        if (equal_ignoring_case(word, candidate)) {
            return std::size_t{0};
        }
        return word.size() >= 3 && candidate.contains(word) ? 2 : edit_distance(word, candidate);
    };
    const std::string& nearest = *std::ranges::min_element(known, {}, distance);
    if (distance(nearest) <= std::max<std::size_t>(2, word.size() / 3)) {
        return fmt::format("; did you mean '{}'?", nearest);
    }
    constexpr std::size_t most_listed = 16;
    return fmt::format("; use one of {}{}", join(known.first(std::min(known.size(), most_listed))),
                       known.size() > most_listed ? ", ..." : "");
}

}  // namespace rfidd
