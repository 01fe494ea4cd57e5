#include "tools/rfidsim/ex10/records.h"

#include <algorithm>
#include <iterator>
#include <utility>

namespace rfidsim::ex10 {

Bytes encode_records(std::span<const Record> records, RecordFields fields) {
    Bytes list;
    for (const Record& record : records) {
        list.push_back(static_cast<std::uint8_t>(record.id.size() / 2));
        append(list, record.id);
        if (fields.antenna) {
            list.push_back(record.antenna);
        }
        if (fields.rssi) {
            list.push_back(static_cast<std::uint8_t>(record.rssi));
        }
    }
    return list;
}

void RecordBuffer::add(Record read, MergeRule rule) {
    const Key key{read.id, rule.by_antenna ? std::optional(read.antenna) : std::nullopt};
    const auto [entry, is_new] = records_.try_emplace(key);
    if (is_new || !rule.keep_strongest || read.rssi > entry->second.rssi) {
        entry->second = std::move(read);
    }
    if (is_new) {
        order_.push_back(entry);
    }
    if (size() > capacity_) {
        remove(End::Oldest, 1);
        ++dropped_;
    }
}

std::vector<Record> RecordBuffer::peek(End end, std::size_t count) const {
    const auto taken = static_cast<std::ptrdiff_t>(std::min(count, size()));
    const auto first = end == End::Oldest ? order_.begin() : std::prev(order_.end(), taken);
    std::vector<Record> found;
    std::transform(first, std::next(first, taken), std::back_inserter(found), [](auto entry) { return entry->second; });
    return found;
}

void RecordBuffer::remove(End end, std::size_t count) {
    for (; count > 0 && !order_.empty(); --count) {
        const auto entry = end == End::Oldest ? order_.begin() : std::prev(order_.end());
        records_.erase(*entry);
        order_.erase(entry);
    }
}

void RecordBuffer::overflow() {
    dropped_ += size();
    clear();
}

}  // namespace rfidsim::ex10
