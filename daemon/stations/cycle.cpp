#include "daemon/stations/cycle.h"

#include <limits>
#include <ranges>

namespace rfidd {

/// Twins are told apart by TID, but one reader may fetch TIDs and the other not.
std::optional<std::size_t> Cycle::place_of(const TagRead& tag) const {
    const auto [first, last] = places_.equal_range(tag.epc);
    for (const std::size_t place : std::ranges::subrange(first, last) | std::views::values) {
        if (const Tid& known = tags_[place].strongest.tag.tid;
            known.starts_with(tag.tid) || tag.tid.starts_with(known)) {
            return place;
        }
    }
    return std::nullopt;
}

void Cycle::add(const std::string& reader, Side side, const Sighting& read, TimePoint now) {
    const std::size_t place = place_of(read.tag).value_or(tags_.size());
    if (place == tags_.size()) {
        places_.emplace(read.tag.epc, place);
        tags_.push_back({.strongest = {read.tag, read.time}, .reader = reader, .first_time = read.time});
        passages_.emplace_back();
        last_new_tag_ = now;
    }
    CycleTag& tag = tags_[place];
    Sighting& strongest = tag.strongest;
    const Tid tid = std::ranges::max(strongest.tag.tid, read.tag.tid, {}, &Tid::size);
    if (read.tag.rssi > strongest.tag.rssi) {
        strongest = {read.tag, read.time, strongest.count};
        tag.reader = reader;
    }
    strongest.tag.tid = tid;
    strongest.count += strongest.count < std::numeric_limits<std::uint32_t>::max() ? 1 : 0;
    tag.last_time = read.time;
    if (side != Side::Neither) {
        (side == Side::Outside ? passages_[place].outside : passages_[place].inside).add(now - start_, read.tag.rssi);
    }
}

std::vector<CycleTag> Cycle::tags(TimePoint end) const {
    std::vector<CycleTag> tags = tags_;
    if (has_sides_) {
        for (auto tag = tags.begin(); const Direction direction : directions_of(passages_, end - start_)) {
            tag++->direction = direction;
        }
    }
    return tags;
}

}  // namespace rfidd
