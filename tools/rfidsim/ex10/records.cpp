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
        records_.erase(order_.front());
        order_.pop_front();
        ++dropped_;
    }
}

std::vector<Record> RecordBuffer::newest(std::size_t count) const {
    const auto first = std::prev(order_.end(), static_cast<std::ptrdiff_t>(std::min(count, size())));
    std::vector<Record> found;
    std::transform(first, order_.end(), std::back_inserter(found), [](auto entry) { return entry->second; });
    return found;
}

void RecordBuffer::remove_newest(std::size_t count) {
    for (; count > 0 && !order_.empty(); --count) {
        records_.erase(order_.back());
        order_.pop_back();
    }
}

void RecordBuffer::overflow() {
    dropped_ += size();
    clear();
}

}  // namespace rfidsim::ex10
