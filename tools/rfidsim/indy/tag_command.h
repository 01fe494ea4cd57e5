#pragma once

#include <deque>
#include <set>

#include "tools/rfidsim/family.h"
#include "tools/rfidsim/indy/access.h"
#include "tools/rfidsim/indy/packets.h"
#include "tools/rfidsim/indy/registers.h"

namespace rfidsim::indy {

/// An inventory or an access under way, between its begin and end packets.
///
/// It makes *passes* over the enabled antennas. On each it *dwells* for a time or a number of *rounds*. A round sends
/// the Selects, then one *query* or more, and may end by toggling the target.
class TagCommand {
public:
    /// All of these outlive the command.
    struct Context {
        Board& board;
        const Registers& registers;
        const Quirks& quirks;
        std::uint64_t& empty_selects;
        Time booted{};
    };

    /// An inventory if there is no `access`. `finished` is called from a timer, and is meant to destroy the command.
    TagCommand(const Context& context, std::optional<Access> access, std::function<void(MacError)> finished);
    TagCommand(const TagCommand&) = delete;
    TagCommand& operator=(const TagCommand&) = delete;
    ~TagCommand() { board_.field.power_off(); }

    bool is_inventory() const { return !access_; }
    bool paused() const { return paused_; }
    void pause(bool paused);
    void drained();
    /// Stops work, and finishes after that time.
    void wind_down(Duration time);

private:
    using Step = void (TagCommand::*)();

    void next(Duration delay, Step step);
    void take_step();
    void finish(MacError status) const;
    void send(Bytes packet, Answer answer = Answer::Other);
    void keep_alive();

    void start();
    void start_dwell();
    void start_round();
    void send_query();
    void singulate();
    void access_tag();
    void end_query();
    void end_round();
    void end_dwell();
    void succeed() { finish(MacError::None); }

    MacError check_setup() const;
    MacError check_radio() const;
    void send_selects();
    bool passes_filters(const gen2::TagPtr& tag);
    void count_tag();
    bool dwell_is_over() const;
    bool access_has_own_setup() const { return access_ && !quirks_.access_as_inventory; }
    Duration within_dwell(Duration delay) const;

    Duration uptime() const { return board_.clock.now() - booted_; }
    std::uint32_t of_antenna(Reg reg) const { return registers_.at(reg, antennas_[antenna_]); }
    unsigned antenna_number() const { return bits(of_antenna(Reg::AntennaPort), 1, 0) + 1; }
    unsigned receiving_antenna() const;
    bool toggles() const { return bit(registers_.at(Reg::AlgorithmFlags, algorithm_), 0); }

    Board& board_;
    const Registers& registers_;
    const Quirks& quirks_;
    std::uint64_t& empty_selects_;
    Time booted_;
    std::optional<Access> access_;
    std::function<void(MacError)> finished_;

    Timer timer_;
    Timer keep_alive_;
    Step step_ = nullptr;
    bool paused_ = false;

    std::vector<unsigned> antennas_;
    unsigned algorithm_ = fixed_q;
    gen2::Query query_;
    gen2::AdaptiveQ dynamic_q_;

    std::uint32_t passes_ = 0;
    std::size_t antenna_ = 0;
    std::optional<Time> dwell_ends_;
    Time next_hop_{};
    std::uint32_t rounds_ = 0;
    std::uint32_t tags_in_dwell_ = 0;
    bool round_heard_a_tag_ = false;
    unsigned fruitless_queries_ = 0;
    bool collided_ = false;
    Duration slot_time_{};
    std::deque<gen2::TagPtr> waiting_;
    gen2::TagPtr singulated_;
    std::size_t tags_done_ = 0;
    std::set<gen2::TagPtr> silenced_;
};

}  // namespace rfidsim::indy
