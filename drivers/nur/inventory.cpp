#include "drivers/nur/inventory.h"

#include <ranges>

#include "drivers/nur/wire/status.h"

namespace rfidd::nur {
namespace {

/// Even an empty round is reported, so a stream that is quiet for this long is in doubt.
constexpr auto longest_quiet = 1500ms;
constexpr int most_quiet_spells = 16;
/// A round can take longer than the time between two calls. After so long without one, it is waited for.
constexpr auto longest_fruitless = 500ms;
constexpr auto wake_interval = 500ms;
constexpr std::uint32_t target_a = 0;
constexpr std::uint32_t target_both = 2;

template <typename Meaning>
std::size_t hash_of(const Identifier<Meaning>& id) {
    return std::hash<std::string_view>()({reinterpret_cast<const char*>(id.bytes().data()), id.size()});
}

}  // namespace

Task<> Inventory::run(const InventoryPlan& plan, Fetch fetch, Listener& listener) {
    const TimePoint start = Clock::now();
    listener_ = &listener;
    place_ = &plan.place<Place>();
    if (!place_->began) {
        place_->began = start;
        const bool for_tids = plan.tid && module_.hardware().features.has(Feature::InventoryRead) && fetch.words == 0;
        place_->phase = for_tids ? Phase::TidAlone : Phase::Plain;
    }
    place_->fruitless_since = std::min(place_->fruitless_since, start);
    antennas_ = plan.antennas.empty() ? module_.antennas_in_use() : plan.antennas;
    std::ranges::sort(antennas_);
    std::erase_if(place_->unvisited, [this](Antenna each) { return !std::ranges::binary_search(antennas_, each); });
    const auto error = co_await attempt(run_legs(plan, fetch));
    listener_ = nullptr;
    if (error) {
        place_->failed_rounds = 0;
        throw Error(*error);
    }
}

/// A stream always starts on its first antenna, so the rest of an interrupted pass is a stream of its own.
Task<> Inventory::run_legs(const InventoryPlan& plan, Fetch fetch) {
    Place& place = *place_;
    while (!stopping_()) {
        const TimePoint end = end_of_phase(plan);
        bool is_over = false;
        if (place.phase == Phase::Twins) {
            co_await module_.with(plan.antennas, {}, report_twins(end));
            is_over = place.lone_tids.empty();
        } else {
            place.unvisited = place.unvisited.empty() ? antennas_ : place.unvisited;
            is_partial_ = place.unvisited.size() < antennas_.size();
            const bool reads_tids = place.phase == Phase::TidAlone || place.phase == Phase::WithTid;
            const Fetch tids{Bank::Tid, 0, usual_tid_words, place.phase == Phase::TidAlone};
            co_await module_.with(is_partial_ ? place.unvisited : plan.antennas, reads_tids ? tids : fetch,
                                  run_leg(plan, is_partial_ ? TimePoint() : end));
            is_over = passes_ > 0 && Clock::now() >= end;
        }
        if (is_over) {
            place.phase = Phase{std::to_underlying(place.phase) + 1};
            place.unvisited.clear();
        }
    }
}

TimePoint Inventory::end_of_phase(const InventoryPlan& plan) const {
    const TimePoint began = place_->began.value_or(never);
    const Duration sixth = plan.duration.value_or(0s) / 6;
    switch (place_->phase) {
    case Phase::TidAlone:
        return began + sixth;
    case Phase::WithTid:
        return began + 4 * sixth;
    case Phase::Twins:
        return began + 7 * sixth;
    default:
        return never;
    }
}

Request Inventory::start_request(const InventoryPlan& plan) const {
    if (!plan.duration && plan.masks.empty()) {
        return start_stream();
    }
    const auto setting = [this](Field field) { return static_cast<std::uint8_t>(module_.setup().number(field)); };
    Search search{.q = setting(Field::Q), .rounds = setting(Field::Rounds)};
    if (!plan.duration) {
        search.session = setting(Field::Session);
        search.target = setting(Field::Target);
    }
    for (const Mask& mask : plan.masks | std::views::take(most_filters)) {
        search.require(mask);
    }
    return search_continuously(search);
}

/// Asks each chip for its EPC that the reader has merged with another. A few are asked however long that takes.
Task<> Inventory::report_twins(TimePoint end) {
    constexpr std::size_t fewest = 8;
    constexpr unsigned tries = 3;
    auto& lone_tids = place_->lone_tids;
    while (!lone_tids.empty() && !stopping_()) {
        if (place_->twins_asked >= fewest && Clock::now() > end) {
            lone_tids.clear();
            break;
        }
        const auto lone = lone_tids.begin();
        const std::size_t hash = lone->first;
        const std::optional<TagRead> tag = co_await module_.identify(lone->second);
        if (tag || ++place_->unanswered == tries) {
            place_->unanswered = 0;
            lone_tids.erase(hash);
            ++place_->twins_asked;
        }
        if (tag) {
            place_->seen_with_tid.insert(hash_of(tag->epc));
            listener_->tag_read(*tag);
        }
    }
}

/// One stream, until the first whole pass after `end`.
Task<> Inventory::run_leg(const InventoryPlan& plan, TimePoint end) {
    // A scan is in session 0, which leaves the flags of the others as a paused inventory had them. In a session that an
    // earlier program has left behind, a tag at rest would answer once and then seem to have gone.
    const auto session = static_cast<std::uint8_t>(plan.duration ? 0 : module_.setup().number(Field::Session));
    const std::uint32_t target = plan.duration ? target_a : module_.setup().number(Field::Target);
    waking_ = !plan.session_is_chosen && target != target_both && (session != 0 || target != target_a);
    if (waking_ || plan.duration) {
        // An antenna that fails here fails the stream too, which reports it.
        co_await module_.exchange().ask(reset_to_target(session, target == target_a), tag_patience);
    }
    co_await module_.prepare_stream();
    rounds_ = passes_ = 0;
    counts_rounds_ = true;
    const auto error = co_await attempt(
        follow(start_request(plan), waking_ ? std::min(end, Clock::now() + wake_interval) : end, !plan.duration));
    counts_rounds_ = false;
    if (!error || !error->disturbs_line()) {
        co_await module_.exchange().call({Op::StopAll}, after_a_round);
    }
    if (error) {
        throw Error(*error);
    }
}

Task<> Inventory::follow(Request start, TimePoint end, bool checks_setup) {
    Exchange& exchange = module_.exchange();
    const unsigned boots = exchange.boots();
    const auto failing = [this] { return place_->failed_rounds >= std::max<std::size_t>(antennas_.size(), 1); };
    const bool owes_round = place_->fruitless_since < Clock::now() - longest_fruitless;
    const auto finished = [&] {
        return (stopping_() && (rounds_ > 0 || !owes_round)) || (passes_ > 0 && Clock::now() >= end);
    };
    const auto wanted = [&] { return finished() || failing() || ended_by_reader_ || exchange.boots() != boots; };
    int quiet_spells = 0;
    int spells_allowed = 1;

    // The reader ends a stream by itself after about 20 s.
    for (ended_by_reader_ = true; !finished() && !failing();) {
        if (std::exchange(ended_by_reader_, false)) {
            // If the notification of a restart was lost, the stream would run at the stored power for good. This
            // comes first, since a request cuts a round short.
            if (checks_setup && !co_await module_.has_kept_setup()) {
                throw Error(Errc::Timeout, "the reader restarted before the inventory; check its power supply");
            }
            co_await exchange.call(start, after_a_round);
        }
        const std::size_t rounds = rounds_;
        const bool quiet = !co_await exchange.link().pause(longest_quiet, wanted) && rounds_ == rounds;
        if (exchange.boots() != boots || (quiet && !co_await module_.has_kept_setup())) {
            throw Error(Errc::Timeout, "the reader restarted during the inventory; check its power supply");
        }
        // It is alive, so either the notification of the stream's end was lost or a round is very long. Each new start
        // allows twice the time, since it may cut such a round short.
        quiet_spells = rounds_ == rounds ? quiet_spells + 1 : 0;
        if (quiet && quiet_spells >= spells_allowed) {
            quiet_spells = 0;
            spells_allowed = std::min(2 * spells_allowed, most_quiet_spells);
            ended_by_reader_ = true;
        }
    }
    if (failing()) {
        throw status_error(start.op, failure_);
    }
}

void Inventory::take(const Frame& frame) {
    const StreamReport report = parse_stream_report(frame.data);
    TagRecords records(report.records, frame.has_tag_data());
    bool named_antenna = false;
    while (records.next(read_)) {
        named_antenna = (counts_rounds_ && std::erase(place_->unvisited, read_.antenna) > 0) || named_antenna;
        take_read();
    }
    if (records.malformed() > 0) {
        listener_->reads_lost(records.malformed(), "the reader sent tag records that make no sense");
    }
    take_status(frame.status);
    ended_by_reader_ = ended_by_reader_ || report.stopped;
    if (counts_rounds_) {
        end_round(named_antenna);
    }
}

void Inventory::end_round(bool named_antenna) {
    ++rounds_;
    place_->fruitless_since = never;
    std::vector<Antenna>& unvisited = place_->unvisited;
    if (!named_antenna && !unvisited.empty()) {
        unvisited.erase(unvisited.begin());
    }
    if (!unvisited.empty() || place_->failed_rounds >= std::max<std::size_t>(antennas_.size(), 1)) {
        return;
    }
    // Tags that have to be woken sleep through the passes after the first, which so say nothing about presence.
    const bool is_last_phase = place_->phase == Phase::Plain || place_->phase == Phase::WithoutTid;
    if ((++passes_ == 1 || !waking_) && is_last_phase) {
        listener_->pass_complete();
    }
    unvisited = antennas_;
    counts_rounds_ = !is_partial_;
}

void Inventory::take_status(Status status) {
    if (status == Status::BufferFull) {
        listener_->reads_lost(0, "the reader's tag buffer was full");
    }
    if (fault_kind(status)) {
        failure_ = status;
        ++place_->failed_rounds;
    } else {
        place_->failed_rounds = 0;
    }
}

void Inventory::take_read() {
    read_.tid = {};
    if (place_->phase == Phase::TidAlone) {
        if (const Tid tid(read_.epc.bytes()); tid.words() == usual_tid_words) {
            place_->lone_tids.emplace(hash_of(tid), tid);
        }
        return;
    }
    if (place_->phase == Phase::WithTid) {
        if (read_.data.size() != 2 * usual_tid_words) {
            return;
        }
        read_.tid = Tid(read_.data);
        read_.data.clear();
        place_->lone_tids.erase(hash_of(read_.tid));
        place_->seen_with_tid.insert(hash_of(read_.epc));
    } else if (place_->phase == Phase::WithoutTid && place_->seen_with_tid.contains(hash_of(read_.epc))) {
        return;
    }
    listener_->tag_read(read_);
}

}  // namespace rfidd::nur
