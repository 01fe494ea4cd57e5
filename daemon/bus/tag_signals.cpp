#include "daemon/bus/tag_signals.h"

namespace rfidd {
namespace {

constexpr auto congestion_retry = 50ms;
constexpr std::size_t most_waiting_reads = 10'000;
constexpr std::size_t most_waiting_changes = TagTable::capacity;

}  // namespace

TagSignals::TagSignals(const dbus::Bus& bus, Reader& reader, Emitters emit)
    : bus_(bus), reader_(reader), emit_(std::move(emit)), retry_(bus.executor(), [this] { catch_up(); }) {
    ReaderEvents& events = reader.events();
    events.tags_read.connect([this](auto reads) { add_reads(reads); });
    events.tags_arrived.connect([this](auto sequence, auto tags) { add_change(sequence, tags, emit_.arrived); });
    events.tags_departed.connect([this](auto sequence, auto tags) { add_change(sequence, tags, emit_.departed); });
    events.reads_lost.connect([this](auto count, const auto& reason) { add_loss(count, reason); });
}

bool TagSignals::must_wait() {
    if (bus_.congested() && !retry_.armed()) {
        retry_.set(Clock::now() + congestion_retry);
    }
    return retry_.armed();
}

void TagSignals::add_reads(std::span<const Sighting> reads) {
    if (!reader_.broadcasts_reads()) {
        return;
    }
    if (!must_wait()) {
        emit_.read(++read_sequence_, reads);
        return;
    }
    const std::size_t room = most_waiting_reads - reads_.size();
    const auto kept = reads.first(std::min(room, reads.size()));
    reads_.insert(reads_.end(), kept.begin(), kept.end());
    // ReadsLost has to wait for the bus, so meanwhile only the log can tell.
    if (room > 0 && room == kept.size()) {
        reader_.log().warning("the bus takes no more signals, so reads are being dropped from them");
    }
    if (const std::size_t dropped = reads.size() - kept.size(); dropped > 0) {
        reader_.statistics().reads_lost += dropped;
        add_loss(dropped, "the bus did not take reads as fast as they came");
    }
}

template <typename Tag, typename Emit>
void TagSignals::add_change(std::uint64_t sequence, std::span<const Tag> tags, const Emit& emit) {
    if (!must_wait()) {
        emit(sequence, tags);
    } else if (changed_tags_ < most_waiting_changes) {
        changed_tags_ += tags.size();
        changes_.emplace_back(
            tags.size(), [&emit, sequence, copy = std::vector(tags.begin(), tags.end())] { emit(sequence, copy); });
    } else {
        add_loss(0, "the bus did not take arrivals and departures as fast as they came");
    }
}

void TagSignals::add_loss(std::uint64_t count, const std::string& reason) {
    if (must_wait()) {
        losses_[reason] += count;
    } else {
        emit_.lost(count, reason);
    }
}

void TagSignals::catch_up() {
    if (!must_wait() && !reads_.empty()) {
        emit_.read(++read_sequence_, std::exchange(reads_, {}));
    }
    for (; !changes_.empty() && !must_wait(); changes_.pop_front()) {
        changes_.front().emit();
        changed_tags_ -= changes_.front().tags;
    }
    if (reads_.empty() && changes_.empty()) {
        for (const auto& [reason, count] : std::exchange(losses_, {})) {
            emit_.lost(count, reason);
        }
    }
}

}  // namespace rfidd
