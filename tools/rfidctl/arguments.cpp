#include "tools/rfidctl/arguments.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

#include "base/text.h"
#include "tools/rfidctl/failure.h"

namespace rfidd::ctl {
namespace {

template <typename T, typename... Base>
std::optional<T> parse_whole(std::string_view text, Base... base) {
    T number{};
    const auto [end, problem] = std::from_chars(text.data(), text.data() + text.size(), number, base...);
    return problem == std::errc() && end == text.data() + text.size() ? std::optional(number) : std::nullopt;
}

std::int64_t to_integer(std::string_view text, std::string_view what) {
    const bool hex = text.starts_with("0x") || text.starts_with("0X");
    if (const auto number = parse_whole<std::int64_t>(text.substr(hex ? 2 : 0), hex ? 16 : 10)) {
        return *number;
    }
    throw misuse("{} takes a whole number, not {}", what, quote(text));
}

double to_real(std::string_view text, std::string_view what) {
    if (const auto number = parse_whole<double>(text); number && std::isfinite(*number)) {
        return *number;
    }
    throw misuse("{} takes a number, not {}", what, quote(text));
}

bool to_flag(std::string_view text, std::string_view what) {
    const auto is_it = [text](std::string_view word) { return equal_ignoring_case(word, text); };
    if (std::ranges::any_of(std::array{"true", "on", "yes", "high", "1"}, is_it)) {
        return true;
    }
    if (std::ranges::any_of(std::array{"false", "off", "no", "low", "0"}, is_it)) {
        return false;
    }
    throw misuse("{} takes true or false, on or off, 1 or 0; not {}", what, quote(text));
}

std::string_view without_spaces(std::string_view text) {
    text.remove_prefix(std::min(text.find_first_not_of(' '), text.size()));
    return text.substr(0, text.find_last_not_of(' ') + 1);
}

/// `1,2`, or `[1, 2]` as in the configuration file.
Value::Texts split_list(std::string_view text) {
    if (text.starts_with('[') && text.ends_with(']')) {
        text = text.substr(1, text.size() - 2);
    }
    Value::Texts words;
    for (std::size_t start = 0; !text.empty() && start <= text.size();) {
        const std::size_t end = std::min(text.find(',', start), text.size());
        words.emplace_back(without_spaces(text.substr(start, end - start)));
        start = end + 1;
    }
    return words;
}

template <typename T>
std::vector<T> to_list(std::string_view text, std::string_view what,
                       T (*to_element)(std::string_view, std::string_view)) {
    std::vector<T> list;
    for (const std::string& word : split_list(text)) {
        list.push_back(to_element(word, what));
    }
    return list;
}

}  // namespace

Value convert(std::string_view text, std::string_view type, std::string_view what) {
    if (type == "s") {
        return text;
    }
    if (type == "b") {
        return to_flag(text, what);
    }
    if (type == "d") {
        return to_real(text, what);
    }
    if (type == "as") {
        return split_list(text);
    }
    if (type == "ad") {
        return to_list(text, what, to_real);
    }
    return type.starts_with('a') ? Value(to_list(text, what, to_integer)) : Value(to_integer(text, what));
}

Value::Texts Arguments::texts(std::string_view name) const {
    const auto found = words_.find(name);
    return found != words_.end() ? found->second : Value::Texts();
}

std::string Arguments::text(std::string_view name) const {
    const Value::Texts words = texts(name);
    return words.empty() ? "" : words.back();
}

std::int64_t Arguments::integer(std::string_view name, std::int64_t min, std::int64_t max) const {
    const std::int64_t number = to_integer(text(name), name);
    if (number < min || number > max) {
        throw misuse("{} takes a number from {} to {}, not {}", name, min, max, number);
    }
    return number;
}

std::optional<std::chrono::milliseconds> Arguments::duration(std::string_view name,
                                                             std::chrono::seconds longest) const {
    constexpr double shortest = 0.001;
    if (!has(name)) {
        return std::nullopt;
    }
    const double seconds = to_real(text(name), name);
    if (seconds < shortest || seconds > static_cast<double>(longest.count())) {
        throw misuse("{} takes seconds, from {} to {}, not {}", name, shortest, longest.count(), quote(text(name)));
    }
    return std::chrono::round<std::chrono::milliseconds>(std::chrono::duration<double>(seconds));
}

void Arguments::pass_on(std::string_view flag, std::string_view type, Values& options) const {
    if (has(flag)) {
        options[std::string(flag.substr(2))] = convert(text(flag), type, flag);
    }
}

}  // namespace rfidd::ctl
