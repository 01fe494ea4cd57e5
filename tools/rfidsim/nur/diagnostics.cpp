#include "tools/rfidsim/nur/diagnostics.h"

#include <utility>

namespace rfidsim::nur {
namespace {

constexpr std::uint8_t get_report = 1;
constexpr std::uint8_t configure_reports = 2;

constexpr std::uint32_t then_reset_counters = 0x01;

constexpr std::uint32_t notify_periodically = 0x01;
constexpr std::uint32_t notify_of_warnings = 0x02;

namespace report_flag {
constexpr std::uint32_t periodic = 0x01;
constexpr std::uint32_t warm_and_too_hot = 0x06;
constexpr std::uint32_t low_voltage = 0x08;
}  // namespace report_flag

}  // namespace

Bytes Diagnostics::exchange(Cursor in) {
    const std::uint8_t request = in.u8();
    if (request == get_report) {
        const std::uint32_t flags = in.le32();
        Bytes out = report();
        if ((flags & then_reset_counters) != 0) {
            station_.tally = {};
        }
        return out;
    }
    require(request == configure_reports, Status::InvalidParameter);
    if (!in.empty()) {
        require(in.left() == 8, Status::InvalidLength);
        notify_flags_ = in.le32();
        interval_ = std::chrono::seconds(in.le32());
        schedule();
    }
    Bytes out;
    append_le(out, notify_flags_, 4);
    append_le(out, interval_.count(), 4);
    return out;
}

void Diagnostics::check_conditions() {
    const std::uint32_t before = std::exchange(known_conditions_, conditions());
    if ((known_conditions_ & ~before) != 0) {
        ++station_.tally.conditions;
        if ((notify_flags_ & notify_of_warnings) != 0) {
            notify(0);
        }
    }
}

void Diagnostics::reset() {
    station_.tally = {};
    started_at_ = station_.board.clock.now();
    notify_flags_ = 0;
    interval_ = {};
    period_.stop();
}

std::uint32_t Diagnostics::conditions() const {
    return (station_.board.overheated ? report_flag::warm_and_too_hot : 0) |
           (station_.quirks.low_voltage ? report_flag::low_voltage : 0);
}

Bytes Diagnostics::report(std::uint32_t flags) const {
    constexpr std::uint64_t hardware_errors = 0;
    const Tally& tally = station_.tally;
    Bytes out;
    append_le(out, flags | conditions(), 4);
    append_le(out, (station_.board.clock.now() - started_at_) / 1ms, 4);
    append_le(out, tally.rf_time / 1ms, 4);
    append_le(out, station_.quirks.temperature, 4);
    for (const std::uint64_t count :
         {tally.bytes_in, tally.bytes_out, tally.bytes_ignored, tally.antenna_errors, hardware_errors, tally.tags,
          tally.collisions, tally.reads, tally.read_errors, tally.writes, tally.write_errors, tally.conditions,
          tally.setup_errors, tally.invalid_commands}) {
        append_le(out, count, 4);
    }
    return out;
}

void Diagnostics::notify(std::uint32_t flags) const {
    station_.transmitter.send(make_notification(Notification::Diagnostics, Status::Ok, report(flags)));
}

void Diagnostics::schedule() {
    period_.stop();
    if ((notify_flags_ & notify_periodically) != 0 && interval_ != 0s) {
        period_.start(interval_, [this] {
            notify(report_flag::periodic);
            schedule();
        });
    }
}

}  // namespace rfidsim::nur
