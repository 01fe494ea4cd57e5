#include "drivers/iur/diagnostics.h"

#include <algorithm>

#include "drivers/iur/wire/requests.h"

namespace rfidd::iur {
namespace {

constexpr Duration diagnosis_interval = 1s;

}  // namespace

Task<Values> Diagnostics::health() {
    Values values = co_await ask_health();
    const Value* flags = find(values, "radio-flags");
    const std::vector<Warning> of_radio =
        (flags != nullptr ? RadioState::parse(flags->bytes()) : RadioState()).warnings();
    for (const std::string& text : values.at("warnings").texts()) {
        const auto known = std::ranges::find(of_radio, text, &Warning::text);
        device_.listener().fault(known != of_radio.end() ? known->kind : FaultKind::Hardware, text);
    }
    co_return values;
}

Task<Values> Diagnostics::ask_health() {
    std::optional<Values> values =
        co_await device_.exchange.report_if_any(request::diagnostic(Diagnosis::All), parse_all_diagnostics);
    if (disorder_) {
        values = values.value_or(Values{{"warnings", Value::Texts()}});
        Value::Texts warnings = values->at("warnings").texts();
        warnings.push_back(*disorder_);
        values->at("warnings") = std::move(warnings);
    }
    if (values) {
        co_return *values;
    }
    co_return co_await device_.exchange.report(request::diagnostic(Diagnosis::Radio), parse_radio_diagnostics);
}

Task<RadioState> Diagnostics::ask_radio() {
    const auto told = co_await device_.exchange.report_if_any(request::diagnostic(Diagnosis::Radio), RadioState::parse);
    const RadioState state = told.value_or(RadioState());
    report(state);
    co_return state;
}

Task<> Diagnostics::keep_watch() {
    if (Clock::now() >= next_watch_) {
        next_watch_ = Clock::now() + diagnosis_interval;
        co_await ask_radio();
    }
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
    const RadioState state = co_await ask_radio();
    const std::vector<Warning> warnings = state.warnings();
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
