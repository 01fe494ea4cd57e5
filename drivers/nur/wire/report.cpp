#include "drivers/nur/wire/report.h"

namespace rfidd::nur {

Request get_report() {
    constexpr std::uint8_t report = 1;
    constexpr std::uint32_t no_reset = 0;
    return {Op::Diagnostics, Builder().u8(report).u32le(no_reset)};
}

Report parse_report(ByteView data) {
    constexpr std::uint32_t warm = 0x02;
    constexpr std::uint32_t too_hot = 0x04;
    constexpr std::uint32_t low_voltage = 0x08;
    constexpr std::int32_t no_sensor = 1000;

    Cursor in(data);
    const std::uint32_t flags = in.u32le();
    Report report{(flags & warm) != 0, (flags & too_hot) != 0, (flags & low_voltage) != 0};
    const auto counter = [&](const char* key) {
        const std::uint32_t count = in.u32le();
        report.counters[key] = count;
        return count;
    };
    counter("uptime-ms");
    counter("rf-on-ms");
    if (const auto celsius = static_cast<std::int32_t>(in.u32le()); celsius != no_sensor) {
        report.celsius = celsius;
    }
    for (const char* key : {"bytes-in", "bytes-out", "bytes-ignored"}) {
        counter(key);
    }
    report.antenna_errors = counter("antenna-errors");
    for (const char* key :
         {"hardware-errors", "tags-seen", "collisions", "tag-reads", "read-errors", "tag-writes", "write-errors"}) {
        counter(key);
    }
    report.conditions = counter("heat-or-voltage-errors");
    counter("setup-errors");
    counter("unknown-commands");
    return report;
}

}  // namespace rfidd::nur
