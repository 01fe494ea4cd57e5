#include "tools/rfidctl/recording.h"

#include <algorithm>

#include "tools/rfidctl/table.h"

namespace rfidd::ctl {

Recording::TagKey Recording::key_of(const Values& tag) {
    return std::hash<std::string>()(tag.at("epc").text());
}

void Recording::add(const StationInfo& station, const Values& read) {
    const std::string& reader = read.at("reader").text();
    const std::string antenna = reader + ":" + show(read, "antenna");
    const auto has_heard = [&](const std::string& each) {
        return each == reader || (read.contains("antenna") ? each == antenna : each.starts_with(antenna));
    };
    const bool is_inside = std::ranges::any_of(station.inside(), has_heard);
    if (std::ranges::none_of(station.antennas(), has_heard) ||
        (is_inside && std::ranges::any_of(station.outside(), has_heard))) {
        return;
    }
    if (samples_.size() == most_samples) {
        samples_.pop_front();
    }
    const Value* rssi = find(read, "rssi");
    samples_.push_back({.time = read.at("time").integer(),
                        .tag = key_of(read),
                        .rssi = rssi != nullptr ? std::optional(static_cast<float>(rssi->real())) : std::nullopt,
                        .is_inside = is_inside});
}

void Recording::forget_until(std::int64_t time) {
    std::erase_if(samples_, [time](const Sample& sample) { return sample.time <= time; });
}

}  // namespace rfidd::ctl
