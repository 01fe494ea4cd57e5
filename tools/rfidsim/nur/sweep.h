#pragma once

#include <deque>

#include "tools/rfidsim/nur/plan.h"
#include "tools/rfidsim/nur/radio.h"

namespace rfidsim::nur {

/// One inventory: a plan's rounds on each antenna in turn. A stream works through it in pieces.
class Sweep {
public:
    /// What one piece did.
    struct Progress {
        std::vector<Sighting> sightings;
        unsigned rounds = 0;  ///< the most on one antenna and target, so far
        std::size_t collisions = 0;
        unsigned q = 0;
        Duration air_time{};
    };

    Sweep(Board& board, Plan plan, const std::vector<std::uint8_t>& antennas);
    Sweep(const Sweep&) = delete;
    Sweep& operator=(const Sweep&) = delete;
    ~Sweep() { board_.field.power_off(); }

    /// Goes on until it is done or has read that many tags.
    Progress advance(const Radio& radio, std::size_t most_reads);
    bool done() const { return passes_.empty(); }

private:
    struct Pass {
        std::uint8_t antenna;
        gen2::Flag target;
        bool selects;  ///< the first on its antenna
        unsigned rounds = 0;
        bool exhausted = false;
    };

    void query(Pass& pass, Progress& progress);

    Board& board_;
    Plan plan_;
    std::deque<Pass> passes_;
    std::deque<gen2::TagPtr> waiting_;
    unsigned rounds_ = 0;
    unsigned q_ = 0;
    Duration elapsed_{};
};

}  // namespace rfidsim::nur
