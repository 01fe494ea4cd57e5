#include "tools/rfidsim/iur/data_set.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

namespace rfidsim::iur {
namespace {

std::uint8_t antenna_mask(const DataSet& set) {
    std::uint8_t mask = 0;
    for (const Signal& signal : set.signals) {
        mask |= antenna_bit(signal.antenna);
    }
    return mask;
}

Bytes ordered_data(const DataSet& set, unsigned parts) {
    Bytes data = set.data;
    for (std::size_t low = 1; has(parts, part::lsb_first) && low < data.size(); low += 2) {
        std::swap(data[low - 1], data[low]);
    }
    return data;
}

}  // namespace

void DataSet::add_read(const Signal& signal) {
    if (std::ranges::find(signals, signal.antenna, &Signal::antenna) == signals.end()) {
        signals.push_back(signal);
    }
    best_rssi = reads == 0 ? signal.rssi : std::min(best_rssi, signal.rssi);
    if (reads < std::numeric_limits<std::uint16_t>::max()) {
        ++reads;
    }
    mean_rssi += (signal.rssi - mean_rssi) / reads;
}

Bytes encode_record(const DataSet& set, unsigned parts, ByteView mac, ReplyLayout layout) {
    Bytes body;
    if (has(parts, part::identifier)) {
        set.identifier.append_to(body);
    }
    if (has(parts, part::data)) {
        append_be(body, set.data.size() / 2, 2);
        body.push_back(set.is_tag() ? 2 : 0);
        append(body, ordered_data(set, parts));
    }
    if (has(parts, part::time)) {
        append(body, set.stamp.time);
    }
    if (has(parts, part::date)) {
        append(body, set.stamp.date);
    }
    if (has(parts, part::antenna)) {
        body.push_back(antenna_mask(set));
    }
    if (has(parts, part::statistics)) {
        append_be(body, set.reads, 2);
        body.push_back(set.best_rssi);
        append_be(body, std::lround(set.mean_rssi), 1);
        append_be(body, 0, layout == ReplyLayout::Usual ? 4 : 3);
    }
    if (has(parts, part::inputs)) {
        append(body, Bytes{set.inputs, set.state});
    }
    if (has(parts, part::mac)) {
        append(body, set.is_tag() ? Bytes(mac.begin(), mac.end()) : Bytes(mac.size()));
    }
    if (has(parts, part::signals)) {
        append_be(body, set.signals.size(), 1);
        for (const Signal& signal : set.signals) {
            append(body, Bytes{signal.antenna_number(), signal.rssi});
            append_be(body, signal.phase, 2);
            append_be(body, 0, 2);
        }
    }
    Bytes record;
    append_be(record, body.size() + 2, 2);
    append(record, body);
    return record;
}

Bytes encode_scan_line(const DataSet& set, const Settings& settings, bool with_pc) {
    const Settings::Scan& format = settings.scan;
    const unsigned parts = settings.read.parts;
    Bytes line;
    const auto print = [&](ByteView value) {
        if (format.ascii) {
            append_text(line, to_hex(value));
        } else {
            append(line, value);
        }
    };
    bool first = true;
    const auto print_if = [&](unsigned wanted, ByteView value) {
        if (has(parts, wanted)) {
            append(line, std::exchange(first, false) ? ByteView() : format.separator);
            print(value);
        }
    };

    if (format.address_prefix) {
        print(Bytes{static_cast<std::uint8_t>(settings.address)});
        append(line, format.separator);
    }
    append(line, format.header);
    print_if(part::identifier, ByteView(set.identifier.idd).subspan(with_pc ? 0 : 2));
    print_if(part::data, ordered_data(set, parts));
    print_if(part::time, set.stamp.time);
    print_if(part::date, set.stamp.date);
    print_if(part::antenna, Bytes{antenna_mask(set)});
    print_if(part::inputs, Bytes{set.inputs});
    append(line, format.end);
    return line;
}

}  // namespace rfidsim::iur
