#include "drivers/common/link/line.h"

#include <array>
#include <utility>

#include <fmt/core.h>

namespace rfidd {

std::string_view name_of(Parity parity) {
    static constexpr auto names = std::to_array<std::string_view>({"none", "even", "odd"});
    return names.at(std::to_underlying(parity));
}

std::optional<Parity> parse_parity(std::string_view name) {
    for (const Parity parity : {Parity::None, Parity::Even, Parity::Odd}) {
        if (name == name_of(parity)) {
            return parity;
        }
    }
    return std::nullopt;
}

std::string LineSettings::describe() const {
    return fmt::format("{} {}{}{}", baud, data_bits, std::string_view("NEO").at(std::to_underlying(parity)), stop_bits);
}

Duration LineSettings::time_for(std::size_t bytes) const {
    const std::size_t bits = 1U + data_bits + (parity == Parity::None ? 0U : 1U) + stop_bits;
    return Duration(1s) * static_cast<Duration::rep>(bytes * bits) / baud;
}

}  // namespace rfidd
