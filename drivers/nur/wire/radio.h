#pragma once

// Measuring and tuning an antenna. The manual has neither.

#include <vector>

#include "drivers/common/gen2/gen2.h"
#include "drivers/nur/wire/frame.h"

namespace rfidd::nur {

/// Without a frequency, at the reader's own choice.
Request measure_reflection(std::optional<std::uint32_t> khz);
Dbm parse_reflection(ByteView data);

inline constexpr auto tuning_bands_khz = std::to_array<std::uint32_t>({850000, 870000, 890000, 910000, 930000, 950000});

Request tune_antenna(Antenna antenna, bool wide, bool save);
/// The reflected power in each band, after tuning.
std::vector<Dbm> parse_tuning(ByteView data);

}  // namespace rfidd::nur
