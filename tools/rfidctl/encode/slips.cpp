#include "tools/rfidctl/encode/slips.h"

#include <algorithm>
#include <ranges>
#include <vector>

#include "base/text.h"

namespace rfidd::ctl {
namespace {

constexpr std::size_t digits_in_a_spreadsheet = 15;

bool has_only(std::string_view text, std::string_view characters) {
    return !text.empty() && text.find_first_not_of(characters) == std::string_view::npos;
}

bool is_digits(std::string_view text) {
    return has_only(text, "0123456789");
}

/// `words` has spaces between them.
bool is_among(std::string_view word, std::string_view words) {
    return std::ranges::any_of(std::views::split(words, ' '),
                               [&](const auto each) { return equal_ignoring_case(word, std::string_view(each)); });
}

std::vector<std::string_view> parts_of(std::string_view text) {
    std::vector<std::string_view> parts;
    while (!text.empty()) {
        const std::size_t size = std::min(text.find_first_of(" -_./:()"), text.size());
        if (size > 0) {
            parts.push_back(text.substr(0, size));
        }
        text.remove_prefix(std::min(size + 1, text.size()));
    }
    return parts;
}

/// Such as 01-Feb, Feb-24, 2/1/2024, 2024-02-01 or 12:30:00.
bool is_date_or_time(std::string_view text) {
    const auto is_month = [](std::string_view part) {
        return is_among(part, "jan feb mar apr may jun jul aug sep sept oct nov dec");
    };
    const std::vector<std::string_view> parts = parts_of(text);
    const auto count_numbers = [&](std::size_t least, std::size_t most) {
        return std::ranges::count_if(parts, [&](std::string_view part) {
            return is_digits(part) && part.size() >= least && part.size() <= most;
        });
    };
    const auto months = std::ranges::count_if(parts, is_month);
    const auto years = count_numbers(4, 4);
    return months <= 1 && years <= 1 && months + years + count_numbers(1, 2) == std::ssize(parts) &&
           (parts.size() == 3 || (parts.size() == 2 && (months == 1 || text.contains(':'))));
}

/// They differ in one place: by two letters that are swapped, or by at most a quarter of `right`.
bool is_misspelling(std::string_view word, std::string_view right) {
    const std::size_t most = right.size() / 4;
    for (; !word.empty() && right.starts_with(word.front()); word.remove_prefix(1)) {
        right.remove_prefix(1);
    }
    for (; !word.empty() && right.ends_with(word.back()); word.remove_suffix(1)) {
        right.remove_suffix(1);
    }
    return std::max(word.size(), right.size()) <= most ||
           (word.size() == 2 && std::ranges::is_permutation(word, right));
}

}  // namespace

std::optional<std::string_view> damage_to_serial(std::string_view serial) {
    if (is_digits(serial)) {
        const bool is_rounded = serial.size() > digits_in_a_spreadsheet && serial.front() != '0' &&
                                has_only(serial.substr(digits_in_a_spreadsheet), "0");
        return is_rounded ? std::optional("a number that was rounded to 15 digits") : std::nullopt;
    }
    if (is_date_or_time(serial)) {
        return "a date or a time";
    }
    if (is_among(serial, "true false")) {
        return "the result of a formula";
    }
    if (has_only(serial, "0123456789.,'") ||
        is_among(serial, "- nan inf -inf infinity n/a na <na> null none undefined")) {
        return "a formatted or missing number";
    }
    return std::nullopt;
}

bool resembles(std::string_view heading, std::string_view column) {
    return heading.contains(column) || std::ranges::any_of(parts_of(heading), [&](std::string_view word) {
               return is_misspelling(word, column) || (column == "password" && is_among(word, "access pass pw pwd"));
           });
}

}  // namespace rfidd::ctl
