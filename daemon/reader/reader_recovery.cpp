// How a Reader gets back in step after a fault on the line, or a restart.

#include "daemon/reader/reader.h"

namespace rfidd {
namespace {

constexpr auto shortest_resync_interval = 100ms;
constexpr auto probe_patience = 300ms;

}  // namespace

void Reader::note(const Error& error) {
    if (error.disturbs_line()) {
        log_.debug("out of step: {}", error.what());
        statistics_.timeouts += error.code() == Errc::Timeout ? 1 : 0;
        step_ = std::max(step_, Step::Out);
    }
}

Task<> Reader::recover_from(const Error& error) {
    note(error);
    if (!error.disturbs_line() || !link().is_open()) {
        throw Error(error);
    }
    if (co_await attempt(resynchronise())) {
        throw Error(error);
    }
    // The fault may have been a restart, after which the settings can be refused.
    if (settings_.refusal() || identity().in_bootloader) {
        throw Error(error);
    }
}

Task<> Reader::resynchronise() {
    ++statistics_.resyncs;
    co_await link().pause(last_resync_ + shortest_resync_interval - Clock::now());
    // The fault that brought us here may hit the first try as well.
    if (const auto error = co_await attempt(attach_again())) {
        show_outage(error->what());
        if (const auto failure = co_await attempt(attach_if_it_answers(*error))) {
            step_ = Step::Lost;
            show_outage(failure->what());
            throw Error(*failure);
        }
    }
    last_resync_ = Clock::now();
}

/// Attaching to a silent reader takes seconds, which are better spent on looking for it at other line settings.
Task<> Reader::attach_if_it_answers(Error first_failure) {
    if (!co_await driver().probe(probe_patience)) {
        throw Error(first_failure);
    }
    co_await attach_again();
}

Task<> Reader::attach_again() {
    step_ = Step::Out;
    Identity found = co_await driver().attach();
    if (!is_same(family(), found)) {
        throw Error(Errc::Protocol, "another reader answers on this port");
    }
    connection_.identity = std::move(found);
    // Cleared first, because the reader may restart again while it is being configured.
    step_ = Step::In;
    if (const auto error = co_await attempt(configure())) {
        step_ = Step::Out;
        throw Error(*error);
    }
}

Task<> Reader::restart(Task<> operation) {
    restarting_ = true;
    show_outage("the reader is restarting");
    const auto failure = co_await attempt(std::move(operation));
    const auto lost = co_await attempt(resynchronise());
    restarting_ = false;
    if (failure || lost) {
        throw Error(failure ? *failure : *lost);
    }
}

}  // namespace rfidd
