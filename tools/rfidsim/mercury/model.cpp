#include "tools/rfidsim/mercury/model.h"

#include <array>

namespace rfidsim::mercury {
namespace {

constexpr std::string_view m6e_regions = "01 04 05 06 08 09 0B 0C FF";
constexpr std::string_view nano_regions = "0D 0E 04 05 06 08 09 0B 0C FF";
constexpr std::string_view m7e_regions = "01 04 06 08 09 0B 0C 0F 10 11 12 13 15 16 17 19 1A 1C 1E FF";
constexpr std::string_view m7e_firmware = "20240913 02010608";
constexpr std::string_view silion_firmware = "20250714 25071400";

constexpr auto all_models = std::to_array<Model>({
    {"m6e", Series::M6e, "10111600 18000001", "20200415 01230120", "20161213 01210107", m6e_regions, 4, 4, 500, 3150},
    {"micro", Series::Micro, "12121300 20000001", "20200415 010D0120", "20161213 01090002", m6e_regions, 2, 2, -500,
     3000},
    {"nano", Series::Nano, "14120800 30000002", "20220804 010B0125", "20161213 01070102", nano_regions, 1, 4, 0, 2700},
    {"m7e", Series::M7e, "23010600 38000201", m7e_firmware, m7e_firmware, m7e_regions, 1, 4, 0, 2700},
    {"m7e-tera", Series::M7e, "23010600 38000401", m7e_firmware, m7e_firmware, m7e_regions, 4, 4, 0, 3150},
    {"silion", Series::Silion, "22021100 31020020", silion_firmware, silion_firmware, m6e_regions, 1, 2, 500, 3000},
});

constexpr auto all_bands = std::to_array<Band>({
    {0x01, 902750, 500, 50},      {0x04, 865200, 400, 5},  {0x05, 916800, 1200, 4},  {0x06, 920625, 250, 16},
    {0x08, 865700, 600, 4, 4000}, {0x09, 917300, 600, 6},  {0x0B, 920750, 500, 10},  {0x0C, 922250, 500, 11},
    {0x0D, 917400, 200, 50},      {0x0E, 917500, 100, 51}, {0x0F, 916250, 0, 1},     {0x10, 919250, 500, 8},
    {0x11, 923125, 250, 8},       {0x12, 918250, 500, 4},  {0x13, 922250, 500, 11},  {0x15, 866200, 200, 8},
    {0x16, 920250, 500, 10},      {0x17, 916800, 1200, 4}, {0x19, 918750, 500, 8},   {0x1A, 920250, 500, 10},
    {0x1C, 920250, 500, 10},      {0x1E, 916300, 1200, 3}, {0xFF, 860000, 5000, 21},
});

}  // namespace

std::span<const Model> models() {
    return all_models;
}

Band band_of(std::uint8_t region) {
    const auto* const found = std::ranges::find(all_bands, region, &Band::region);
    return found == all_bands.end() ? Band{.hop_ms = 0} : *found;
}

}  // namespace rfidsim::mercury
