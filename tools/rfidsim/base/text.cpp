#include "tools/rfidsim/base/text.h"

#include <charconv>

#include <fmt/core.h>

namespace rfidsim {
namespace {

template <typename T>
std::optional<T> whole_number(std::string_view text, int base) {
    T value{};
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value, base);
    if (error != std::errc() || end != text.data() + text.size()) {
        return std::nullopt;
    }
    return value;
}

}  // namespace

std::string quote(std::string_view text) {
    constexpr std::size_t longest = 80;
    std::string quoted = "'";
    for (const char letter : text.substr(0, longest)) {
        if (letter >= ' ' && letter <= '~') {
            quoted += letter;
        } else {
            quoted += fmt::format("\\x{:02X}", static_cast<unsigned char>(letter));
        }
    }
    return quoted + (text.size() > longest ? "...'" : "'");
}

std::vector<std::string_view> words_of(std::string_view text) {
    constexpr std::string_view blanks = " \t\r\n";
    std::vector<std::string_view> words;
    for (std::size_t start = text.find_first_not_of(blanks); start != std::string_view::npos;) {
        const std::size_t end = text.find_first_of(blanks, start);
        words.push_back(text.substr(start, end - start));
        start = text.find_first_not_of(blanks, end);
    }
    return words;
}

std::vector<std::string_view> split(std::string_view text, char separator) {
    std::vector<std::string_view> parts;
    for (std::size_t end = text.find(separator); end != std::string_view::npos; end = text.find(separator)) {
        parts.push_back(text.substr(0, end));
        text.remove_prefix(end + 1);
    }
    parts.push_back(text);
    return parts;
}

std::int64_t parse_integer(std::string_view what, std::string_view text, std::int64_t min, std::int64_t max) {
    const auto value =
        text.starts_with("0x") ? whole_number<std::int64_t>(text.substr(2), 16) : whole_number<std::int64_t>(text, 10);
    if (!value || *value < min || *value > max) {
        throw BadInput(fmt::format("{} must be a whole number from {} to {}, not {}", what, min, max, quote(text)));
    }
    return *value;
}

std::uint32_t parse_hex(std::string_view what, std::string_view text, std::size_t digits) {
    const auto value = whole_number<std::uint32_t>(text, 16);
    if (!value || text.size() != digits) {
        throw BadInput(fmt::format("{} must be {} hex digits, not {}", what, digits, quote(text)));
    }
    return *value;
}

bool parse_switch(std::string_view what, std::string_view text) {
    if (text == "1" || text == "on") {
        return true;
    }
    if (text == "0" || text == "off") {
        return false;
    }
    throw BadInput(fmt::format("{} must be on, off, 1 or 0, not {}", what, quote(text)));
}

Arguments::Arguments(std::span<const std::string_view> words) {
    for (const std::string_view word : words) {
        const std::size_t equals = word.find('=');
        if (equals == std::string_view::npos) {
            throw BadInput("expected key=value, not " + quote(word));
        }
        if (!values_.emplace(word.substr(0, equals), word.substr(equals + 1)).second) {
            throw BadInput(quote(word.substr(0, equals)) + " is given twice");
        }
    }
}

std::optional<std::string_view> Arguments::take(std::string_view key) {
    const auto entry = values_.extract(key);
    return entry ? std::optional(entry.mapped()) : std::nullopt;
}

std::uint32_t Arguments::take_number(std::string_view key, std::uint32_t fallback, std::uint32_t min) {
    const auto text = take(key);
    return text ? parse_number<std::uint32_t>(key, *text, min) : fallback;
}

void Arguments::finish() const {
    if (!values_.empty()) {
        throw BadInput("unknown key " + quote(values_.begin()->first));
    }
}

}  // namespace rfidsim
