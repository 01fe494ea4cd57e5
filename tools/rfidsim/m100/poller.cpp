#include "tools/rfidsim/m100/poller.h"

#include <cmath>

namespace rfidsim::m100 {
namespace {

constexpr std::size_t most_reads_after_stop = 4;
constexpr std::uint64_t rounds_between_strays = 4;
constexpr std::uint64_t rounds_between_pauses = 100;

}  // namespace

void Poller::poll_once() {
    if (!running()) {
        single_ = true;
        rounds_left_ = 1;
        step_after(std::max(board_.work_time(quirks_.round_time), quirks_.least_reply_time));
    }
}

void Poller::poll(std::uint64_t rounds) {
    if (!running()) {
        step_after(std::max(board_.work_time(quirks_.round_time), quirks_.least_reply_time));
    } else if (quirks_.ignores_renewal && !single_) {
        return;
    }
    single_ = false;
    rounds_left_ = rounds;
}

void Poller::finish() {
    if (!running()) {
        return;
    }
    if (!in_round_) {
        begin_round();
    }
    unread_.resize(std::min(unread_.size(), most_reads_after_stop));
    while (!unread_.empty()) {
        report_next();
    }
    end_round();
    abort();
}

void Poller::abort() {
    timer_.stop();
    unread_.clear();
    in_round_ = false;
    rounds_left_ = 0;
}

void Poller::resume() {
    if (running() && !timer_.running()) {
        step_after({});
    }
}

void Poller::step_after(Duration delay) {
    timer_.start(delay, [this] { step(); });
}

void Poller::step() {
    if (board_.port.congested()) {
        return;
    }
    if (!in_round_) {
        begin_round();
    }
    if (!unread_.empty()) {
        report_next();
    }
    if (!unread_.empty()) {
        step_after(board_.read_time());
        return;
    }
    end_round();
    if (running()) {
        // The count of rounds is how a host sets a time, so --no-pace does not shorten them.
        const Duration rest = std::max(round_began_ + quirks_.round_time - board_.clock.now(), board_.read_time());
        step_after(rest + (rounds_run_ % rounds_between_pauses == 0 ? quirks_.stream_pause : Duration{}));
    }
}

void Poller::begin_round() {
    const std::vector<gen2::TagPtr> tags = radio_.begin_round();
    unread_.assign(tags.begin(), tags.end());
    in_round_ = true;
    found_ = false;
    round_began_ = board_.clock.now();
    --rounds_left_;
    ++rounds_run_;
    if (quirks_.stray_errors && !single_ && !tags.empty() && rounds_run_ % rounds_between_strays == 0) {
        send_(failure(Error::EmptyRound));
    }
}

void Poller::report_next() {
    const gen2::TagPtr tag = std::move(unread_.front());
    unread_.pop_front();
    if (!radio_.acknowledge(*tag)) {
        return;
    }
    Bytes read{static_cast<std::uint8_t>(std::clamp(std::lround(tag->rssi()), -128L, 127L))};
    append(read, tag->reply());
    send_({Type::Notification, quirks_.notifies_as_27 && !single_ ? Code::PollRounds : Code::Poll, read});
    ++board_.counters.reads_sent;
    found_ = true;
}

void Poller::end_round() {
    in_round_ = false;
    radio_.rest();
    if (!found_) {
        send_(failure(quirks_.jammed ? Error::NoFreeChannel : Error::EmptyRound));
    } else if (single_ && quirks_.closes_round) {
        send_(done(Code::Poll));
    }
}

}  // namespace rfidsim::m100
