#include "daemon/inventory/reports.h"

namespace rfidd {
namespace {

constexpr auto fault_interval = 10s;
constexpr auto noise_interval = 1s;
/// A tag can pass unseen in a longer one.
constexpr auto longest_pause = 1s;
/// A reader that looks gives a read or ends a pass sooner, even one that sends by itself.
constexpr auto longest_without_news = 1500ms;
constexpr auto noisy_line = "the line to the reader is noisy";

}  // namespace

void Reports::set_feeding(bool feeding) {
    if (!std::exchange(feeding_, feeding)) {
        has_looked_ = false;
        last_news_ = Clock::now();
    }
    faults_.set_inventory(feeding, Clock::now());
    paused_since_ = feeding ? paused_since_ : never;
}

void Reports::begin_looking() {
    feed_.set_looking(true);
    if (std::exchange(paused_since_, never) < Clock::now() - longest_pause) {
        feed_.lose(0, "the inventory was paused for more than a second");
    }
}

void Reports::end_looking(bool paused) {
    feed_.set_looking(false);
    paused_since_ = paused && feeding_ ? Clock::now() : never;
}

std::optional<std::string> Reports::hindrance_since(TimePoint time) const {
    for (const auto& [kind, fault] : faults_.all()) {
        if (fault.reported >= time && (kind == FaultKind::Antenna || kind == FaultKind::Heat)) {
            return fault.message;
        }
    }
    if (last_noise_ >= time) {
        return noisy_line;
    }
    if (last_silence_ >= time || Clock::now() - last_news_ > longest_without_news) {
        return "it told nothing for more than 1.5 s";
    }
    return std::nullopt;
}

void Reports::note_news() {
    const TimePoint now = Clock::now();
    last_silence_ = now - std::exchange(last_news_, now) > longest_without_news ? now : last_silence_;
    has_looked_ = true;
}

void Reports::tag_read(const TagRead& read) {
    note_news();
    statistics_.reads += scan_ != nullptr || feeding_ ? 1 : 0;
    if (scan_ != nullptr) {
        scan_->tag_read(read);
        overhear(read);
    } else if (feeding_) {
        own_tid_words_ = read.tid.words();
        feed_.add(read);
        if (feed_.filter().cannot_judge(read)) {
            fault(FaultKind::Hardware, "the reader gives no signal strength, so the setting min-rssi has no effect");
        }
    }
}

void Reports::overhear(TagRead read) {
    faults_.call_used_radio(Clock::now());
    // Presence tells tags apart by EPC and TID, so the same tag must not come with a TID and without.
    read.tid = own_tid_words_ == 0 ? Tid() : read.tid;
    if (feeding_ && read.tid.words() == own_tid_words_ && own_antennas_.passes(read) &&
        !feed_.filter().cannot_judge(read)) {
        feed_.add(read);
    }
}

bool Reports::publish_reads() {
    return feed_.flush() && (!is_safe_ || is_safe_());
}

void Reports::pass_complete() {
    note_news();
    if (scan_ != nullptr) {
        faults_.call_used_radio(Clock::now());
        scan_->pass_complete();
    } else if (feeding_) {
        faults_.inventory_pass_complete(Clock::now());
        feed_.pass_complete();
        hooks_.pass_complete();
    }
}

void Reports::reads_lost(std::uint64_t count, std::string_view reason) {
    log_.warning("reads were lost: {}", reason);
    feed_.lose(count, reason);
}

/// Nobody can tell what a damaged frame held, but while the reader is looking for tags it was most likely reads.
void Reports::bad_frame() {
    ++statistics_.bad_frames;
    if (!feed_.is_looking() && scan_ == nullptr) {
        return;
    }
    last_noise_ = Clock::now();
    if (last_noise_ >= noise_quiet_until_) {
        noise_quiet_until_ = last_noise_ + noise_interval;
        feed_.lose(0, noisy_line);
    }
}

void Reports::fault(FaultKind kind, std::string_view message) {
    faults_.report(kind, message, Clock::now());
    if (TimePoint& quiet_until = quiet_until_[kind]; Clock::now() >= quiet_until) {
        quiet_until = Clock::now() + fault_interval;
        log_.warning("{}", message);
        events_.fault(name_of(kind), std::string(message));
    }
}

}  // namespace rfidd
