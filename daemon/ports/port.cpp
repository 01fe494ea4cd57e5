#include "daemon/ports/port.h"

#include "drivers/common/link/serial_link.h"
#include "drivers/common/link/tcp_link.h"
#include "drivers/families.h"

namespace rfidd {
namespace {

/// For a reader to finish its call and fall quiet.
constexpr auto stop_patience = 3s;

}  // namespace

Port::Port(Executor executor, PortHost& host, StateFile& state, const PortMonitor& monitor, PortPlan plan)
    : executor_(std::move(executor)),
      host_(host),
      state_(state),
      plan_(std::move(plan)),
      log_(plan_.name),
      stop_timer_(executor_, [this] { lose_patience(); }) {
    if (TcpAddress::is_one(plan_.name)) {
        link_ = std::make_unique<TcpLink>(executor_, plan_.name);
    } else {
        link_ = std::make_unique<SerialLink>(executor_, plan_.name, [this, &monitor] {
            if (!plan_.open) {
                throw Error(Errc::Gone, "{} is unplugged", plan_.name);
            }
            pty_.check(plan_.name);
            check_may_open(plan_.name, monitor);
            return plan_.name;
        });
    }
}

void Port::start() {
    log_.debug("opening, because {}", plan_.reason);
    spawn(executor_, live(shared_from_this()));
}

void Port::stop(bool gone) {
    if (gone || !serving_) {
        link_->cancel(gone ? "it was unplugged" : "rfidd has let go of it");
    } else if (!stopping_) {
        committed_ = reader_->turns().has_committed();
        stop_timer_.set(Clock::now() + stop_patience);
    }
    stopping_ = true;
    if (reader_) {
        reader_->retire();
    }
    changed_.notify();
}

void Port::lose_patience() {
    // What must not be cut gets its time, and the reader then still gets all of its own to fall quiet.
    const bool was_committed = std::exchange(committed_, reader_ && reader_->turns().has_committed());
    committed_ || was_committed || is_restarting() ? stop_timer_.set(Clock::now() + stop_patience)
                                                   : link_->cancel("rfidd has let go of it");
}

bool Port::suits(const Hints& hints) const {
    return hints == plan_.hints || (published_ && contact().agrees_with(hints));
}

Contact Port::contact() const {
    const auto named = plan_.hints.address;
    return {&reader_->family(), reader_->line(), reader_->address(),
            named != reader_->address() ? named : std::nullopt};
}

void Port::remember_contact() {
    state_.change([this](State& state) { state.remember_contact(plan_.key, contact()); });
}

void Port::update(PortPlan plan) {
    const bool readdressed = plan.hints.address != plan_.hints.address;
    plan_ = std::move(plan);
    log_.set_port(plan_.name);
    if (reader_) {
        reader_->set_port(plan_.name);
    }
    if (readdressed) {
        remember_contact();
    }
}

void Port::retry() {
    failure_.reset();
    pty_.reset();
    retry_ = true;
    changed_.notify();
}

Task<> Port::live(std::shared_ptr<Port> self) {
    co_await self->run();
    self->drop_reader("rfidd has let go of its port");
    self->link_->close("rfidd has let go of it");
    co_await self->link_->released();
    self->finished_ = true;
    self->host_.port_changed();
}

Task<> Port::run() {
    Retry retry(Clock::now());
    while (!stopping_) {
        const bool sweep = std::exchange(retry_, false) || !reader_ || retry.sweep_is_due(Clock::now());
        const auto error = co_await attempt(visit(sweep));
        if (!error || stopping_) {
            retry = Retry(Clock::now());
            continue;
        }
        // The port of a reader that is recovering stays locked, and its DTR still.
        if (!reader_ || !link_->line()) {
            link_->close(error->what());
            co_await link_->released();
        }
        const Miss miss = note_failure(*error, sweep);
        const auto woken = [this] { return stopping_ || retry_; };
        // Asking for a path costs far less than failing to open it.
        while (!co_await changed_.wait(woken, retry.after(miss, plan_, Clock::now())) && miss == Miss::Absent &&
               ::access(plan_.name.c_str(), F_OK) != 0) {
        }
    }
}

Miss Port::note_failure(const Error& error, bool swept) {
    const bool absent = error.code() == Errc::Gone && link_->line();
    if (absent) {
        drop_reader(error.what());
    }
    if (swept || !reader_) {
        log_.info("{}", error.what());
        if (const auto before = std::exchange(failure_, error);
            !before || std::string_view(before->what()) != error.what()) {
            host_.port_changed();
        }
    }
    if (!reader_) {
        return absent ? Miss::Absent : error.code() == Errc::NoReader ? Miss::Silent : Miss::Refused;
    }
    if (swept) {
        reader_->give_up_calls(Error(Errc::Timeout, "the reader is recovering: {}", error.what()));
    }
    return Miss::Lost;
}

/// Finds a reader and serves it until it is lost. Throws if none is found.
Task<> Port::visit(bool sweep) {
    if (!link_->is_open()) {
        co_await link_->open();
    }
    const auto& contacts = state_.get().contacts;
    const Clues clues{plan_.hints, contacts.contains(plan_.key) ? std::optional(contacts.at(plan_.key)) : std::nullopt,
                      !link_->line(), reader_ != nullptr};
    const std::vector<Attempt> attempts = sweep ? plan_sweep(families(), clues) : plan_revisit(families(), clues);
    co_await take(co_await detect(*link_, attempts));
    serving_ = true;
    co_await reader_->serve();
    serving_ = false;
    if (!link_->line()) {
        link_->close("the reader stopped answering");  // The connection may be half open.
    } else if (!link_->is_open() && !stopping_) {
        drop_reader("it was unplugged");
    }
}

Task<> Port::take(Connection connection) {
    if (reader_ && !reader_->is_same(*connection.family, connection.identity)) {
        drop_reader("another reader has taken its place");
    }
    if (!reader_) {
        reader_ = host_.make_reader(*this, connection);
        reader_->events().contact_changed.connect([this] { remember_contact(); });
    }
    co_await reader_->adopt(std::move(connection));
    const Identity& identity = reader_->identity();
    reader_->log().info("{} {} on {}{}", identity.model, identity.firmware_version, plan_.name,
                        reader_->line() ? " at " + reader_->line()->describe() : "");
    failure_.reset();
    if (!std::exchange(published_, true)) {
        host_.publish(reader_);
    }
    host_.port_changed();
}

void Port::drop_reader(const std::string& reason) {
    if (!reader_) {
        return;
    }
    reader_->give_up_calls(Error(Errc::Gone, "the reader {} is gone: {}", reader_->id(), reason));
    reader_->tracer().close_all();
    if (std::exchange(published_, false)) {
        reader_->log().info("removed: {}", reason);
    }
    host_.withdraw(*this, reason);
    reader_.reset();
    host_.port_changed();
}

}  // namespace rfidd
