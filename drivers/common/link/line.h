#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "base/clock.h"

namespace rfidd {

enum class Parity { None, Even, Odd };

std::string_view name_of(Parity parity);
std::optional<Parity> parse_parity(std::string_view name);

struct LineSettings {
    std::uint32_t baud = 115200;
    Parity parity = Parity::None;
    std::uint8_t data_bits = 8;
    std::uint8_t stop_bits = 1;

    /// "115200 8N1"
    std::string describe() const;
    /// How long the line takes to carry so many bytes.
    Duration time_for(std::size_t bytes) const;

    bool operator==(const LineSettings&) const = default;
};

}  // namespace rfidd
