#include "daemon/inventory/feed.h"

namespace rfidd {
namespace {

/// The API promises at most 200 signals a second. Half that halves the cost of a busy reader, for 5 ms more delay.
constexpr auto batch_interval = 10ms;
/// Batches leave on this grid, so that busy readers share their wake-ups.
using BatchTick = std::chrono::duration<Duration::rep, std::ratio<2, 1000>>;
constexpr std::size_t most_pending = 10'000;
static_assert(most_pending < TagTable::capacity, "no tag may arrive and be crowded out in one batch");

}  // namespace

Feed::Feed(const Executor& executor, const ReaderEvents& events, Statistics& statistics)
    : events_(events), statistics_(statistics), timer_(executor, [this] { flush(); }) {}

void Feed::configure(ReadFilter filter, Duration depart_after) {
    filter_ = std::move(filter);
    depart_after_ = depart_after;
}

void Feed::add(const TagRead& tag) {
    if (!filter_.passes(tag)) {
        return;
    }
    pending_.push_back({tag, std::chrono::system_clock::now()});
    events_.tag_heard(pending_.back());
    pending_.size() < most_pending ? schedule() : send();
}

void Feed::pass_complete() {
    presence_.pass_complete();
    events_.pass_complete();
    if (!presence_.empty()) {
        schedule();
    }
}

void Feed::lose(std::uint64_t count, std::string_view reason) {
    statistics_.reads_lost += count;
    events_.reads_missed(reason);
    if (const auto known = losses_.find(reason); known != losses_.end()) {
        known->second += count;
    } else {
        losses_.emplace(reason, count);
    }
    schedule();
}

void Feed::set_looking(bool looking) {
    advance_clock();
    looking_since_ = looking ? std::optional(Clock::now()) : std::nullopt;
}

void Feed::end() {
    send();
    Presence::Changes changes;
    presence_.clear(changes);
    announce(changes);
}

void Feed::schedule() {
    if (!timer_.armed()) {
        // After a quiet spell this is in the past.
        timer_.set(std::chrono::floor<BatchTick>(last_sent_ + batch_interval));
    }
}

void Feed::advance_clock() {
    if (looking_since_) {
        const TimePoint now = Clock::now();
        presence_.advance(now - std::exchange(*looking_since_, now));
    }
}

bool Feed::flush() {
    if (!pending_.empty() && Clock::now() < last_sent_ + batch_interval / 2) {
        schedule();
        return false;
    }
    send();
    return true;
}

void Feed::send() {
    advance_clock();
    Presence::Changes changes;
    if (!pending_.empty()) {
        last_sent_ = Clock::now();
        events_.tags_read(pending_);
        for (const Sighting& read : pending_) {
            presence_.saw(read, changes);
        }
        pending_.clear();
    }
    announce(changes);
    presence_.expire(depart_after_, changes);
    announce(changes);
    for (const auto& [reason, count] : std::exchange(losses_, {})) {
        events_.reads_lost(count, reason);
    }
}

void Feed::announce(Presence::Changes& changes) {
    // Departures first: a tag that was crowded out may be back in the same batch.
    if (!changes.departed.empty()) {
        events_.tags_departed(++presence_sequence_, changes.departed);
    }
    if (!changes.arrived.empty()) {
        events_.tags_arrived(++presence_sequence_, changes.arrived);
    }
    if (changes.crowded_out > 0) {
        lose(changes.crowded_out, "more than 50,000 tags are present, so the oldest were dropped");
    }
    changes = {};
}

}  // namespace rfidd
