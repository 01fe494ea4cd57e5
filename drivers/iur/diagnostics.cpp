#include "drivers/iur/diagnostics.h"

#include <algorithm>

#include "drivers/iur/wire/requests.h"

namespace rfidd::iur {
namespace {

constexpr Duration diagnosis_interval = 1s;

}  // namespace

Task<Values> Diagnostics::health() {
    const Reply reply = co_await device_.exchange.ask(request::diagnostic(Diagnosis::All));
    if (reply.data.empty()) {
        throw status_error(reply.status);
    }
    co_return parse_all_diagnostics(reply.data);
}

void Diagnostics::report(const RadioState& state) const {
    for (const Warning& warning : state.warnings()) {
        device_.listener().fault(warning.kind, warning.text);
    }
}

Task<> Diagnostics::diagnose(std::span<const Antenna> antennas, bool tags_answer) {
    if (Clock::now() < next_diagnosis_) {
        co_return;
    }
    next_diagnosis_ = Clock::now() + diagnosis_interval;
    const auto state = RadioState::parse(co_await device_.exchange.demand(request::diagnostic(Diagnosis::Radio)));
    const std::vector<Warning> warnings = state.warnings();
    report(state);
    if (warnings.empty()) {
        device_.listener().fault(FaultKind::Noise, status_error(Status::RfWarning).what());
    }
    const bool no_sound_antenna = (antenna_mask(antennas) & ~state.mismatched_antennas) == 0;
    if (state.overheated() || (no_sound_antenna && !tags_answer)) {
        const FaultKind kind = state.overheated() ? FaultKind::Heat : FaultKind::Antenna;
        throw Error(Errc::ReaderFault, "{} (reader status 0x84)",
                    std::ranges::find(warnings, kind, &Warning::kind)->text);
    }
}

}  // namespace rfidd::iur
