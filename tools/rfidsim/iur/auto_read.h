// The reader reading by itself, in all modes but Host Mode: trigger (manual 5.9), data (5.10) and filter (5.11).
#pragma once

#include <deque>
#include <functional>
#include <map>
#include <memory>

#include "tools/rfidsim/iur/data_set.h"
#include "tools/rfidsim/iur/io.h"

namespace rfidsim::iur {

class AutoRead {
public:
    /// Later reads of the same tag are added to a data set until it is sent.
    using Sink = std::function<void(std::shared_ptr<DataSet>)>;

    AutoRead(Board& board, const Settings& settings, const Variant& variant, Air& air, Io& io, const SystemTime& time,
             Sink sink);

    /// Whether it holds the RF side, so that host commands are not available.
    bool engaged() const { return settings_.mode != Mode::Host && !paused_; }
    bool paused() const { return paused_; }
    bool reading() const { return engaged() && (!settings_.trigger.enabled || triggered_); }

    void pause(bool paused);
    /// Follows a change of the settings or the inputs, or goes on once the port has drained.
    void update();
    /// Tags count as new again.
    void forget_tags();
    /// Ends all activity until the next update().
    void halt();

private:
    /// The identifier or data that tells tags apart, and the antenna, which is 0 if antennas are pooled.
    using Key = std::pair<Bytes, unsigned>;

    void step();
    void report(const Sighting& sighting);
    void admit(Key key, const DataSet& set, const std::vector<Signal>& signals);
    void expire_valid_times();
    std::optional<Bytes> read_data(const gen2::Tag& tag);
    std::optional<Bytes> read_for_host_authentication(const gen2::Tag& tag);
    Bytes identity_of(const DataSet& set) const;

    void input_changed(unsigned index, bool active);
    void begin_period();
    void end_period(bool timed_out);
    void report_event(bool wanted, unsigned state);

    Board& board_;
    const Settings& settings_;
    const Variant& variant_;
    Air& air_;
    Io& io_;
    const SystemTime& time_;
    Sink sink_;

    bool paused_ = false;
    bool has_carrier_ = false;
    Timer next_step_;
    std::deque<Sighting> round_;

    std::map<Key, std::shared_ptr<DataSet>> valid_;
    std::multimap<Time, Key> expiries_;

    std::uint8_t inputs_ = 0;
    bool triggered_ = false;
    bool read_in_period_ = false;
    Timer hold_;
};

}  // namespace rfidsim::iur
