#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <tuple>
#include <vector>

namespace rfidsim {

/// The places at which one request stands in a capture.
class Occurrences {
public:
    /// In rising order.
    void add(std::size_t place) { places_.push_back(place); }

    /// The place with the highest `fit`. Equals take turns in the capture's order, and then the last one repeats.
    template <typename Fit>
    std::size_t pick(const Fit& fit) {
        std::vector<std::tuple<decltype(fit(0)), bool, std::size_t>> ranks;
        ranks.reserve(places_.size());
        for (const std::size_t each : places_) {
            // From the last that was picked on, the nearest first; then those behind, likewise.
            const bool is_ahead = each >= next_;
            ranks.emplace_back(fit(each), is_ahead, is_ahead ? SIZE_MAX - each : each);
        }
        const std::size_t place = places_[std::ranges::max_element(ranks) - ranks.begin()];
        next_ = place + 1;
        return place;
    }

private:
    std::vector<std::size_t> places_;
    std::size_t next_ = 0;
};

}  // namespace rfidsim
