#include "tools/rfidsim/nur/id_buffer.h"

namespace rfidsim::nur {
namespace {

/// The longest a record is without EPC and data.
constexpr std::size_t record_overhead = 14;
/// All records must fit one frame, whose length has 16 bits.
constexpr std::size_t most_record_bytes = 65'000;

std::size_t record_size(const Sighting& seen) {
    return record_overhead + seen.epc.size() + seen.data.size();
}

Reply encode_records(std::span<const Sighting> sightings, bool with_metadata) {
    const bool with_data = with_metadata && std::ranges::any_of(sightings, [](const Sighting& seen) {
                               return seen.epc_is_data || !seen.data.empty();
                           });
    Reply reply{.flags = with_data ? frame_flag::read_data : std::uint16_t{0}};
    for (const Sighting& seen : sightings) {
        Bytes record;
        if (with_metadata) {
            append_le(record, seen.rssi, 1);
            record.push_back(seen.scaled_rssi());
            append_le(record, seen.ms, 2);
            append_le(record, seen.khz, 4);
            if (with_data) {
                append_le(record, (seen.epc_is_data ? seen.epc : seen.data).size(), 1);
            }
            append_le(record, seen.pc, 2);
            record.push_back(seen.channel);
        }
        record.push_back(seen.antenna);
        append(record, seen.epc);
        if (with_data) {
            append(record, seen.data);
        }
        append_le(reply.data, record.size(), 1);
        append(reply.data, record);
    }
    return reply;
}

}  // namespace

IdBuffer::Stored IdBuffer::store(Sighting sighting, std::size_t capacity, Merging merging) {
    std::pair key(sighting.epc, merging.by_epc ? Bytes() : sighting.data);
    if (const auto known = index_.find(key); known != index_.end()) {
        Sighting& entry = entries_[known->second];
        const std::size_t bytes = bytes_ - record_size(entry) + record_size(sighting);
        if (!merging.keeps_first && bytes <= most_record_bytes) {
            bytes_ = bytes;
            entry = std::move(sighting);
        }
        return Stored::Known;
    }
    if (size() >= capacity || bytes_ + record_size(sighting) > most_record_bytes) {
        return Stored::Full;
    }
    bytes_ += record_size(sighting);
    index_.emplace(std::move(key), size());
    entries_.push_back(std::move(sighting));
    return Stored::New;
}

Reply IdBuffer::fetch(Cursor in, bool with_metadata, std::uint64_t& reads_sent) {
    const bool by_index = in.left() == 4;
    require(by_index || in.left() <= 1, Status::InvalidLength);
    require(!entries_.empty(), Status::NoTag);

    std::span<const Sighting> wanted = entries_;
    if (by_index) {
        const std::size_t index = in.le32();
        require(index < size(), Status::InvalidParameter);
        wanted = wanted.subspan(index, 1);
    }
    reads_sent += wanted.size();
    Reply reply = encode_records(wanted, with_metadata);
    if (!in.empty() && in.u8() == 1) {
        clear();
    }
    return reply;
}

Reply IdBuffer::records() const {
    return encode_records(entries_, true);
}

}  // namespace rfidsim::nur
