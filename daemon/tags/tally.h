#pragma once

#include "daemon/inventory/filter.h"
#include "daemon/inventory/tag_table.h"

namespace rfidd {

/// The tags of one scan: each with its strongest read, and how often it was read.
class Tally {
public:
    explicit Tally(const ReadFilter& filter) : filter_(filter) {}

    /// Says whether the tag is a new one.
    bool add(const TagRead& tag) {
        if (!filter_.passes(tag)) {
            return false;
        }
        Sighting& entry = table_.touch(tag).sighting;
        if (tag.rssi > entry.tag.rssi) {
            entry.tag = tag;
        }
        entry.time = std::chrono::system_clock::now();
        const bool is_new = ++entry.count == 1;
        if (table_.overfull()) {
            table_.pop_oldest();
            ++dropped_;
        }
        return is_new;
    }

    std::vector<Sighting> sightings() const { return table_.sightings(); }
    std::uint64_t dropped() const { return dropped_; }

private:
    const ReadFilter& filter_;
    TagTable table_;
    std::uint64_t dropped_ = 0;
};

}  // namespace rfidd
