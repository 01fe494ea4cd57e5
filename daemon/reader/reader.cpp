#include "daemon/reader/reader.h"

namespace rfidd {
namespace {

constexpr auto shortest_resync_interval = 100ms;
constexpr auto probe_patience = 300ms;

}  // namespace

std::string_view name_of(Reader::State state) {
    static constexpr auto names = std::to_array({"ready", "recovering", "updating", "bootloader", "failed"});
    return names.at(std::to_underlying(state));
}

Reader::Reader(const Executor& executor, std::string id, std::string port)
    : id_(std::move(id)),
      port_(std::move(port)),
      log_(port_, id_),
      feed_(executor, events_, statistics_),
      reports_(feed_, events_, statistics_, log_,
               {.rebooted =
                    [this] {
                        if (!restarting_) {
                            step_ = std::max(step_, Step::Out);
                            show_outage("the reader has restarted");
                            plan();
                        }
                    },
                .pass_complete =
                    [this] {
                        turns_.pass_complete();
                        inventory_works();
                    }}),
      tracer_(executor),
      turns_(executor, [this] { wake(); }),
      demand_([this] { demand_changed(); }) {}

void Reader::enter(State state, std::string reason) {
    state_ = state;
    state_reason_ = std::move(reason);
    events_.changed();
}

void Reader::show_outage(std::string reason) {
    if (state_ != State::Updating) {
        enter(State::Recovering, std::move(reason));
    }
}

/// Enters the state of a reader that answers.
void Reader::settle() {
    if (state_ == State::Updating) {
        events_.changed();
    } else if (identity().in_bootloader) {
        enter(State::Bootloader, "it runs its boot loader, and needs a firmware update");
    } else if (const auto& refusal = settings_.refusal()) {
        enter(State::Failed, *refusal);
    } else if (!setbacks_.lasting.empty()) {
        enter(State::Failed, setbacks_.lasting);
    } else {
        enter(State::Ready, {});
    }
}

void Reader::check_state(Needs needs) const {
    if (state_ == State::Updating) {
        throw Error(Errc::Busy, "the reader's firmware is being updated");
    }
    if ((identity().in_bootloader && needs != Needs::Contact) || (settings_.refusal() && needs == Needs::Radio)) {
        throw Error(Errc::ReaderFault, "the reader is in the state '{}': {}", name_of(state_), state_reason_);
    }
}

bool Reader::is_same(const Family& family, const Identity& identity) const {
    // A boot loader may not know the serial number.
    const bool unknown = (identity.in_bootloader && identity.serial_number.empty()) ||
                         (this->identity().in_bootloader && this->identity().serial_number.empty());
    return &family == connection_.family && (unknown || identity.serial_number == this->identity().serial_number);
}

void Reader::set_port(std::string port) {
    log_.set_port(port);
    port_ = std::move(port);
    events_.changed();
}

void Reader::set_updating(bool updating) {
    if (updating) {
        turns_.close(Error(Errc::Busy, "the reader's firmware is being updated"));
        enter(State::Updating, "its firmware is being updated");
        return;
    }
    if (!retiring_) {
        turns_.reopen();
    }
    state_ = State::Recovering;
    step_ == Step::In ? settle() : show_outage("it has not come back from its firmware update");
}

void Reader::set_profile(Profile profile) {
    const bool inventory = profile.inventory;
    settings_.set_profile(std::move(profile));
    demand_.set_configured(inventory);
}

void Reader::restore(Wishes wishes) {
    settings_.set_profile(std::move(wishes.profile));
    settings_.set_chosen(std::move(wishes.chosen));
    demand_.set_detached(wishes.detached);
}

void Reader::hide_secrets(const Values& changes) {
    const Values values = overlay(overlay(settings_.profile().settings, settings_.chosen()), changes);
    for (const Setting& row : family().settings()) {
        const Value* value = find(values, row.param.name);
        try {
            if (value != nullptr && row.param.is_secret) {
                tracer_.hide(row.param.check(*value).bytes());
            }
        } catch (const Error&) {  // NOLINT(bugprone-empty-catch): a value that is refused is not sent either
        }
    }
}

Task<> Reader::configure() {
    hide_secrets({});
    co_await settings_.restore(driver(), identity().in_bootloader);
    command_rows_ = driver().commands();
    guesses_ = driver().guesses();
    if (const auto& refusal = settings_.refusal()) {
        log_.error("{}", *refusal);
        feed_.end();
    }
    wiring_.doubt();
    refresh();
    settle();
}

Task<> Reader::change_settings(const Values& values, bool store) {
    hide_secrets(values);
    co_await settings_.change(driver(), values, store);
    wiring_.doubt();
    plan();
    refresh();
    settle();
}

Task<Values> Reader::current_settings() {
    do {
        co_await pause({}, Needs::Application);
    } while (co_await ask(&Driver::fetch_some_settings));
    co_return settings_.shown(co_await ask(&Driver::get_settings));
}

void Reader::retire() {
    retiring_ = true;
    turns_.close(Error(Errc::Gone, "the reader {} is gone: rfidd has let go of its port", id_));
    plan();
    if (connection_.driver) {
        link().wake();
    }
}

void Reader::give_up_calls(const Error& reason) {
    turns_.abandon(reason);
    feed_.end();
}

Task<> Reader::adopt(Connection connection) {
    statistics_.reconnects += connection_.family != nullptr ? 1 : 0;
    connection_ = std::move(connection);
    driver().set_listener(reports_);
    driver().inherit(unfinished_);
    link().set_tap([this](Link::Direction direction, ByteView bytes) {
        tracer_.record(direction, bytes, {turns_.holding_client(), !is_out_of_step()});
    });
    driver_is_dear_ = false;
    step_ = Step::In;
    setbacks_ = {};
    if (const auto error = co_await attempt(configure())) {
        drop_connection(error->what());
        throw Error(*error);
    }
    turns_.reopen();
    events_.contact_changed();
}

Task<> Reader::serve() {
    const auto error = co_await attempt(work());
    if (error && !retiring_) {
        log_.warning("lost: {}", error->what());
    }
    drop_connection(error ? error->what() : "rfidd is letting go of it");
}

void Reader::drop_connection(const std::string& reason) {
    link().set_tap(nullptr);
    unfinished_ = driver().unfinished();
    connection_.driver.reset();
    connection_.link = nullptr;
    if (!retiring_) {
        show_outage(reason);
    }
}

Task<> Reader::work() {
    while (!retiring_ || turns_.has_committed()) {
        if (step_ == Step::Lost) {
            throw Error(Errc::Gone, "{}", state_reason_);
        }
        if (step_ == Step::Out) {
            co_await resynchronise();
        } else if (const auto error = co_await attempt(spend_turn())) {
            error->disturbs_line() ? note(*error) : log_.warning("{}", error->what());
        }
    }
    // A reader that is out of step may still be reading.
    if (step_ == Step::Out) {
        co_await resynchronise();
    }
    if (const auto error = co_await attempt(wiring_.release(driver()))) {
        log_.warning("{}", error->what());
    }
    if (const auto error = co_await attempt(pulses_.end_until(driver(), never))) {
        log_.warning("{}", error->what());
    }
    co_await driver().detach();
}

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
    if (!has_radio()) {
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

Task<> Reader::reattach(bool afresh) {
    turns_.current().commit();
    if (afresh && !driver_is_dear_) {
        co_await driver().detach();
        connection_.driver.reset();
        connection_.driver = family().create(link(), address_);
        driver().set_listener(reports_);
        if (!connection_.framing.empty()) {
            driver().set_framing(connection_.framing);
        }
    }
    step_ = Step::Out;
    constexpr auto ample_patience = 1s;
    if (!co_await driver().probe(ample_patience)) {
        throw Error(Errc::Timeout, "the reader does not answer a probe; check its power and cable");
    }
    co_await attach_again();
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

/// Copies what clients may ask about while there is no connection.
void Reader::refresh() {
    take_observations();
    if (line_ != link().line() || address_ != driver().address()) {
        line_ = link().line();
        address_ = driver().address();
        events_.contact_changed();
        events_.changed();
    }
}

void Reader::take_observations() {
    const Observations& latest = driver().observations();
    if (latest.lacking() != observations_.lacking()) {
        for (const auto& [what, cause] : latest.lacking()) {
            if (!observations_.is_lacking(what)) {
                log_.info("doing without {}: {}", what, cause);
            }
        }
        settings_.take_rows(driver());
        command_rows_ = driver().commands();
    }
    observations_ = latest;
}

}  // namespace rfidd
