#include "drivers/nur/stream.h"

#include <algorithm>

#include "drivers/nur/guesses.h"
#include "drivers/nur/wire/status.h"

namespace rfidd::nur {
namespace {

/// A pallet can come at any time, and make a round of milliseconds into one of seconds.
constexpr Duration least_patience = 3s;
/// That of Nordic ID's library.
constexpr Duration most_patience = 25s;
constexpr auto straggler_time = 200ms;

std::int64_t in_ms(Duration duration) {
    return std::chrono::round<std::chrono::milliseconds>(duration).count();
}

}  // namespace

Task<> Stream::start(Request request) {
    state_ = State::Running;
    ended_by_reader_ = false;
    boots_ = module_.exchange().boots();
    started_ = last_report_ = Clock::now();
    co_await module_.exchange().call(std::move(request), after_a_round);
}

Duration Stream::patience() const {
    return std::clamp(2 * std::max(longest_, longest_before_), least_patience, most_patience);
}

Task<bool> Stream::follow(std::function<bool()> done) {
    Exchange& exchange = module_.exchange();
    const auto is_over = [&] { return done() || ended_by_reader_ || exchange.boots() != boots_; };
    while (!is_over()) {
        const Duration left = last_report_ + patience() - Clock::now();
        if (left <= 0s) {
            co_return false;
        }
        co_await exchange.link().pause(left, is_over);
    }
    if (exchange.boots() != boots_) {
        throw Error(Errc::Timeout, "the reader restarted during the inventory; check its power supply");
    }
    co_return true;
}

Task<> Stream::stop() {
    if (state_ == State::Running && !ended_by_reader_) {
        state_ = State::Stopping;
        ++stops_;
        co_await module_.stop();
        if (reports_after_stop_) {
            co_await module_.exchange().ask({Op::Ping}, after_a_round);
        } else {
            module_.observations().note(
                guess::cut_round, fmt::format("a report came with the reply to {} of {} stops", cut_rounds_, stops_));
        }
        stopped_ = Clock::now();
    }
    state_ = State::Idle;
}

Stream::Origin Stream::take(const StreamReport& report, Status status) {
    if (state_ == State::Running) {
        time_round(report.stopped && !fault_kind(status));
        ended_by_reader_ = ended_by_reader_ || report.stopped;
        return Origin::Round;
    }
    if (state_ == State::Idle && Clock::now() > stopped_ + straggler_time) {
        return Origin::Stranger;
    }
    if (report.stopped && report.records.empty()) {
        module_.observations().note(guess::stop_notice, "yes");
    } else if (state_ == State::Stopping) {
        ++cut_rounds_;
    } else {
        reports_after_stop_ = true;
        module_.observations().note(guess::cut_round, "after-reply: it follows the reply to the stop");
    }
    return state_ == State::Stopping ? Origin::CutRound : Origin::Straggler;
}

void Stream::time_round(bool has_expired) {
    const TimePoint now = Clock::now();
    longest_ = std::max(longest_, now - last_report_);
    if (now - last_report_ > longest_ever_) {
        longest_ever_ = now - last_report_;
        module_.observations().note(guess::round_time, fmt::format("{} ms", in_ms(longest_ever_)));
    }
    last_report_ = now;
    if (has_expired) {
        module_.observations().note(guess::stream_limit, fmt::format("{} ms", in_ms(now - started_)));
    }
}

}  // namespace rfidd::nur
