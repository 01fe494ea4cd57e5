// Inventories and scans: one command for each visit to an antenna.

#include "base/watch.h"
#include "drivers/indy/driver.h"
#include "drivers/indy/wire/status.h"

namespace rfidd::indy {
namespace {

/// On a single antenna. The gap between two commands then costs under 1% of the line, and a restart is still noticed.
constexpr auto long_dwell = 1500ms;
/// For a reader whose inventories must be waited out.
constexpr auto uncancelled_dwell = 100ms;
/// Where a fixed Q must stand in for the dynamic one.
constexpr std::uint8_t q_for_crowd = 6;
/// A visit that is stopped sooner is made again.
constexpr auto shortest_look = 50ms;

struct Visit {
    std::size_t number = 0;
    Duration looked{};
};

}  // namespace

Task<std::vector<Antenna>> IndyDriver::antennas_in_use() {
    co_return radio_.antennas;
}

Rounds IndyDriver::with_usable_algorithm(Rounds rounds, std::uint8_t fixed_q) const {
    for (const Algorithm algorithm : {Algorithm::DynamicQ, Algorithm::CslDynamicQ}) {
        if (exchange_.refusal({Reg::AlgorithmPage, std::to_underlying(algorithm)}) == nullptr) {
            rounds.dynamic = algorithm;
            return rounds;
        }
    }
    rounds.fixed_q = rounds.fixed_q.value_or(fixed_q);
    return rounds;
}

/// After a command with these rounds. If it gives false, another try will use another algorithm.
bool IndyDriver::took_algorithm(const Rounds& rounds, std::uint32_t status) {
    const Assignment choice{Reg::AlgorithmPage, std::to_underlying(rounds.dynamic)};
    if (!rounds.fixed_q && MacError{status} == MacError::UnknownAlgorithm) {
        exchange_.count_as_refused(choice, command_error(MacCommand::Inventory, status));
        return false;
    }
    if (!rounds.fixed_q) {
        observations().note(guess::dynamic_q, std::to_string(choice.value));
    } else if (const Error* cause = exchange_.refusal(choice);
               cause != nullptr && with_usable_algorithm({}, 0).fixed_q) {
        observations().note(guess::dynamic_q, "neither 1 nor 3");
        observations().lacks("dynamic Q, for which a fixed one stands in", *cause);
    }
    return true;
}

Task<std::uint32_t> IndyDriver::dwell_on(Antenna antenna, const InventoryPlan& plan, Duration dwell) {
    Rounds rounds = radio_.rounds;
    if (plan.duration) {
        rounds.session = 0;
        rounds.target_b = false;
        rounds.toggle = true;
    }
    // FastID is not documented for this firmware, so TIDs come from a read command, which takes only a fixed Q.
    if (plan.tid) {
        rounds.fixed_q = rounds.fixed_q.value_or(q_for_crowd);
    }
    const Setup range = plan.tid ? range_setup(Bank::Tid, 0, usual_tid_words) : parked_range();
    if (observations().is_lacking(cancel_frame)) {
        dwell = std::min<Duration>(dwell, uncancelled_dwell);
    }
    co_await exchange_.apply_anew([&] {
        rounds = with_usable_algorithm(rounds, std::clamp(q_for_crowd, rounds.min_q, rounds.max_q));
        return antenna_setup(antenna, radio_.power, static_cast<std::uint32_t>(dwell / 1ms), 0) +
               singulation_setup(rounds, plan.masks) + epc_match_setup({}) + range + common_setup() + parked_data(1);
    });

    // Within a long dwell, rounds follow each other unannounced.
    constexpr auto round_allowance = 250ms;
    Timer passes(link().executor(), [&] {
        // A reader that is slow to obey a cancel reads nothing meanwhile.
        if (!stopping()) {
            listener().pass_complete();
        }
        passes.set(Clock::now() + round_allowance);
    });
    passes.set(dwell == long_dwell ? Clock::now() + round_allowance : never);
    const auto report = [&](Exchange::Outcome::Tag& tag) {
        tag.read.antenna = antenna;
        if (tag.access && !access_error(*tag.access, MacCommand::Read) &&
            tag.access->data.size() == usual_tid_words * 2) {
            tag.read.tid = Tid(tag.access->data);
        }
        listener().tag_read(tag.read);
    };
    const TimePoint start = Clock::now();
    const std::uint32_t status = co_await exchange_.stream(plan.tid ? MacCommand::Read : MacCommand::Inventory, dwell,
                                                           report, [this] { return stopping(); });
    if (!took_algorithm(rounds, status)) {
        passes.set(never);
        co_return co_await dwell_on(antenna, plan, dwell);
    }
    plan.place<Visit>().looked += Clock::now() - start;
    co_return status;
}

Task<> IndyDriver::inventory(const InventoryPlan& plan) {
    const std::vector<Antenna> antennas = plan.antennas.empty() ? radio_.antennas : plan.antennas;
    const auto count = static_cast<Duration::rep>(antennas.size());
    Duration dwell = count == 1 ? long_dwell : std::chrono::milliseconds(radio_.dwell_ms);
    if (plan.duration) {
        constexpr auto shortest_dwell = 20ms;
        dwell = std::max<Duration>(std::min<Duration>({*plan.duration / count, dwell, 1s}), shortest_dwell);
    }
    auto& visit = plan.place<Visit>();
    std::size_t failures_in_a_row = 0;
    for (std::size_t visits = 0; !stopping(); ++visits) {
        // The first visits are brief, since the next pause may come soon.
        const bool is_brief = !plan.duration && count > 1 && visits < antennas.size();
        const Antenna antenna = antennas[visit.number % antennas.size()];
        const std::uint32_t status =
            co_await dwell_on(antenna, plan, is_brief ? std::min<Duration>(dwell, shortest_look) : dwell);
        const bool is_over = !stopping() || status != 0 || visit.looked >= shortest_look;
        visit = is_over ? Visit{visit.number + 1} : visit;
        // One broken antenna does not stop the other.
        failures_in_a_row = status == 0 ? 0 : failures_in_a_row + 1;
        if (fault_kind(status) == FaultKind::Antenna && failures_in_a_row < antennas.size() && !plan.duration) {
            listener().fault(FaultKind::Antenna, fmt::format("antenna {}: {}", antenna, mac_error(status).what()));
        } else {
            check_status(plan.tid ? MacCommand::Read : MacCommand::Inventory, status);
        }
        if (is_over && visit.number % antennas.size() == 0) {
            listener().pass_complete();
        }
    }
}

}  // namespace rfidd::indy
