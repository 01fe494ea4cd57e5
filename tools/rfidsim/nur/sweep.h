#pragma once

#include <deque>
#include <map>
#include <set>

#include "tools/rfidsim/nur/plan.h"
#include "tools/rfidsim/nur/radio.h"

namespace rfidsim::nur {

/// One inventory: a plan's rounds on each antenna in turn. A stream works through it in pieces.
class Sweep {
public:
    /// What one piece did.
    struct Progress {
        std::size_t reads = 0;
        unsigned rounds = 0;  ///< the most on one antenna and target, so far
        std::size_t collisions = 0;
        unsigned q = 0;  ///< of the last round
        Duration air_time{};
    };

    /// Where an automatic Q starts on each antenna and target: at what suited the tags that were there the last time.
    using StartingQ = std::map<std::pair<std::uint8_t, gen2::Flag>, unsigned>;
    /// Takes a tag that was read, and says whether to go on.
    using Sink = std::function<bool(Sighting)>;

    Sweep(Board& board, const Quirks& quirks, Plan plan, const std::vector<std::uint8_t>& antennas,
          StartingQ& starting_q);
    Sweep(const Sweep&) = delete;
    Sweep& operator=(const Sweep&) = delete;
    ~Sweep() { board_.field.power_off(); }

    /// Goes on until it is done, has read that many tags, or the sink stops it.
    Progress advance(const Radio& radio, std::size_t most_reads, const Sink& sink);
    /// Ends it, and returns how many tags it had yet to read.
    std::size_t abandon();
    bool done() const { return passes_.empty(); }

private:
    struct Pass {
        std::uint8_t antenna;
        gen2::Flag target;
        bool selects;  ///< the first on its antenna
        unsigned rounds = 0;
        std::size_t heard = 0;
        unsigned next_q = 0;
        bool exhausted = false;
    };

    void query(Pass& pass, Progress& progress);
    gen2::Round send_query(Pass& pass, std::optional<unsigned> q);

    Board& board_;
    const Quirks& quirks_;
    Plan plan_;
    StartingQ& starting_q_;
    std::deque<Pass> passes_;
    std::deque<gen2::TagPtr> waiting_;
    std::set<gen2::TagPtr> read_;
    unsigned rounds_ = 0;
    unsigned q_ = 0;
    Duration elapsed_{};
};

/// Rounds, collisions and Q, as replies and notifications have them.
void append_counters(Bytes& out, const Sweep::Progress& progress);

}  // namespace rfidsim::nur
