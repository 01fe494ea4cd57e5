#pragma once

#include <algorithm>
#include <vector>

#include "drivers/common/contract/param.h"
#include "drivers/common/gen2/gen2.h"

namespace rfidd {

/// Which reads a client wants. A read that lacks what a criterion asks about passes it.
struct ReadFilter {
    static constexpr Dbm weakest = -128;

    std::optional<Mask> prefix;
    Dbm min_rssi = weakest;
    std::vector<Antenna> antennas;

    static Param prefix_param();
    static Param min_rssi_param();
    /// From the checked keys `epc-prefix` and `min-rssi`, where present.
    static ReadFilter from(const Values& values);

    bool cannot_judge(const TagRead& tag) const { return !tag.rssi && min_rssi > weakest; }
    bool passes(const TagRead& tag) const {
        return tag.rssi.value_or(0) >= min_rssi && (!prefix || prefix->matches(tag.epc.bytes(), first_epc_word)) &&
               (antennas.empty() || !tag.antenna || std::ranges::count(antennas, *tag.antenna) > 0);
    }

    bool operator==(const ReadFilter&) const = default;
};

}  // namespace rfidd
