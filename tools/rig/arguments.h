#pragma once

#include <charconv>
#include <cstdint>
#include <stdexcept>
#include <string_view>

#include <fmt/core.h>

namespace rfidd::test {

/// The value of a campaign's `option`. Throws std::invalid_argument.
inline std::uint32_t parse_number(std::string_view option, std::string_view text, std::uint32_t most = 1'000'000'000) {
    std::uint32_t number = 0;
    const auto [end, error] = std::from_chars(text.begin(), text.end(), number);
    if (error != std::errc() || end != text.end() || number == 0 || number > most) {
        throw std::invalid_argument(fmt::format("{} takes a number from 1 to {}, not '{}'", option, most, text));
    }
    return number;
}

}  // namespace rfidd::test
