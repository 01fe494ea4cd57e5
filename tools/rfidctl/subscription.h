#pragma once

#include "base/line_buffer.h"
#include "tools/rfidctl/context.h"

namespace rfidd::ctl {

struct Event {
    std::string json;  ///< As rfidd sent it.
    Values fields;     ///< With their strings made printable.

    const std::string& kind() const { return fields.at("event").text(); }
    bool is_reader_gone() const { return kind() == "reader" && fields.at("state") == "gone"; }
    /// Events are missing, and not just a reader's reads.
    bool is_history_lost() const { return kind() == "lost" && fields.at("reader").text().empty(); }
};

/// The socket of Events.Subscribe.
class Subscription {
public:
    struct Batch {
        std::vector<Event> events;
        bool has_ended = false;  ///< rfidd has closed the socket.
    };

    Subscription(Context& context, Values options);

    /// Waits for events, until `until` or an interrupt at most, and may give none. Called again after the end, it
    /// waits for rfidd to come back, and goes on after the last event that it gave.
    Batch take(TimePoint until);
    /// If any of these options is new, subscribes anew with them, and goes on after the last event that it gave.
    void change(const Values& options);
    /// A replay ends in the same way whether it was complete or rfidd stopped. Throws in the second case.
    void require_same_daemon() const;

private:
    void open(Bus& bus);
    void close();
    void try_to_resume();
    Batch read_batch();

    bool session_;
    Values options_;
    /// Where to go on from while no event has brought a cursor, in microseconds since the epoch.
    std::optional<std::int64_t> began_;
    std::string daemon_;
    Descriptor socket_;
    LineBuffer lines_;
    TimePoint next_try_;
};

}  // namespace rfidd::ctl
