#include "daemon/reader/reader.h"

namespace rfidd {
namespace {

/// Calls interrupt an inventory at once, until they have kept it from a full slice for this long.
constexpr auto longest_starvation = 250ms;
constexpr auto full_slice = 100ms;
/// After a fault of the reader's own, such as heat.
constexpr auto inventory_rest = 1s;

}  // namespace

std::string_view name_of(Reader::State state) {
    static constexpr auto names = std::to_array({"ready", "recovering", "updating", "bootloader", "failed"});
    return names.at(std::to_underlying(state));
}

Reader::Reader(const Executor& executor, std::string id, std::string port, std::function<bool()> bus_congested)
    : id_(std::move(id)),
      port_(std::move(port)),
      log_(port_, id_),
      feed_(executor, events_, statistics_, std::move(bus_congested)),
      reports_(feed_, events_, statistics_, log_,
               [this] {
                   if (!restarting_) {
                       step_ = Step::Out;
                       show_outage("the reader has restarted");
                       reschedule();
                   }
               }),
      tracer_(executor),
      queue_([this] { reschedule(); }),
      demand_([this] { demand_changed(); }),
      slice_timer_(executor, [this] { reschedule(); }) {}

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
        queue_.close(Error(Errc::Busy, "the reader's firmware is being updated"));
        enter(State::Updating, "its firmware is being updated");
        return;
    }
    queue_.reopen();
    state_ = State::Recovering;
    step_ == Step::In ? settle() : show_outage("it has not come back from its firmware update");
}

void Reader::set_profile(Profile profile) {
    const bool inventory = profile.inventory;
    settings_.set_profile(std::move(profile));
    demand_.set_configured(inventory);
}

Task<> Reader::configure() {
    co_await settings_.restore(driver(), identity().in_bootloader);
    command_rows_ = driver().commands();
    if (const auto& refusal = settings_.refusal()) {
        log_.error("{}", *refusal);
        feed_.end();
    }
    refresh();
    settle();
}

Task<> Reader::change_settings(const Values& values, bool store) {
    co_await settings_.change(driver(), values, store);
    refresh();
    settle();
}

Task<Values> Reader::current_settings() {
    co_return settings_.shown(co_await ask(&Driver::get_settings));
}

void Reader::retire() {
    retiring_ = true;
    reschedule();
}

void Reader::give_up_calls(const Error& reason) {
    queue_.close(reason);
    feed_.end();
}

Task<> Reader::adopt(Connection connection) {
    statistics_.reconnects += connection_.family != nullptr ? 1 : 0;
    connection_ = std::move(connection);
    driver().set_listener(reports_);
    link().set_tap([this](Link::Direction direction, ByteView bytes) { tracer_.record(direction, bytes); });
    step_ = Step::In;
    if (const auto error = co_await attempt(configure())) {
        drop_connection(error->what());
        throw Error(*error);
    }
    queue_.reopen();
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
    connection_.driver.reset();
    connection_.link = nullptr;
    show_outage(reason);
}

Task<> Reader::work() {
    while (!retiring_) {
        const bool may_read = inventory_running() && Clock::now() >= rest_until_;
        std::optional<Error> error;
        if (step_ == Step::Lost) {
            throw Error(Errc::Gone, "{}", state_reason_);
        }
        if (step_ == Step::Out) {
            co_await resynchronise();
        } else if (settings_.is_stale()) {
            error = co_await attempt(configure());
        } else if (!chores_.empty()) {
            error = co_await attempt(do_chore());
        } else if (!queue_.empty() && !(may_read && inventory_is_owed())) {
            co_await queue_.serve_next();
            link().set_deadline(never);
            refresh();
        } else {
            error = co_await attempt(may_read ? read_tags() : idle());
        }
        if (error) {
            note(*error);
        }
    }
    co_await driver().detach();
}

Task<Queue::Turn> Reader::take_turn(const Caller& caller, Job job) {
    Queue::Turn turn = co_await queue_.enter(caller, job.cost);
    check_state(job.needs);
    link().set_deadline(caller.deadline);
    co_return turn;
}

void Reader::later(std::function<Task<>(Driver&)> chore) {
    chores_.push_back(std::move(chore));
    reschedule();
}

Task<> Reader::do_chore() {
    const auto error = co_await attempt(chores_.front()(driver()));
    if (error && error->disturbs_line()) {
        throw Error(*error);
    }
    if (error) {
        log_.warning("{}", error->what());
    }
    chores_.pop_front();
}

bool Reader::inventory_is_owed() const {
    return Clock::now() - last_full_slice_ > longest_starvation;
}

bool Reader::has_other_work() const {
    return retiring_ || is_out_of_step() || settings_.is_stale() || !chores_.empty();
}

void Reader::demand_changed() {
    if (!demand_.any() && !reading_) {
        feed_.end();
    }
    reports_.set_feeding(demand_.any());
    events_.changed();
    reschedule();
}

/// Has the life cycle look at what there is to do.
void Reader::reschedule() {
    if (!connection_.driver) {
        return;
    }
    if (!reading_) {
        link().wake();
    } else if (has_other_work() || !inventory_running() || (!queue_.empty() && Clock::now() >= protected_until_)) {
        driver().set_stopping(true);
    } else if (!queue_.empty()) {
        slice_timer_.set(protected_until_);
    }
}

Task<> Reader::read_tags() {
    const TimePoint start = Clock::now();
    protected_until_ = inventory_is_owed() && !queue_.empty() ? start + full_slice : start;
    reading_ = true;
    feed_.set_looking(true);
    driver().set_stopping(false);
    reschedule();
    const InventoryPlan plan{.session_is_chosen = settings_.has("session") || settings_.has("target")};
    const auto error = co_await attempt(driver().inventory(plan));
    reading_ = false;
    feed_.set_looking(false);
    if (Clock::now() - start >= full_slice) {
        last_full_slice_ = Clock::now();
    }
    if (!demand_.any()) {
        feed_.end();
    }
    if (error && error->disturbs_line()) {
        feed_.lose(0, "the line to the reader was disturbed");
        throw Error(*error);
    }
    if (error) {
        log_.warning("inventory failed: {}", error->what());
        rest_until_ = Clock::now() + inventory_rest;
    }
}

Task<> Reader::idle() {
    const bool resting = inventory_running();
    const Duration pause = resting ? rest_until_ - Clock::now() : driver().ping_interval();
    const auto woken = [&] { return has_other_work() || !queue_.empty() || inventory_running() != resting; };
    if (!co_await link().pause(pause, woken) && !resting) {
        link().set_batching(true);
        const auto error = co_await attempt(driver().ping());
        link().set_batching(false);
        if (error) {
            throw Error(*error);
        }
    }
}

/// Copies what clients may ask about while there is no connection.
void Reader::refresh() {
    if (line_ != link().line() || address_ != driver().address()) {
        line_ = link().line();
        address_ = driver().address();
        events_.contact_changed();
        events_.changed();
    }
}

}  // namespace rfidd
