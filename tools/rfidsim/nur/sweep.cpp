#include "tools/rfidsim/nur/sweep.h"

#include <bit>
#include <utility>

namespace rfidsim::nur {
namespace {

constexpr unsigned most_rounds_at_fixed_q = 10;
constexpr unsigned most_rounds_at_automatic_q = 32;
constexpr unsigned lowest_starting_q = 4;
constexpr Duration round_overhead = 2ms;

}  // namespace

Sweep::Sweep(Board& board, const Quirks& quirks, Plan plan, const std::vector<std::uint8_t>& antennas,
             StartingQ& starting_q)
    : board_(board), quirks_(quirks), plan_(std::move(plan)), starting_q_(starting_q) {
    for (const std::uint8_t antenna : antennas) {
        passes_.push_back({antenna, plan_.target == Target::B ? gen2::Flag::B : gen2::Flag::A, true});
        if (plan_.target == Target::Both) {
            passes_.push_back({antenna, gen2::Flag::B, false});
        }
    }
}

Sweep::Progress Sweep::advance(const Radio& radio, std::size_t most_reads, const Sink& sink) {
    Progress progress;
    bool wanted = true;
    while (wanted && !done()) {
        Pass& pass = passes_.front();
        if (waiting_.empty() && pass.exhausted) {
            passes_.pop_front();
        } else if (progress.reads >= most_reads) {
            break;
        } else if (waiting_.empty()) {
            query(pass, progress);
        } else {
            const gen2::TagPtr tag = std::move(waiting_.front());
            waiting_.pop_front();
            if (board_.field.acknowledge(*tag, plan_.session)) {
                progress.air_time += board_.read_time();
                ++progress.reads;
                read_.insert(tag);
                Sighting seen = radio.sight(tag, pass.antenna);
                seen.ms = static_cast<std::uint16_t>((elapsed_ + progress.air_time) / 1ms);
                wanted = sink(std::move(seen));
            }
        }
    }
    elapsed_ += progress.air_time;
    progress.rounds = rounds_;
    progress.q = q_;
    return progress;
}

std::size_t Sweep::abandon() {
    const std::size_t read = read_.size();
    for (Pass& pass : std::exchange(passes_, {})) {
        const gen2::Round rest = send_query(pass, std::nullopt);
        read_.insert(rest.tags.begin(), rest.tags.end());
    }
    return read_.size() - read;
}

void Sweep::query(Pass& pass, Progress& progress) {
    const bool automatic = plan_.q == 0;
    unsigned& starting_q = starting_q_[{pass.antenna, pass.target}];
    if (automatic) {
        q_ = pass.rounds == 0 ? std::max(starting_q, lowest_starting_q) : pass.next_q;
    } else {
        q_ = plan_.q;
    }
    const gen2::Round round = send_query(pass, q_);
    waiting_.assign(round.tags.begin(), round.tags.end());
    pass.heard += round.tags.size();
    pass.next_q = gen2::next_q(round);
    if (automatic) {
        starting_q = std::clamp(static_cast<unsigned>(std::bit_width(pass.heard)), pass.next_q, gen2::highest_q);
    }

    // The read rate is what the reader achieves when left to itself, so it includes the rounds that this takes.
    if (pass.rounds == 0 || !automatic || plan_.rounds != 0) {
        progress.air_time += board_.work_time(round_overhead);
    }
    ++pass.rounds;
    const unsigned most_rounds = automatic ? most_rounds_at_automatic_q : most_rounds_at_fixed_q;
    const bool may_end_early = plan_.rounds == 0 || quirks_.rounds_end_early;
    pass.exhausted =
        pass.rounds == (plan_.rounds != 0 ? plan_.rounds : most_rounds) || (may_end_early && round.collisions == 0);
    rounds_ = std::max(rounds_, pass.rounds);
    progress.collisions += round.collisions;
}

gen2::Round Sweep::send_query(Pass& pass, std::optional<unsigned> q) {
    const unsigned antenna = pass.antenna + 1;
    if (std::exchange(pass.selects, false)) {
        for (const gen2::Select& select : plan_.selects) {
            board_.field.select(antenna, select);
        }
    }
    return board_.field.query(antenna, {plan_.sel, plan_.session, pass.target, q});
}

void append_counters(Bytes& out, const Sweep::Progress& progress) {
    append_le(out, progress.rounds, 1);
    append_le(out, std::min<std::size_t>(progress.collisions, 0xFFFF), 2);
    append_le(out, progress.q, 1);
}

}  // namespace rfidsim::nur
