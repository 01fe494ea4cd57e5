#include "drivers/nur/wire/event.h"

#include "drivers/nur/wire/pins.h"
#include "drivers/nur/wire/search.h"

namespace rfidd::nur {
namespace {

constexpr unsigned sensor_source = 0x80;
constexpr unsigned eas_alarm_flag = 0x01;

std::string source_name(unsigned source) {
    if (source < sensor_source) {
        return pin_name(source);
    }
    const unsigned sensor = source - sensor_source;
    return sensor == tap_sensor ? "tap" : sensor == light_sensor ? "light" : fmt::format("sensor{}", sensor + 1);
}

void report_change(Cursor in, Listener& listener) {
    const unsigned source = in.u8();
    const bool level = in.u8() != 0;
    if (source < sensor_source) {
        listener.pin_changed(pin_name(source), level);
    } else if (source == sensor_source + tap_sensor) {
        listener.event("sensor", {{"source", source_name(source)}});
    } else {
        listener.event("sensor", {{"source", source_name(source)}, {"level", level}});
    }
}

Values triggered_read_values(Cursor in, bool seen) {
    const std::string source = source_name(in.u8());
    Values values = seen ? tag_values(parse_single_tag(in.rest())) : Values();
    values.insert({{"source", source}, {"seen", seen}});
    return values;
}

Values hop_values(Cursor in) {
    Values values{{"region", in.u8()}, {"channel", in.u8()}};
    if (!in.empty()) {
        values["frequency"] = in.u32le();
    }
    return values;
}

Values autotune_values(Cursor in) {
    in.skip(2);  // The two capacitors.
    return {{"reflected-dbm", static_cast<std::int32_t>(in.u32le()) / 1000.0},
            {"antenna", static_cast<Antenna>(in.u8() + 1)},
            {"frequency", in.u32le()}};
}

void report_triggered_inventory(const Frame& frame, Listener& listener) {
    TagRecords records(parse_stream_report(frame.data).records, frame.has_tag_data());
    std::vector<TagRead> reads;
    for (TagRead read; records.next(read);) {
        reads.push_back(read);
    }
    if (!reads.empty()) {
        listener.event("triggered-inventory", tag_list_values(reads));
    }
}

}  // namespace

void report_event(const Frame& frame, Listener& listener) {
    Cursor in(frame.data);
    const bool ok = frame.status == Status::Ok;
    switch (Notice{frame.code}) {
    case Notice::PinChange:
        report_change(in, listener);
        break;
    case Notice::Inventory:
        report_triggered_inventory(frame, listener);
        break;
    case Notice::Trace:
        if (ok) {
            const TagRead read = parse_traced_tag(frame.data);
            listener.event("trace", {{"antenna", *read.antenna}, {"rssi", *read.rssi}});
        }
        break;
    case Notice::TriggeredRead:
        listener.event("triggered-read", triggered_read_values(in, ok));
        break;
    case Notice::Hop:
        listener.event("hop", hop_values(in));
        break;
    case Notice::Eas:
        if (ok && (in.u8() & eas_alarm_flag) != 0) {
            listener.event("eas-alarm", {});
        }
        break;
    case Notice::Autotune:
        listener.event("autotune", autotune_values(in));
        break;
    default:
        break;
    }
}

Values tag_values(const TagRead& read) {
    return {{"epc", read.epc.hex()}, {"antenna", *read.antenna}, {"rssi", *read.rssi}};
}

Values tag_list_values(const std::vector<TagRead>& reads) {
    Value::Texts epcs;
    std::vector<Antenna> antennas;
    Value::Reals rssi;
    for (const TagRead& read : reads) {
        epcs.push_back(read.epc.hex());
        antennas.push_back(*read.antenna);
        rssi.push_back(*read.rssi);
    }
    return {{"epcs", epcs}, {"antennas", antennas}, {"rssi", rssi}};
}

}  // namespace rfidd::nur
