#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "base/clock.h"

namespace rfidd::test::passages {

/// The station reads until no new tag has come for as long as the slowest pallet takes.
inline constexpr std::chrono::milliseconds quiet_time = 3s;
inline constexpr std::chrono::milliseconds longest_cycle = 10s;

inline constexpr unsigned noise_db = 6;
inline constexpr unsigned miss_percent = 10;

/// What happens at a door during one cycle. The pallet comes into view as the cycle starts.
struct Scenario {
    /// Either way, 1 to 50 tags in 0.5 to 3 s, beside up to 10 on a shelf. One pallet in five turns back, anywhere from
    /// 1.5 m short of the door to 1.5 m beyond it.
    static Scenario draw(std::uint32_t seed, std::uint32_t index);

    /// Those that make rfidsim play it: the shelf, if there is one, and the pallet.
    std::optional<std::string> shelf_command() const;
    std::string pass_command() const;

    std::uint32_t index = 0;
    std::uint32_t number = 0;  ///< Of the pallet and the shelf. It decides their tags' EPCs, places and strengths.
    bool inward = false;
    unsigned tags = 0;
    unsigned shelf_tags = 0;
    std::chrono::milliseconds time{};
    std::optional<int> turn_cm;
};

}  // namespace rfidd::test::passages
