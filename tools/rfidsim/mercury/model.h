#pragma once

#include <span>
#include <string_view>

#include "tools/rfidsim/mercury/protocol.h"

namespace rfidsim::mercury {

enum class Series { M6e, Micro, Nano, M7e, Silion };

inline constexpr unsigned most_ports = 4;
inline constexpr unsigned most_pins = 4;

struct Model {
    std::string_view name;
    Series series{};
    // In hex, as the version reply has them.
    std::string_view loader_and_hardware;
    std::string_view firmware;      ///< date and version
    std::string_view old_firmware;  ///< from before multi-select
    std::string_view regions;
    unsigned ports = 0;
    unsigned pins = 0;
    int least_power = 0;  ///< in 0.01 dBm
    int most_power = 0;

    bool is_m7e() const { return series == Series::M7e; }
    bool needs_preamble() const { return series == Series::M6e || series == Series::Micro; }
    bool has_region(std::uint8_t code) const { return std::ranges::count(from_hex(regions), code) != 0; }
};

/// The default comes first.
std::span<const Model> models();

/// Evenly spaced channels.
struct Band {
    std::uint8_t region = 0;
    std::uint32_t first_khz = 0;
    std::uint32_t step_khz = 0;
    std::uint32_t channels = 0;
    std::uint32_t hop_ms = 400;
};

/// Without channels for region 0.
Band band_of(std::uint8_t region);

}  // namespace rfidsim::mercury
