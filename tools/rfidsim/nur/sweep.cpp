#include "tools/rfidsim/nur/sweep.h"

#include <bit>
#include <utility>

namespace rfidsim::nur {
namespace {

constexpr unsigned most_automatic_rounds = 10;
constexpr Duration round_overhead = 2ms;

}  // namespace

Sweep::Sweep(Board& board, Plan plan, const std::vector<std::uint8_t>& antennas)
    : board_(board), plan_(std::move(plan)) {
    for (const std::uint8_t antenna : antennas) {
        passes_.push_back({antenna, plan_.target == Target::B ? gen2::Flag::B : gen2::Flag::A, true});
        if (plan_.target == Target::Both) {
            passes_.push_back({antenna, gen2::Flag::B, false});
        }
    }
}

Sweep::Progress Sweep::advance(const Radio& radio, std::size_t most_reads) {
    Progress progress;
    while (!done()) {
        Pass& pass = passes_.front();
        if (waiting_.empty() && pass.exhausted) {
            passes_.pop_front();
        } else if (progress.sightings.size() >= most_reads) {
            break;
        } else if (waiting_.empty()) {
            query(pass, progress);
        } else {
            const gen2::TagPtr tag = std::move(waiting_.front());
            waiting_.pop_front();
            if (board_.field.acknowledge(*tag, plan_.session)) {
                progress.air_time += board_.read_time();
                Sighting& seen = progress.sightings.emplace_back(radio.sight(tag, pass.antenna));
                seen.ms = static_cast<std::uint16_t>((elapsed_ + progress.air_time) / 1ms);
            }
        }
    }
    elapsed_ += progress.air_time;
    progress.rounds = rounds_;
    progress.q = q_;
    return progress;
}

void Sweep::query(Pass& pass, Progress& progress) {
    const unsigned antenna = pass.antenna + 1;
    if (std::exchange(pass.selects, false)) {
        for (const gen2::Select& select : plan_.selects) {
            board_.field.select(antenna, select);
        }
    }
    const auto fixed_q = plan_.q != 0 ? std::optional(plan_.q) : std::nullopt;
    const gen2::Round round = board_.field.query(antenna, {plan_.sel, plan_.session, pass.target, fixed_q});
    waiting_.assign(round.tags.begin(), round.tags.end());

    ++pass.rounds;
    pass.exhausted =
        plan_.rounds != 0 ? pass.rounds == plan_.rounds : round.collisions == 0 || pass.rounds == most_automatic_rounds;
    rounds_ = std::max(rounds_, pass.rounds);
    q_ = fixed_q.value_or(std::min(static_cast<unsigned>(std::bit_width(round.tags.size())), 15U));
    progress.collisions += round.collisions;
    progress.air_time += board_.work_time(round_overhead);
}

}  // namespace rfidsim::nur
