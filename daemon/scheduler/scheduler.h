#pragma once

#include <algorithm>
#include <list>
#include <map>
#include <optional>
#include <string>

#include "base/clock.h"

namespace rfidd {

/// How far a call reaches. Each includes those before it.
enum class Reach {
    Reader,      ///< It only asks the reader something, or sets a pin.
    Air,         ///< It looks for tags, or reads them.
    Change,      ///< It alters tags or settings.
    Everything,  ///< It restarts the reader, or takes it for one client.
};

struct Claim {
    Reach reach = Reach::Reader;
    /// What other clients may do while the call pauses. A call that admits more than Reach::Reader is a long one.
    Reach admits = Reach::Reader;
    /// It sees all that the inventory would, which can therefore wait longer.
    bool stands_in = false;

    bool is_long() const { return admits > Reach::Reader; }
};

/// Decides who has a reader's wire, and until when. It does no I/O and has no clock.
///
/// Timed work goes first, then the inventory if it has rested long enough, and then the daemon's own upkeep. Calls go
/// in the order in which they fell due: when their client's earlier ones ended, or a little after they paused.
class Scheduler {
public:
    /// The wire is cleared this long before timed work, since a reader takes time to stop.
    static constexpr auto lead = 80ms;
    /// A call is not asked to pause sooner: for a short call, and for a long one. A default scan fits the second.
    static constexpr auto call_slice = 60ms;
    static constexpr auto long_call_slice = 600ms;
    /// Once it has paused, short calls get this much ahead of it.
    static constexpr auto call_rest = 100ms;
    /// An inventory that is due gets this long to itself. Otherwise any call interrupts it.
    static constexpr auto inventory_slice = 100ms;
    /// A call that has paused lets it go on for this much longer, to finish its pass.
    static constexpr auto time_to_finish_pass = 150ms;
    /// From a slice until it is due again: as a rule, and if a call has cut its pass short.
    static constexpr auto inventory_rest = 200ms;
    static constexpr auto rest_within_pass = 100ms;
    static constexpr auto rest_beside_stand_in = 1s;
    /// A reader that takes longer than this to stop its inventory would leave a call no time between the slices.
    static constexpr auto usual_overrun = 400ms;
    static constexpr auto longest_amends = 3s;

    /// A place in a client's line. It stays where it is from `join` to `leave`.
    struct Call {
        std::string client;
        std::optional<Claim> claim;  ///< Nothing until it asks for the wire.
        TimePoint due;
        bool begun = false;
    };

    /// What the daemon itself wants the wire for, and from when.
    struct Plan {
        TimePoint timed = never;
        TimePoint inventory = never;
        bool upkeep = false;  ///< It reaches as far as Reach::Change.
    };

    enum class Holder { Nobody, Timed, Inventory, Upkeep, Call };

    void join(Call& call);
    static void ask(Call& call, Claim claim, TimePoint now);
    void leave(Call& call, TimePoint now);
    bool is_first(const Call& call) const { return lines_.at(call.client).front() == &call; }
    std::size_t calls_of(const std::string& client) const;

    void set_plan(const Plan& plan) { plan_ = plan; }

    /// Gives out the wire, which must be free.
    Holder grant(TimePoint now);
    /// When `grant` will have someone to give it to, if nothing changes.
    TimePoint next_grant(TimePoint now) const;
    /// When the holder is to give the wire back.
    TimePoint yield_at() const;
    /// The holder has been told to.
    void asked_to_yield(TimePoint now) { asked_at_ = std::min(asked_at_, now); }
    /// The holder has looked at every antenna.
    void pass_complete() { pass_complete_ = true; }
    /// A call that gives it back, and does not leave, has paused.
    void give_back(TimePoint now);
    /// The same for an inventory that has failed, which has then had its slice.
    void forfeit(TimePoint now);

    Holder holder() const { return holder_; }
    const Call* holding_call() const { return call_; }

private:
    Call* next_call() const;
    bool may_do_upkeep() const;
    bool may_run(const Call& call) const;
    TimePoint protected_against(const Call& call) const;
    TimePoint inventory_due() const;
    TimePoint own_pass_due() const;
    bool holder_stands_in() const;
    void end_slice(TimePoint now);

    std::map<std::string, std::list<Call*>> lines_;
    Plan plan_;

    Holder holder_ = Holder::Nobody;
    Call* call_ = nullptr;
    TimePoint held_since_;
    TimePoint protected_until_;
    TimePoint asked_at_ = never;

    TimePoint last_slice_end_;
    TimePoint stood_in_until_;
    Duration slice_left_ = inventory_slice;  ///< Timed work can cut a slice in pieces.
    Duration amends_{};  ///< For the last overrun: a call is not asked to pause for the inventory sooner.
    bool pass_complete_ = false;
    bool within_pass_ = false;
};

}  // namespace rfidd
