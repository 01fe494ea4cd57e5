#pragma once

#include "base/watch.h"
#include "daemon/inventory/events.h"
#include "daemon/inventory/filter.h"
#include "daemon/inventory/presence.h"

namespace rfidd {

/// Turns the reads of a running inventory into events: filtered, batched and numbered, with arrivals and departures.
/// Presence changes only as its events go out, so that a snapshot always matches a sequence number.
class Feed {
public:
    static constexpr auto default_depart_after = 2000ms;

    Feed(const Executor& executor, const ReaderEvents& events, Statistics& statistics);

    const ReadFilter& filter() const { return filter_; }
    Duration depart_after() const { return depart_after_; }
    void configure(ReadFilter filter, Duration depart_after);

    void add(const TagRead& tag);
    void pass_complete();
    void lose(std::uint64_t count, std::string_view reason);
    /// Sends what waits, unless it has just sent, and gives whether nothing is left.
    bool flush();

    /// Whether the reader is looking for tags at this moment.
    void set_looking(bool looking);
    bool is_looking() const { return looking_since_.has_value(); }
    /// Nobody is looking any more, so every tag departs.
    void end();

    std::uint64_t presence_sequence() const { return presence_sequence_; }
    std::vector<Sighting> present() const { return presence_.present(); }

private:
    void schedule();
    void send();
    void advance_clock();
    void announce(Presence::Changes& changes);

    const ReaderEvents& events_;
    Statistics& statistics_;
    Timer timer_;
    ReadFilter filter_;
    Duration depart_after_ = default_depart_after;

    std::vector<Sighting> pending_;
    std::map<std::string, std::uint64_t, std::less<>> losses_;  ///< By reason.
    Presence presence_;
    std::optional<TimePoint> looking_since_;
    TimePoint last_sent_;
    std::uint64_t presence_sequence_ = 0;
};

}  // namespace rfidd
