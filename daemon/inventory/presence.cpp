#include "daemon/inventory/presence.h"

#include <limits>

namespace rfidd {

void Presence::saw(const Sighting& read, Changes& changes) {
    TagTable::Entry& entry = table_.touch(read.tag);
    const std::uint32_t earlier = entry.sighting.count;
    entry = {read, entry.visit, now_, pass_};
    entry.visit.add(read);
    entry.sighting.count = std::min(earlier, std::numeric_limits<std::uint32_t>::max() - 1) + 1;
    if (earlier == 0) {
        changes.arrived.push_back(entry.sighting);
    }
    if (table_.overfull()) {
        changes.departed.push_back(table_.pop_oldest());
        ++changes.crowded_out;
    }
}

void Presence::expire(Duration depart_after, Changes& changes) {
    // The pass in which a tag was seen has to end, and then a whole one without it.
    while (!table_.empty() && now_ - table_.oldest().seen_at >= depart_after &&
           pass_ >= table_.oldest().seen_in_pass + 2) {
        changes.departed.push_back(table_.pop_oldest());
    }
}

void Presence::clear(Changes& changes) {
    while (!table_.empty()) {
        changes.departed.push_back(table_.pop_oldest());
    }
}

}  // namespace rfidd
