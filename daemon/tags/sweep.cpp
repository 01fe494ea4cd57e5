#include "daemon/tags/sweep.h"

namespace rfidd {

Sweep::Sweep(Reader& reader, Tally& tally, Duration duration, std::optional<Duration> quiet, bool stands_in)
    : reader_(reader),
      tally_(tally),
      duration_(duration),
      quiet_(quiet),
      stands_in_(stands_in),
      timer_(reader.link().executor(), [this] { stop_if_done(); }) {}

Task<> Sweep::run(const InventoryPlan& plan) {
    constexpr auto time_for_each_fault = 5s;
    // Pauses do not count, as long as time is left for a last pass and for the answer.
    const TimePoint latest_end = reader_.turns().current().caller().deadline - 3s;
    for (auto faults_allowed = 1 + (duration_ / time_for_each_fault); !is_done();) {
        if (const auto error = co_await listen(plan)) {
            if (faults_allowed-- == 0) {
                throw Error(*error);
            }
            co_await reader_.recover_from(*error);
            // It may have been deaf for all of its time.
            has_pass_ = false;
            quiet_since_ = Clock::now();
            end_ = std::max(end_, Clock::now() + std::min<Duration>(duration_, default_scan));
        }
        if (!is_done()) {
            const TimePoint paused = Clock::now();
            co_await reader_.pause();
            end_ = std::max(end_, std::min(end_ + (Clock::now() - paused), latest_end));
            quiet_since_ += Clock::now() - paused;
        }
    }
}

Task<std::optional<Error>> Sweep::listen(const InventoryPlan& plan) {
    reader_.reports().set_scan(this);
    if (stands_in_) {
        reader_.reports().begin_looking();
    }
    timer_.set(end_);
    std::optional<Error> error = co_await attempt(reader_.listen(plan));
    timer_.set(never);
    if (stands_in_) {
        reader_.reports().end_looking(true);
    }
    reader_.reports().set_scan(nullptr);
    if (!error && reader_.is_out_of_step()) {
        error = Error(Errc::Timeout, "the reader restarted during the scan; check its power supply");
    }
    co_return error;
}

void Sweep::tag_read(const TagRead& read) {
    if (tally_.add(read)) {
        quiet_since_ = Clock::now();
        pass_is_quiet_ = false;
    }
}

void Sweep::pass_complete() {
    has_pass_ = true;
    if (std::exchange(pass_is_quiet_, true) && quiet_ && Clock::now() >= quiet_since_ + *quiet_) {
        end_ = Clock::now();
    }
    reader_.turns().pass_complete();
    stop_if_done();
}

void Sweep::stop_if_done() {
    if (is_done()) {
        reader_.driver().set_stopping(true);
    }
}

}  // namespace rfidd
