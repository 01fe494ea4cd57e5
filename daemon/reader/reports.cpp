#include "daemon/reader/reports.h"

namespace rfidd {
namespace {

constexpr auto fault_interval = 10s;

}  // namespace

void Reports::tag_read(const TagRead& read) {
    if (collector_) {
        ++statistics_.reads;
        collector_(read);
    } else if (feeding_) {
        ++statistics_.reads;
        feed_.add(read);
    }
}

void Reports::pass_complete() {
    if (feeding_ && !collector_) {
        feed_.pass_complete();
    }
}

void Reports::reads_lost(std::uint64_t count, std::string_view reason) {
    log_.warning("reads were lost: {}", reason);
    feed_.lose(count, reason);
}

void Reports::fault(FaultKind kind, std::string_view message) {
    static constexpr auto codes = std::to_array({"antenna", "heat", "noise", "hardware"});
    if (TimePoint& quiet_until = quiet_until_[kind]; Clock::now() >= quiet_until) {
        quiet_until = Clock::now() + fault_interval;
        log_.warning("{}", message);
        events_.fault(codes.at(std::to_underlying(kind)), std::string(message));
    }
}

}  // namespace rfidd
