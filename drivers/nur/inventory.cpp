#include "drivers/nur/inventory.h"

#include <ranges>

#include "drivers/nur/guesses.h"
#include "drivers/nur/wire/status.h"

namespace rfidd::nur {
namespace {

/// A round can take longer than the time between two calls. After so long without one, it is waited for.
constexpr auto longest_fruitless = 500ms;
constexpr auto check_interval = 2s;

template <typename Meaning>
std::size_t hash_of(const Identifier<Meaning>& id) {
    return std::hash<std::string_view>()({reinterpret_cast<const char*>(id.bytes().data()), id.size()});
}

/// Whether a tag at rest would answer once, and then seem to have gone.
bool silences_tags(const Search& search) {
    return search.target != target_both && (search.session != 0 || search.target != target_a);
}

}  // namespace

Task<> Inventory::get_ready() {
    co_await module_.clear_id_buffer();
    is_ready_ = true;
}

Task<> Inventory::run(const InventoryPlan& plan, Fetch fetch, Listener& listener) {
    const TimePoint start = Clock::now();
    place_ = &plan.place<Place>();
    is_ready_ = is_ready() && !plan.duration;
    if (is_ready_) {
        // The reader has been idle, so there is no pass to finish.
        *place_ = {.began = start, .next_check = place_->next_check};
    } else if (!place_->began) {
        // An earlier fault must not fail this scan.
        co_await health_.check(listener);
        place_->began = start;
        const bool for_tids = plan.tid && module_.can_fetch() && fetch.words == 0;
        place_->phase = for_tids ? Phase::TidAlone : Phase::Plain;
    }
    place_->fruitless_since = std::min(place_->fruitless_since, start);
    antennas_ = plan.antennas.empty() ? module_.antennas_in_use() : plan.antennas;
    std::ranges::sort(antennas_);
    std::erase_if(place_->unvisited, [this](Antenna each) { return !std::ranges::binary_search(antennas_, each); });
    listener_ = &listener;
    const auto error = co_await attempt(run_legs(plan, fetch));
    stream_.abandon();
    listener_ = nullptr;
    if (error) {
        place_->failed_rounds = 0;
        throw Error(*error);
    }
}

/// A stream may always start on its first antenna, so the rest of an interrupted pass is a stream of its own.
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

/// A scan is in session 0, which leaves the flags of the others as a paused inventory had them.
Search Inventory::search_for(const InventoryPlan& plan) const {
    const auto setting = [this](Field field) { return static_cast<std::uint8_t>(module_.setup().number_or(field, 0)); };
    Search search{.q = setting(Field::Q), .rounds = setting(Field::Rounds)};
    if (!plan.duration) {
        search.session = setting(Field::Session);
        search.target = setting(Field::Target);
    }
    return search;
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

/// One stream, until the first whole pass after `end` at the latest.
Task<> Inventory::run_leg(const InventoryPlan& plan, TimePoint end) {
    rounds_ = passes_ = 0;
    had_empty_round_ = is_silent_ = false;
    if (!is_ready_) {
        co_await module_.clear_id_buffer();
    }
    module_.give_up_id_buffer();
    // If the notification of a restart was lost, the stream would run at the stored power for good. A reader that is
    // ready is asked only after a while, since a ping has just done so.
    if (is_ready_ && !loses_cut_rounds(plan)) {
        end = Clock::now() + check_interval;
    } else if (!plan.duration) {
        co_await check_setup("before");
    }
    const auto error = co_await attempt(read_rounds(plan, end));
    is_ready_ = false;
    if (error && error->disturbs_line()) {
        throw Error(*error);
    }
    // A dead reader is noticed sooner by this question than by the stop.
    if (is_silent_) {
        co_await check_setup("during");
    }
    co_await stream_.stop();
    if (error) {
        throw Error(*error);
    }
    if (is_silent_) {
        co_await look_into_silence();
    } else if (had_empty_round_ && passes_ > 0 && Clock::now() >= place_->next_check) {
        co_await check_health(plan);
    }
}

Task<> Inventory::read_rounds(const InventoryPlan& plan, TimePoint end) {
    const bool owes_round = place_->fruitless_since < Clock::now() - longest_fruitless;
    // The stop comes right after a pass, when the next round has hardly begun. A tag that it has heard by then
    // answers again, unless the user's session silences it: such a stream is checked only when it ends anyway.
    const bool may_stop_for_check = health_.has_report() && !loses_cut_rounds(plan) && !is_ready_;
    std::size_t passes_seen = 0;
    bool has_ended = false;
    const auto is_done = [&] {
        if (std::exchange(passes_seen, passes_) != passes_) {
            has_ended = has_ended || Clock::now() >= end ||
                        (may_stop_for_check && had_empty_round_ && Clock::now() >= place_->next_check);
        }
        return has_ended || is_failing() || (stopping_() && (rounds_ > 0 || !owes_round));
    };
    if (!is_done()) {
        co_await begin_stream(plan);
        is_silent_ = !co_await stream_.follow(is_done);
    }
    if (is_failing()) {
        throw status_error(plan.duration ? Op::ExtendedInventory : Op::InventoryStream, failure_);
    }
}

Task<> Inventory::begin_stream(const InventoryPlan& plan) {
    Search search = search_for(plan);
    const bool wakes = plan.duration || (!plan.session_is_chosen && silences_tags(search));
    const Repertoire& repertoire = module_.repertoire();
    if (!plan.duration && plan.masks.empty() && (!wakes || !repertoire.has(Op::ExtendedInventory)) &&
        repertoire.has(Op::InventoryStream)) {
        const auto error = co_await attempt(stream_.start(start_stream()));
        if (!error) {
            co_return;
        }
        if (repertoire.has(Op::InventoryStream)) {
            throw Error(*error);
        }
    }
    // Filters wake the tags in each round, and cost a NUR2 far less than the command that is made for it.
    if (wakes && plan.masks.size() + 2 <= most_filters) {
        search.wake_all();
    } else if (wakes) {
        // An antenna that fails here fails the stream too, which reports it.
        co_await module_.exchange().ask(reset_to_target(search.session, search.target == target_a), tag_patience);
    }
    for (const Mask& mask : plan.masks | std::views::take(most_filters)) {
        search.require(mask);
    }
    co_await stream_.start(search_continuously(search));
}

Task<> Inventory::check_setup(std::string_view when) {
    if (!co_await module_.has_kept_setup()) {
        throw Error(Errc::Timeout, "the reader restarted {} the inventory; check its power supply", when);
    }
}

/// The reader lives. A fault has ended its stream, or the notification of the end was lost, or a round is very long.
Task<> Inventory::look_into_silence() {
    if (const auto trouble = co_await health_.check(*listener_)) {
        throw Error(Errc::ReaderFault, "{}", trouble->message);
    }
    stream_.be_more_patient();
}

Task<> Inventory::check_health(const InventoryPlan& plan) {
    const auto trouble = co_await health_.check(*listener_);
    place_->next_check = Clock::now() + check_interval;
    // The report does not say which antenna is bad, and the others may have had an empty field.
    if (trouble && plan.duration && !place_->has_read &&
        (trouble->kind != FaultKind::Antenna || antennas_.size() == 1)) {
        throw Error(Errc::ReaderFault, "{}", trouble->message);
    }
}

bool Inventory::loses_cut_rounds(const InventoryPlan& plan) const {
    return plan.session_is_chosen && silences_tags(search_for(plan));
}

bool Inventory::is_failing() const {
    return place_->failed_rounds >= std::max<std::size_t>(antennas_.size(), 1);
}

bool Inventory::take(const Frame& frame) {
    const StreamReport report = parse_stream_report(frame.data);
    const Stream::Origin origin = stream_.take(report, frame.status);
    if (origin == Stream::Origin::Stranger || origin == Stream::Origin::Straggler) {
        return origin == Stream::Origin::Straggler;
    }
    const bool counts = origin == Stream::Origin::Round && (!is_partial_ || passes_ == 0);
    TagRecords records(report.records, frame.has_tag_data());
    std::size_t named_antennas = 0;
    while (records.next(read_)) {
        named_antennas += counts ? std::erase(place_->unvisited, read_.antenna) : 0;
        take_read();
    }
    if (records.malformed() > 0) {
        listener_->reads_lost(records.malformed(), "the reader sent tag records that make no sense");
    }
    take_status(frame.status);
    if (counts) {
        had_empty_round_ = had_empty_round_ || report.records.empty();
        end_round(named_antennas);
    }
    return true;
}

void Inventory::end_round(std::size_t named_antennas) {
    ++rounds_;
    place_->fruitless_since = never;
    std::vector<Antenna>& unvisited = place_->unvisited;
    if (named_antennas == 0 && !unvisited.empty()) {
        unvisited.erase(unvisited.begin());
    } else if (named_antennas > 1) {
        note_once(guess::stream_antennas, "all: one report had tags from several");
    }
    if (!unvisited.empty() || is_failing()) {
        return;
    }
    ++passes_;
    stream_.pass_complete();
    unvisited = antennas_;
    if (place_->phase == Phase::Plain || place_->phase == Phase::WithoutTid) {
        listener_->pass_complete();
    }
}

/// A read must not allocate.
void Inventory::note_once(const Guess& guess, std::string_view way) {
    if (!module_.observations().ways().contains(guess.name)) {
        module_.observations().note(guess, way);
    }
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
    place_->has_read = true;
    if (place_->phase == Phase::TidAlone) {
        note_once(guess::data_only, read_.data.empty() ? "as its EPC" : "as its data");
        if (const Tid tid(read_.data.empty() ? read_.epc.bytes() : ByteView(read_.data));
            tid.words() == usual_tid_words) {
            place_->lone_tids.emplace(hash_of(tid), tid);
        }
        return;
    }
    if (place_->phase == Phase::WithTid) {
        if (read_.data.size() != 2 * usual_tid_words) {
            note_once(guess::unread_tags, "report: it lists the tag without data");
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
