#pragma once

#include "daemon/inventory/tag_table.h"

namespace rfidd {

/// Which tags are in the field. Its clock is the time for which the reader has been looking, so that no tag departs
/// because inventory was paused.
class Presence {
public:
    struct Changes {
        std::vector<Sighting> arrived;
        std::vector<Departure> departed;
        std::uint64_t crowded_out = 0;  ///< Of the departed, how many went because the table was full.
    };

    void advance(Duration looked) { now_ += looked; }
    void pass_complete() { ++pass_; }

    void saw(const Sighting& read, Changes& changes);
    /// Lets the tags go that have been unseen for so long, and for a whole pass.
    void expire(Duration depart_after, Changes& changes);
    void clear(Changes& changes);

    bool empty() const { return table_.empty(); }
    std::vector<Sighting> present() const { return table_.sightings(); }

private:
    TagTable table_;
    Duration now_{};
    std::uint64_t pass_ = 0;
};

}  // namespace rfidd
