#include "daemon/events/subscriber.h"

#include "daemon/events/event_line.h"

namespace rfidd {

Subscriber::Subscriber(const Executor& executor, Descriptor socket, Interest interest, History& history,
                       std::function<void()> on_end)
    : interest_(std::move(interest)),
      history_(history),
      on_end_(std::move(on_end)),
      outbox_(executor, std::move(socket), [this] { advance(); }, [this] { end(); }) {}

void Subscriber::start(std::vector<Unfinished> present) {
    if (!interest_.follows()) {
        last_ = history_.head();
    }
    if (const auto& after = interest_.after()) {
        position_ = after->position;
        if (after->unseen > 0) {
            announce_loss("", after->unseen, "the earlier stream was left while it was telling the present");
        }
    } else if (!interest_.replays()) {
        position_ = history_.head();
        takes_reads_ = true;
        // Its cursors stand for all that has been added, so they must wait for that to be committed.
        outbox_.set_held(!present.empty() && history_.committed() != history_.head());
        for (std::size_t more = present.size(); Unfinished & event : present) {
            EventLine{event}.end(position_->cursor(history_.unique(), --more));
            outbox_.add(event);
        }
    }
    advance();
}

bool Subscriber::has_reached(Position position) const {
    return position_ && position_->run == position.run && position_->number >= position.number;
}

void Subscriber::offer(std::span<const Record> committed) {
    if (!interest_.replays() && position_->number <= history_.committed().number) {
        outbox_.set_held(false);
    }
    for (const Record& record : committed) {
        if (!awaits_page_ && !outbox_.is_full() && position_ && record.position == position_->next()) {
            take(record);
        }
    }
    advance();
}

void Subscriber::offer(const std::string& reader, std::span<const Sighting> reads, std::string_view lines) {
    if (!takes_reads_ || last_) {
        return;
    }
    // Reads give way to the events that are kept, or a subscriber that is too slow for them would never catch up.
    const bool has_room = !outbox_.is_full() && missed_reads_.empty() && has_reached(history_.committed());
    for (const Sighting& read : reads) {
        const std::string_view line = lines.substr(0, lines.find('\n') + 1);
        lines.remove_prefix(line.size());
        if (!interest_.wants(read.tag.epc, read.tag.rssi, antenna_bit(read.tag.antenna))) {
            continue;
        }
        if (has_room) {
            outbox_.add(line);
        } else {
            ++missed_reads_[reader];
        }
    }
}

void Subscriber::advance() {
    if (has_ended_ || awaits_page_ || !outbox_.empty()) {
        return;
    }
    if (has_all()) {
        end();
    } else if (!has_reached(history_.committed())) {
        awaits_page_ = true;
        history_.read(position_, [weak = weak_from_this()](const Page& page) {
            if (const auto self = weak.lock()) {
                self->take(page);
            }
        });
    } else {
        takes_reads_ = true;
        for (const auto& [reader, count] : std::exchange(missed_reads_, {})) {
            announce_loss(reader, count, "this subscriber did not take reads as fast as they came");
        }
    }
}

void Subscriber::take(const Page& page) {
    awaits_page_ = false;
    position_ = page.start;
    if (page.missed) {
        announce_loss("", *page.missed,
                      *page.missed > 0
                          ? "the history no longer has these events"
                          : "events are missing: they were too old, or not stored, or their file has failed");
    }
    for (const Record& record : page.records) {
        take(record);
    }
    advance();
}

void Subscriber::take(const Record& record) {
    if (has_all()) {
        return;
    }
    position_ = record.position;
    if (interest_.wants(record)) {
        outbox_.add(record.line);
    }
}

void Subscriber::announce_loss(std::string_view reader, std::uint64_t count, std::string_view reason) {
    std::string text;
    EventLine line(text, EventKind::Lost, reader);
    put_loss(line, count, reason);
    line.end(position_->cursor(history_.unique(), 0));
    outbox_.add(text);
}

void Subscriber::end() {
    has_ended_ = true;
    on_end_();
}

}  // namespace rfidd
