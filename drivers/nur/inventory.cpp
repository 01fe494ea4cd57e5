#include "drivers/nur/inventory.h"

#include <ranges>

#include "drivers/nur/wire/status.h"

namespace rfidd::nur {
namespace {

/// Even an empty round is reported, so a stream that is quiet for this long is in doubt.
constexpr auto longest_quiet = 1500ms;
constexpr int most_quiet_spells = 16;
constexpr auto wake_interval = 500ms;
constexpr std::uint32_t target_a = 0;
constexpr std::uint32_t target_both = 2;

template <typename Meaning>
std::size_t hash_of(const Identifier<Meaning>& id) {
    return std::hash<std::string_view>()({reinterpret_cast<const char*>(id.bytes().data()), id.size()});
}

}  // namespace

Task<> Inventory::run(const InventoryPlan& plan, Fetch fetch, Listener& listener) {
    listener_ = &listener;
    phase_ = Phase::Plain;
    waking_ = tags_asleep_ = false;
    rounds_a_pass_ =
        std::max<std::size_t>(1, (plan.antennas.empty() ? module_.antennas_in_use() : plan.antennas).size());
    Task<> work = plan.duration ? scan(plan, fetch) : watch(plan);
    const auto error = co_await attempt(module_.with(plan.antennas, fetch, std::move(work)));
    listener_ = nullptr;
    seen_with_tid_ = {};
    lone_tids_ = {};
    if (error) {
        throw Error(*error);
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

/// In session 0, which leaves the flags of the other sessions as a paused inventory had them.
Task<> Inventory::scan(const InventoryPlan& plan, Fetch fetch) {
    if (plan.tid && module_.hardware().features.has(Feature::InventoryRead) && fetch.words == 0) {
        co_await scan_part(plan, Phase::TidAlone, *plan.duration / 6);
        co_await scan_part(plan, Phase::WithTid, *plan.duration / 2);
        co_await module_.set_fetch({});
        co_await report_twins(*plan.duration / 2);
        phase_ = Phase::WithoutTid;
    }
    // An antenna that fails here fails the stream too, which reports it.
    co_await module_.exchange().ask(reset_to_target(0, true), tag_patience);
    co_await stream(start_request(plan), never, rounds_a_pass_);
}

Task<> Inventory::scan_part(const InventoryPlan& plan, Phase phase, Duration duration) {
    phase_ = phase;
    co_await module_.set_fetch({Bank::Tid, 0, usual_tid_words, phase == Phase::TidAlone});
    co_await module_.exchange().ask(reset_to_target(0, true), tag_patience);
    co_await stream(start_request(plan), Clock::now() + duration, rounds_a_pass_);
}

/// Asks each chip for its EPC that the reader has merged with another. A few are asked however long that takes.
Task<> Inventory::report_twins(Duration duration) {
    constexpr std::size_t fewest = 8;
    constexpr unsigned tries = 3;
    const TimePoint end = Clock::now() + duration;
    std::size_t asked = 0;
    for (const auto& [hash, tid] : std::exchange(lone_tids_, {})) {
        if (++asked > fewest && Clock::now() > end) {
            break;
        }
        std::optional<TagRead> tag;
        for (unsigned i = 0; i < tries && !tag; ++i) {
            tag = co_await module_.identify(tid);
        }
        if (tag) {
            seen_with_tid_.insert(hash_of(tag->epc));
            listener_->tag_read(*tag);
        }
    }
}

/// In a session that an earlier program has left behind, a tag at rest would answer once and then seem to have gone.
Task<> Inventory::watch(const InventoryPlan& plan) {
    const auto session = static_cast<std::uint8_t>(module_.setup().number(Field::Session));
    const std::uint32_t target = module_.setup().number(Field::Target);
    waking_ = !plan.session_is_chosen && target != target_both && (session != 0 || target != target_a);
    do {
        if (waking_) {
            co_await module_.exchange().ask(reset_to_target(session, target == target_a), tag_patience);
            tags_asleep_ = false;
        }
        co_await stream(start_request(plan), waking_ ? Clock::now() + wake_interval : never, 0);
    } while (!stopping_());
}

Task<> Inventory::stream(Request start, TimePoint end, std::size_t least_rounds) {
    rounds_ = failed_rounds_ = 0;
    co_await module_.prepare_stream();
    const auto error = co_await attempt(follow(std::move(start), end, least_rounds));
    if (!error || !error->disturbs_line()) {
        co_await module_.exchange().call({Op::StopAll}, after_a_round);
    }
    if (error) {
        throw Error(*error);
    }
}

Task<> Inventory::follow(Request start, TimePoint end, std::size_t least_rounds) {
    Exchange& exchange = module_.exchange();
    const unsigned boots = exchange.boots();
    const auto failing = [this] { return failed_rounds_ >= rounds_a_pass_; };
    const auto finished = [&] {
        return (rounds_ >= least_rounds && stopping_()) || (rounds_ >= rounds_a_pass_ && Clock::now() >= end);
    };
    const auto wanted = [&] { return finished() || failing() || ended_by_reader_ || exchange.boots() != boots; };
    int quiet_spells = 0;
    int spells_allowed = 1;

    // The reader ends a stream by itself after about 20 s.
    for (ended_by_reader_ = true; !finished() && !failing();) {
        if (std::exchange(ended_by_reader_, false)) {
            co_await exchange.call(start, after_a_round);
            // If the notification of a restart was lost, the stream would run at the stored power for good.
            if (least_rounds == 0 && !co_await module_.has_kept_setup()) {
                throw Error(Errc::Timeout, "the reader restarted before the inventory; check its power supply");
            }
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
    while (records.next(read_)) {
        take_read();
    }
    if (records.malformed() > 0) {
        listener_->reads_lost(records.malformed(), "the reader sent tag records that make no sense");
    }
    take_status(frame.status);
    ended_by_reader_ = ended_by_reader_ || report.stopped;
    ++rounds_;
    if (++rounds_in_pass_ >= rounds_a_pass_ && failed_rounds_ < rounds_a_pass_ && !tags_asleep_) {
        rounds_in_pass_ = 0;
        tags_asleep_ = waking_;
        listener_->pass_complete();
    }
}

void Inventory::take_status(Status status) {
    if (status == Status::BufferFull) {
        listener_->reads_lost(0, "the reader's tag buffer was full");
    }
    if (fault_kind(status)) {
        failure_ = status;
        ++failed_rounds_;
    } else {
        failed_rounds_ = 0;
    }
}

void Inventory::take_read() {
    read_.tid = {};
    if (phase_ == Phase::TidAlone) {
        if (const Tid tid(read_.epc.bytes()); tid.words() == usual_tid_words) {
            lone_tids_.emplace(hash_of(tid), tid);
        }
        return;
    }
    if (phase_ == Phase::WithTid) {
        if (read_.data.size() != 2 * usual_tid_words) {
            return;
        }
        read_.tid = Tid(read_.data);
        read_.data.clear();
        lone_tids_.erase(hash_of(read_.tid));
        seen_with_tid_.insert(hash_of(read_.epc));
    } else if (phase_ == Phase::WithoutTid && seen_with_tid_.contains(hash_of(read_.epc))) {
        return;
    }
    listener_->tag_read(read_);
}

}  // namespace rfidd::nur
