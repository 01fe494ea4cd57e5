#pragma once

#include <unordered_map>

#include "daemon/stations/report.h"

namespace rfidd {

/// The tags of one cycle. It does no I/O and has no clock.
class Cycle {
public:
    static constexpr std::size_t most_tags = 10'000;

    Cycle(TimePoint start, bool has_sides) : start_(start), last_new_tag_(start), has_sides_(has_sides) {}

    void add(const std::string& reader, Side side, const Sighting& read, TimePoint now);

    std::size_t size() const { return tags_.size(); }
    TimePoint start() const { return start_; }
    /// The start, until there is a tag.
    TimePoint last_new_tag() const { return last_new_tag_; }
    /// In the order in which they were first heard.
    std::vector<CycleTag> tags(TimePoint end) const;

private:
    std::optional<std::size_t> place_of(const TagRead& tag) const;

    TimePoint start_;
    TimePoint last_new_tag_;
    bool has_sides_;
    std::vector<CycleTag> tags_;
    std::vector<Passage> passages_;  ///< In step with `tags_`.
    std::unordered_multimap<Epc, std::size_t> places_;
};

}  // namespace rfidd
