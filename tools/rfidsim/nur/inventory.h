#pragma once

#include "tools/rfidsim/nur/id_buffer.h"
#include "tools/rfidsim/nur/station.h"
#include "tools/rfidsim/nur/sweep.h"

namespace rfidsim::nur {

/// The commands that look for tags (sections 7, 8.18, 10 and 11).
class Inventory {
public:
    explicit Inventory(const Station& station) : station_(station), search_ends_(station.board.clock) {}

    Reply scan_single(Cursor in);
    Reply reset_to_target(Cursor in);
    Reply once(const Plan& plan);
    Reply stream(Cursor in);
    Reply extended(Cursor in);
    Reply trace(Cursor in);
    Reply alarm();
    Reply alarm_stream(Cursor in);
    /// The host ends that activity, if it is running.
    Reply stop(Activity activity);

    // What an input can trigger.
    void notify_scan(std::uint8_t source);
    void start_triggered_stream();

    /// Whether it is streaming, or was asked for tags a moment ago.
    bool active() const;
    /// Forgets all that a restart loses.
    void reset();
    KeyValues describe() const;

    IdBuffer buffer;
    ReadAlong read_along;
    /// The host has offered, in a ping, to acknowledge notifications.
    bool host_acknowledges = false;
    /// The next inventory finds the buffer full.
    bool overflow_due = false;

private:
    struct Harvest {
        std::size_t heard = 0;
        std::size_t added = 0;
        bool overflowed = false;
    };

    /// False if the buffer is full.
    bool store(Sighting seen, Harvest& harvest);
    Sweep::Progress gather(Sweep& sweep, std::size_t most_reads, Harvest& harvest);
    Reply scan(Duration timeout);
    Reply trace_once(const gen2::Select& mask, bool with_epc);
    Reply accept_stream(Activity activity, const Plan& plan);
    /// None, on a module that takes a bad antenna for an empty field. Throws a Refusal.
    std::vector<std::uint8_t> stream_antennas();
    void start_stream(Activity activity, const Plan& plan, Duration limit);
    Background::Step stream_step(Notification code, const Plan& plan, std::optional<Sweep>& sweep, bool expired);
    Sweep::Progress stream_round(const Plan& plan, std::optional<Sweep>& sweep, Harvest& harvest);
    std::size_t reads_per_notification() const;

    Station station_;
    Sweep::StartingQ starting_q_;
    /// A single inventory is worked out at once, but keeps the carrier on until its reply is due.
    std::optional<Sweep> search_;
    Timer search_ends_;
    std::optional<Plan> last_extended_;
    std::optional<Time> polled_at_;
    std::size_t antenna_turns_ = 0;
    std::size_t rounds_dropped_ = 0;
    std::size_t stream_starts_ = 0;
    std::size_t stream_expiries_ = 0;
};

}  // namespace rfidsim::nur
