#pragma once

#include <vector>

#include "tools/rfidsim/mercury/settings.h"

namespace rfidsim::mercury {

inline constexpr std::uint16_t timestamp_flag = 0x0010;

/// A tag read. The fields are in the order of their metadata flags.
struct Record {
    std::uint8_t reads = 1;
    std::int8_t rssi = 0;
    std::uint8_t antenna = 0;
    std::uint32_t khz = 0;
    std::uint32_t ms = 0;
    std::uint16_t phase = 0;
    Bytes data{};
    Status data_status = Status::Ok;  ///< any other is sent instead of the data
    std::uint8_t pins = 0;
    std::uint8_t q = 0;
    std::uint8_t link = 0;
    std::uint8_t target = 0;
    Bytes id{};  ///< PC, EPC and CRC
};

void append_metadata(Bytes& out, const Record& record, std::uint16_t flags);
void append_record(Bytes& out, const Record& record, std::uint16_t flags);

/// What the read filter tells records apart by.
Bytes identity_of(const Record& record, const Settings& settings);

/// The records of timed reads. Those that were fetched keep their room until it is cleared.
class TagBuffer {
public:
    /// False if it is full. `capacity` counts records with a 96-bit EPC and no data.
    bool add(Record record, const Settings& settings, std::size_t capacity);
    /// The reply to a 29 with these metadata flags, for the next records or for the last ones again.
    Bytes fetch(std::uint16_t flags, bool again);
    /// The reply to a 29 without data.
    Bytes indexes() const;
    std::size_t unfetched() const { return records_.size() - fetched_; }

private:
    std::vector<Record> records_;
    std::map<Bytes, std::size_t> by_identity_;
    std::size_t used_ = 0;
    std::size_t fetched_ = 0;
    std::size_t last_batch_ = 0;  ///< where it began
};

}  // namespace rfidsim::mercury
