#include "tools/rfidsim/iur/data_buffer.h"

#include <algorithm>
#include <utility>

#include "tools/rfidsim/iur/info.h"

namespace rfidsim::iur {

void DataBuffer::push(std::shared_ptr<DataSet> set) {
    if (suspended_) {
        return;
    }
    sets_.push_back(std::move(set));
    if (sets_.size() <= capacity) {
        return;
    }
    if (variant_.full_buffer == FullBuffer::DropsNew) {
        sets_.pop_back();
        ++dropped_;
    } else {
        dropped_ += sets_.front()->sent ? 0 : 1;
        sets_.pop_front();
        start_ = (start_ + 1) % capacity;
        last_read_ -= last_read_ > 0 ? 1 : 0;
    }
    overflowed_ = true;
    overflow_reported_ = false;
}

void DataBuffer::overflow() {
    dropped_ += sets_.size() - last_read_;
    sets_.resize(last_read_);
    overflowed_ = true;
    overflow_reported_ = false;
}

Reply DataBuffer::read(std::size_t wanted) {
    constexpr std::size_t longest_header = 4;
    Reply reply{condition()};
    if (sets_.empty() && reply.status == Status::Ok) {
        return {Status::NoValidData};
    }

    const unsigned parts = settings_.read.parts;
    const std::size_t room = variant_.max_reply_data() - longest_header;
    const std::size_t available = std::min(wanted, sets_.size());
    Bytes records;
    for (last_read_ = 0; last_read_ < available; ++last_read_) {
        DataSet& set = *sets_[last_read_];
        const Bytes record = record_of(set, room);
        if (records.size() + record.size() > room) {
            break;
        }
        append(records, record);
        if (!std::exchange(set.sent, true) && set.is_tag()) {
            ++board_.counters.reads_sent;
        }
    }

    // With nothing to clear, the host has no other way to acknowledge an overflow.
    overflowed_ = overflowed_ && last_read_ > 0;
    overflow_reported_ = overflowed_;
    if (reply.status == Status::Ok && last_read_ < available) {
        reply.status = Status::MoreData;
    }
    append_be(reply.data, parts >> 8, 1);
    if (has(parts, part::extension)) {
        append_be(reply.data, parts & 0xFF, 1);
    }
    append_be(reply.data, last_read_, 2);
    append(reply.data, records);
    return reply;
}

Reply DataBuffer::clear() {
    if (last_read_ == 0) {
        return {Status::NoValidData};
    }
    sets_.erase(sets_.begin(), sets_.begin() + static_cast<std::ptrdiff_t>(last_read_));
    start_ = (start_ + std::exchange(last_read_, 0)) % capacity;
    if (std::exchange(overflow_reported_, false)) {
        overflowed_ = false;
    }
    return {};
}

Reply DataBuffer::info() const {
    Reply reply{condition()};
    append_be(reply.data, capacity, 2);
    append_be(reply.data, start_, 2);
    append_be(reply.data, sets_.size(), 2);
    return reply;
}

void DataBuffer::initialize() {
    sets_.clear();
    start_ = last_read_ = 0;
    overflowed_ = overflow_reported_ = suspended_ = false;
}

Status DataBuffer::condition() const {
    if (overflowed_) {
        return Status::BufferOverflow;
    }
    return rf_faulty(board_) || variant_.noise ? Status::RfWarning : Status::Ok;
}

/// A whole bank can be more than a reply holds. The data set then loses its last words.
Bytes DataBuffer::record_of(DataSet& set, std::size_t room) const {
    const Bytes mac = mac_address(parse_device_id(board_.serial));
    Bytes record = encode_record(set, settings_.read.parts, mac, variant_.reply_layout);
    if (record.size() > room) {
        set.data.resize((set.data.size() - (record.size() - room)) / 2 * 2);
        record = encode_record(set, settings_.read.parts, mac, variant_.reply_layout);
    }
    return record;
}

}  // namespace rfidsim::iur
