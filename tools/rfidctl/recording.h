#pragma once

#include <deque>

#include "tools/rfidctl/station_info.h"

namespace rfidd::ctl {

/// The latest reads of a station's antennas, kept for the picture of its next report.
class Recording {
public:
    /// They take 8 MB.
    static constexpr std::size_t most_samples = 250'000;

    /// Stands for an EPC, so that a sample has one size.
    using TagKey = std::size_t;

    struct Sample {
        std::int64_t time = 0;
        TagKey tag = 0;
        std::optional<float> rssi;
        bool is_inside = false;
    };

    /// Of a read, or of a tag in a report.
    static TagKey key_of(const Values& tag);

    /// Ignores a read of an antenna that is not the station's, or that could be from either side.
    void add(const StationInfo& station, const Values& read);
    void forget_until(std::int64_t time);

    const std::deque<Sample>& samples() const { return samples_; }

private:
    std::deque<Sample> samples_;
};

}  // namespace rfidd::ctl
