// One event of an auto read mode, and its two forms: a buffer record (manual 9.4) and a scan line (10).
#pragma once

#include "tools/rfidsim/iur/air.h"
#include "tools/rfidsim/iur/system_time.h"

namespace rfidsim::iur {

/// With no identifier it reports an input or the trigger, and all that concerns a tag is zero.
struct DataSet {
    Identifier identifier{};
    Bytes data{};
    Timestamp stamp{};
    std::uint8_t inputs = 0;
    std::uint8_t state = 0;

    std::vector<Signal> signals{};
    std::uint16_t reads = 0;
    std::uint8_t best_rssi = 0;
    double mean_rssi = 0;

    /// Once the host has been given it, it no longer changes.
    bool sent = false;

    bool is_tag() const { return !identifier.idd.empty(); }
    void add_read(const Signal& signal);
};

Bytes encode_record(const DataSet& set, unsigned parts, ByteView mac, ReplyLayout layout);
Bytes encode_scan_line(const DataSet& set, const Settings& settings, bool with_pc);

}  // namespace rfidsim::iur
