#pragma once

#include <cstdint>
#include <limits>
#include <map>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace rfidsim {

/// A mistake in an option, a control command or a file. The message is shown to the user as it is.
struct BadInput : std::runtime_error {
    using std::runtime_error::runtime_error;
};

/// The `key=value` words of an answer, in order.
using KeyValues = std::vector<std::pair<std::string, std::string>>;

/// The user's text in quotes, shortened and with anything unprintable escaped, for an error message.
std::string quote(std::string_view text);

std::vector<std::string_view> words_of(std::string_view text);
std::vector<std::string_view> split(std::string_view text, char separator);

// These throw a BadInput that names `what`.

/// Decimal, or hex after 0x.
std::int64_t parse_integer(std::string_view what, std::string_view text, std::int64_t min, std::int64_t max);
/// Exactly `digits` hex digits, at most eight.
std::uint32_t parse_hex(std::string_view what, std::string_view text, std::size_t digits);
/// 0, 1, off or on.
bool parse_switch(std::string_view what, std::string_view text);

template <typename T>
T parse_number(std::string_view what, std::string_view text, T min = std::numeric_limits<T>::min(),
               T max = std::numeric_limits<T>::max()) {
    static_assert(std::in_range<std::int64_t>(std::numeric_limits<T>::max()));
    return static_cast<T>(parse_integer(what, text, min, max));
}

/// The `key=value` words of a command. Each is taken once; finish() refuses those that nobody took.
class Arguments {
public:
    explicit Arguments(std::span<const std::string_view> words);

    std::optional<std::string_view> take(std::string_view key);
    std::uint32_t take_number(std::string_view key, std::uint32_t fallback, std::uint32_t min = 0);
    void finish() const;

private:
    std::map<std::string_view, std::string_view> values_;
};

}  // namespace rfidsim
