#pragma once

#include <vector>

#include "drivers/common/contract/setting.h"
#include "drivers/indy/wire/registers.h"

namespace rfidd::indy {

inline constexpr std::array<Antenna, 2> all_antennas{1, 2};

inline constexpr std::uint32_t last_region = 1;
inline constexpr std::uint32_t last_link_profile = 3;
inline constexpr std::uint32_t lowest_khz = 860'000;
inline constexpr std::uint32_t highest_khz = 960'000;

/// The settings. The reader keeps none across a restart, so they live here and go into its registers as needed.
struct Radio {
    Dbm power = 15;                    ///< The manual's own choice. The reader powers up at 30.
    std::vector<Antenna> antennas{1};  ///< The second port is usually open (manual 3.7).
    Rounds rounds{.toggle = true};
    std::uint32_t dwell_ms = 200;
    std::uint32_t access_retries = 3;
    std::uint32_t link_profile = 0;
    std::optional<std::uint32_t> frequency_khz;  ///< Nothing while it hops.
    std::uint32_t region = 0;

    static std::vector<Setting> table();
    Values values() const;
    /// `changes` have been checked one by one. Throws InvalidArgument if they do not fit together.
    Radio with(const Values& changes) const;
};

}  // namespace rfidd::indy
