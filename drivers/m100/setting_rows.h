#pragma once

#include "drivers/common/contract/observations.h"
#include "drivers/common/contract/setting.h"

namespace rfidd::m100 {

struct Region {
    std::string_view name;
    std::uint8_t code;
    std::uint8_t channels;
    std::uint32_t first_khz;
    std::uint32_t step_khz;
};

inline constexpr auto regions = std::to_array<Region>({
    {"china-upper", 1, 20, 920'125, 250},
    {"north-america", 2, 52, 902'250, 500},
    {"eu", 3, 15, 865'100, 200},
    {"china-lower", 4, 20, 840'125, 250},
    {"korea", 6, 32, 917'100, 200},
});

/// The likeliest first.
inline constexpr auto baud_rates = std::to_array<std::uint32_t>({115200, 9600, 38400, 19200, 57600});
/// In dB, in the order of their codes.
inline constexpr auto mixer_gains = std::to_array<std::int64_t>({0, 3, 6, 9, 12, 15, 16});
inline constexpr auto if_gains = std::to_array<std::int64_t>({12, 18, 21, 24, 27, 30, 36, 40});

/// What a firmware may lack.
namespace part {
inline constexpr std::string_view power = "the setting of its power";
inline constexpr std::string_view region = "the setting of its region";
inline constexpr std::string_view channels = "the choice of channels";
inline constexpr std::string_view demodulator = "the settings of its demodulator";
inline constexpr std::string_view store = "the command to store its settings";
}  // namespace part

struct PowerRange {
    Dbm min = 12.5;
    Dbm max = 30;

    static PowerRange of(std::string_view hardware);
};

std::vector<Setting> setting_rows(PowerRange power, const Observations& observations);

}  // namespace rfidd::m100
