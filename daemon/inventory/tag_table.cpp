#include "daemon/inventory/tag_table.h"

namespace rfidd {

std::size_t TagTable::ByTag::hash(const TagRead& tag) {
    const std::size_t of_epc = std::hash<Epc>()(tag.epc);
    return tag.tid.empty() ? of_epc : of_epc + (31 * std::hash<Tid>()(tag.tid));
}

TagTable::Entry& TagTable::touch(const TagRead& tag) {
    if (const auto known = index_.find(&tag); known != index_.end()) {
        order_.splice(order_.end(), order_, *known);
    } else {
        index_.insert(order_.insert(order_.end(), Entry{.sighting = {.tag = tag}}));
    }
    return order_.back();
}

Departure TagTable::pop_oldest() {
    index_.erase(order_.begin());
    Departure departure{std::move(order_.front().sighting), order_.front().visit};
    order_.pop_front();
    return departure;
}

std::vector<Sighting> TagTable::sightings() const {
    std::vector<Sighting> all;
    all.reserve(order_.size());
    for (const Entry& entry : order_) {
        all.push_back(entry.sighting);
    }
    return all;
}

}  // namespace rfidd
