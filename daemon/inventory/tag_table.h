#pragma once

#include <list>
#include <optional>
#include <unordered_set>
#include <vector>

#include "base/clock.h"
#include "drivers/common/gen2/sighting.h"

namespace rfidd {

/// One entry for each tag, by EPC and TID, in the order in which they were last seen.
class TagTable {
public:
    /// A full table still fits one message on the bus.
    static constexpr std::size_t capacity = 50'000;

    struct Entry {
        Sighting sighting;
        Visit visit;
        Duration seen_at{};
        std::uint64_t seen_in_pass = 0;
    };

    /// The entry for `tag`, now the most recent. A new one holds `tag`, with a count of 0.
    Entry& touch(const TagRead& tag);

    bool empty() const { return order_.empty(); }
    bool overfull() const { return order_.size() > capacity; }
    const Entry& oldest() const { return order_.front(); }
    Departure pop_oldest();
    std::vector<Sighting> sightings() const;

private:
    using Place = std::list<Entry>::iterator;

    /// The index holds only places in the list, so an identifier is stored once.
    struct ByTag {
        using is_transparent = void;

        static const TagRead& tag_of(const TagRead* tag) { return *tag; }
        static const TagRead& tag_of(Place place) { return place->sighting.tag; }
        static std::size_t hash(const TagRead& tag);

        std::size_t operator()(const auto& key) const { return hash(tag_of(key)); }
        bool operator()(const auto& a, const auto& b) const {
            return tag_of(a).epc == tag_of(b).epc && tag_of(a).tid == tag_of(b).tid;
        }
    };

    std::list<Entry> order_;
    std::unordered_set<Place, ByTag, ByTag> index_;
};

}  // namespace rfidd
