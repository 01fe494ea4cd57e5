#pragma once

#include "tests/system/campaign/faults.h"
#include "tests/system/campaign/field.h"
#include "tests/system/campaign/tally.h"

namespace rfidd::test {

/// One simulated reader, and the rounds that it goes through: faults strike while clients call, the line is made sound
/// again, and the invariants are checked. Its work blocks, so each lane has a thread.
class Lane {
public:
    /// What the configuration asks of every reader. None has it from the factory.
    static constexpr int power_dbm = 20;

    /// Without `timed`, nothing but a call's deadline is held against the clock.
    Lane(Build build, std::uint32_t seed, std::uint32_t number, bool timed, Switchboard& board, Tally& tally);

    const Build& build() const { return build_; }
    const std::string& port() const { return simulator_.port(); }

    /// Waits until the reader reads.
    void start();
    /// Runs rounds until this kind of fault has struck.
    void suffer(const FaultKind& kind);
    void suffer_any() { round(choose_kind(dice_, build_)); }
    /// Has no faults, and checks until `over` that nothing disturbs the reader.
    void stand_by(const std::function<bool()>& over);
    void violated(Invariant invariant, const std::string& what);

private:
    bool round(const FaultKind& kind);
    bool play(const FaultKind& kind);
    void choose_faults(const FaultKind& first);
    void place_orders();
    Strings strike();
    Strings strike_armed();
    bool strike_lasting(const Fault& fault);
    void change_baud();
    void swap_reader();
    bool wait_for_answers(Duration limit);
    void check_answers();
    TimePoint wait_until_noticed(const std::string& beacon);
    void check_recovery();
    void check_tags(const Switchboard::View& view);
    TimePoint wait_for_read(const std::string& epc);
    Message ask(const std::string& member, const Client::Arguments& arguments);
    void note(const std::string& event);

    Build build_;
    std::string name_;
    bool timed_;
    Tally& tally_;
    Dice dice_;
    Simulator simulator_;
    TagField field_;
    Switchboard::Extension& line_;
    bool line_is_changed_ = false;

    // Of the present round.
    std::vector<Fault> faults_;
    std::vector<Order> orders_;
    TimePoint began_;
    TimePoint sound_since_;
    Duration allowance_{};
    std::string story_;
    unsigned rounds_ = 0;
};

}  // namespace rfidd::test
