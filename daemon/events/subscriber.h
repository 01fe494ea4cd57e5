#pragma once

#include <map>

#include "daemon/events/interest.h"
#include "daemon/events/outbox.h"
#include "daemon/history/history.h"
#include "drivers/common/gen2/sighting.h"

namespace rfidd {

/// One subscription. All that it knows is its position in the history: it takes a new event if that is the next one
/// and there is room, and otherwise reads on from the history when its socket has drained. So a replay, a slow
/// subscriber and a gap are one case.
class Subscriber : public std::enable_shared_from_this<Subscriber> {
public:
    /// An event of the present, still without its cursor.
    using Unfinished = std::string;

    /// `on_end` is called once it `has_ended`, and must not destroy it at once.
    Subscriber(const Executor& executor, Descriptor socket, Interest interest, History& history,
               std::function<void()> on_end);

    /// `present` is the state of things as of the history's head, unless the subscriber replays.
    void start(std::vector<Unfinished> present);
    void offer(std::span<const Record> committed);
    /// `lines` has one for each of `reads`.
    void offer(const std::string& reader, std::span<const Sighting> reads, std::string_view lines);

    const Interest& interest() const { return interest_; }
    bool has_ended() const { return has_ended_; }

private:
    bool has_reached(Position position) const;
    bool has_all() const { return last_ && has_reached(*last_); }
    void advance();
    void take(const Page& page);
    void take(const Record& record);
    void announce_loss(std::string_view reader, std::uint64_t count, std::string_view reason);
    void end();

    Interest interest_;
    History& history_;
    std::function<void()> on_end_;
    Outbox outbox_;
    std::optional<Position> position_;  ///< Nothing before the first page of the whole history.
    std::optional<Position> last_;      ///< For one that does not follow.
    bool awaits_page_ = false;
    bool takes_reads_ = false;  ///< Once its replay is over.
    std::map<std::string, std::uint64_t> missed_reads_;
    bool has_ended_ = false;
};

}  // namespace rfidd
