#pragma once

#include <list>
#include <map>
#include <span>
#include <vector>

#include "tools/rfidsim/ex10/rom.h"

namespace rfidsim::ex10 {

struct Record {
    Bytes id;  ///< PC, EPC and CRC, as on the wire
    std::uint8_t antenna = 0;
    std::int8_t rssi = 0;
};

/// What follows each Id.
struct RecordFields {
    bool antenna = true;
    bool rssi = true;
};

/// The list that 1.3.9 and 1.3.15 share.
Bytes encode_records(std::span<const Record> records, RecordFields fields);

/// The records of one inventory, or the database. When it is full the oldest record makes room.
class RecordBuffer {
public:
    enum class End { Oldest, Newest };

    explicit RecordBuffer(std::size_t capacity) : capacity_(capacity) {}

    /// A read of a tag that it already holds updates that record, which keeps its place.
    void add(Record read, MergeRule rule);
    /// Up to `count` of them from that end, in order of arrival.
    std::vector<Record> peek(End end, std::size_t count) const;
    void remove(End end, std::size_t count);
    void clear() { remove(End::Newest, size()); }
    /// Loses every record.
    void overflow();

    std::size_t size() const { return order_.size(); }
    std::size_t dropped() const { return dropped_; }

private:
    /// The Id, and the antenna where that tells records apart.
    using Key = std::pair<Bytes, std::optional<std::uint8_t>>;
    using Records = std::map<Key, Record>;

    std::size_t capacity_;
    Records records_;
    std::list<Records::iterator> order_;
    std::size_t dropped_ = 0;
};

}  // namespace rfidsim::ex10
