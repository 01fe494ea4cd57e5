#pragma once

#include <vector>

#include "tools/rfidsim/base/bytes.h"
#include "tools/rfidsim/base/clock.h"

namespace rfidsim::nur {

struct HopTable {
    std::string_view name;
    std::vector<std::uint32_t> khz;
    std::uint32_t spacing_khz = 0;
    std::chrono::milliseconds channel_time{};
    unsigned strongest_level = 0;
};

/// The built-in hop tables (section 6.2.1) and the custom one (section 13).
class Regions {
public:
    static constexpr std::uint8_t custom = 0xFE;

    /// `built_in` is how many regions the firmware has.
    bool has(unsigned region, unsigned built_in) const {
        return region == custom ? !custom_table_.khz.empty() : region < built_in;
    }
    const HopTable& table(unsigned region) const;
    Bytes describe(std::uint8_t region) const;

    /// The custom hop table commands: store a table if one is given, and return the one stored. The extended one also
    /// has a threshold for listening before talking, and a limit for the power.
    Bytes exchange_custom(ByteView parameters, bool extended);
    /// As the extended command has it.
    const Bytes& custom_parameters() const { return custom_parameters_; }
    std::size_t custom_channels() const { return custom_table_.khz.size(); }

private:
    HopTable custom_table_;
    Bytes custom_parameters_;
};

bool is_link_frequency(std::uint32_t hz);

}  // namespace rfidsim::nur
