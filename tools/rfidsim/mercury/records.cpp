#include "tools/rfidsim/mercury/records.h"

namespace rfidsim::mercury {
namespace {

constexpr std::uint16_t data_flag = 0x0080;
/// Instead of a bit count: a status follows.
constexpr std::uint16_t failed_data = 0x8000;
/// The room that a record takes besides its id and data, and the size of a usual id.
constexpr std::size_t record_overhead = 48;
constexpr std::size_t usual_id = 16;

}  // namespace

void append_metadata(Bytes& out, const Record& record, std::uint16_t flags) {
    const bool failed = record.data_status != Status::Ok;
    const std::initializer_list<std::pair<std::uint64_t, std::size_t>> fields{
        {record.reads, 1},   {static_cast<std::uint8_t>(record.rssi), 1},
        {record.antenna, 1}, {record.khz, 3},
        {record.ms, 4},      {record.phase, 2},
        {gen2_protocol, 1},  {failed ? failed_data : 8 * record.data.size(), 2},
        {record.pins, 1},    {record.q, 1},
        {record.link, 1},    {record.target, 1},
    };
    unsigned flag = 1;
    for (const auto& [value, size] : fields) {
        if ((flags & flag) != 0) {
            append_be(out, value, size);
        }
        if ((flags & flag) == data_flag) {
            append(out, failed ? big_endian(std::to_underlying(record.data_status), 2) : record.data);
        }
        flag <<= 1;
    }
}

void append_record(Bytes& out, const Record& record, std::uint16_t flags) {
    append_metadata(out, record, flags);
    append_be(out, 8 * record.id.size(), 2);
    append(out, record.id);
}

Bytes identity_of(const Record& record, const Settings& settings) {
    Bytes identity{settings.is_on(Parameter::MergeAntennas) ? std::uint8_t{0} : record.antenna,
                   static_cast<std::uint8_t>(record.id.size())};
    append(identity, ByteView(record.id).subspan(2, record.id.size() - 4));
    if (!settings.is_on(Parameter::MergeData)) {
        append(identity, record.data);
    }
    return identity;
}

bool TagBuffer::add(Record record, const Settings& settings, std::size_t capacity) {
    Bytes identity = identity_of(record, settings);
    const auto known = by_identity_.find(identity);
    if (settings.is_on(Parameter::ReadFilter) && known != by_identity_.end() && known->second >= fetched_) {
        Record& kept = records_[known->second];
        const auto reads = static_cast<std::uint8_t>(std::min(kept.reads + 1, 0xFF));
        if (settings.is_on(Parameter::KeepStrongest) && record.rssi > kept.rssi) {
            kept = std::move(record);
        }
        kept.reads = reads;
        return true;
    }
    const std::size_t size = record_overhead + std::max(record.id.size(), usual_id) + record.data.size();
    if (used_ + size > capacity * (record_overhead + usual_id)) {
        return false;
    }
    used_ += size;
    by_identity_[std::move(identity)] = records_.size();
    records_.push_back(std::move(record));
    return true;
}

Bytes TagBuffer::fetch(std::uint16_t flags, bool again) {
    fetched_ = last_batch_ = again ? last_batch_ : fetched_;
    Bytes data = big_endian(flags, 2);
    append(data, Bytes{again, 0});
    for (; fetched_ < records_.size(); ++fetched_, ++data[3]) {
        const std::size_t before = data.size();
        append_record(data, records_[fetched_], flags);
        if (data.size() > longest_reply) {
            data.resize(before);
            break;
        }
    }
    return data;
}

Bytes TagBuffer::indexes() const {
    return big_endian(fetched_ << 16 | records_.size(), 4);
}

}  // namespace rfidsim::mercury
