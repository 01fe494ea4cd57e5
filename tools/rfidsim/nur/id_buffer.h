#pragma once

#include <map>
#include <utility>
#include <vector>

#include "tools/rfidsim/nur/radio.h"

namespace rfidsim::nur {

/// The tags that inventories have found (sections 5.4 to 5.6).
class IdBuffer {
public:
    enum class Stored { New, Known, Full };

    /// Which sightings are one entry, and which of them it shows. Data that is read in place of the EPC is the EPC.
    struct Merging {
        bool by_epc = true;  ///< or else only those whose data is the same too
        bool keeps_first = true;
    };

    Stored store(Sighting sighting, std::size_t capacity, Merging merging);
    std::size_t size() const { return entries_.size(); }
    void clear() { *this = {}; }

    /// The commands 0x06 and 0x07. Adds the number of records sent to `reads_sent`.
    Reply fetch(Cursor in, bool with_metadata, std::uint64_t& reads_sent);
    /// All records with their metadata, as a stream sends them.
    Reply records() const;

private:
    std::vector<Sighting> entries_;
    std::map<std::pair<Bytes, Bytes>, std::size_t> index_;
    std::size_t bytes_ = 0;
};

}  // namespace rfidsim::nur
