#include "dbus/bus.h"

#include <fcntl.h>

#include <sdbus-c++/sdbus-c++.h>
#include <systemd/sd-bus.h>

#include "base/errand.h"

namespace rfidd::dbus {
namespace {

/// So that a client that floods the bus cannot keep the loop from the ports.
constexpr int messages_per_turn = 16;
constexpr std::size_t longest_backlog = 10'000;
constexpr auto connection_interval = 500ms;

void check_sent(int result) {
    if (result < 0) {
        throw sdbus::createError(-result, "cannot send");
    }
}

/// What has become of a call to another service.
struct Answer {
    const Bus::Marshal& get_results;
    Condition& changed;
    std::optional<std::string> failure;  ///< Empty on success.

    static int receive(sd_bus_message* reply, void* context, sd_bus_error* /*error*/) {
        Answer& answer = *static_cast<Answer*>(context);
        if (const sd_bus_error* error = sd_bus_message_get_error(reply)) {
            answer.failure = fmt::format("[{}] {}", error->name, error->message != nullptr ? error->message : "");
        } else {
            answer.failure = answer.get_results && answer.get_results(reply) <= 0 ? "its reply is malformed" : "";
        }
        answer.changed.notify();
        return 1;
    }
};

/// What a thread brings back that has tried to open a connection.
struct Successor {
    std::shared_ptr<Connection> connection;
    std::set<std::string> names;
    std::optional<Error> failure;
};

}  // namespace

Bus::Bus(const Executor& executor, Kind kind, Report on_lost, Report on_news)
    : executor_(executor),
      kind_(kind),
      on_lost_(std::move(on_lost)),
      on_news_(std::move(on_news)),
      connection_(std::make_shared<Connection>(kind)),
      timer_(executor, [this] { process(); }) {}

void Bus::own(const std::string& name, const std::string& object_manager_path) {
    role_ = {
        .name = name,
        .object_manager_path = object_manager_path,
        .on_client_left = [this](const std::string& unique_name) { client_left(unique_name); },
        .on_name_lost = [this] { lose("another rfidd has taken its name, because this one did not answer"); },
    };
    connection_->assume(role_);
    attach();
}

void Bus::attach() {
    socket_.emplace(executor_, Descriptor(::fcntl(sd_bus_get_fd(connection_->handle()), F_DUPFD_CLOEXEC, 0)));
    lifeline_.emplace(executor_, socket_->fd(), [this] {
        abandon("it takes nothing more from rfidd; a client that does not read its signals has used up rfidd's quota");
    });
    state_ = State::Connected;
    watch();
}

void Bus::process() {
    if (state_ != State::Connected) {
        return;
    }
    lifeline_->before_writing();
    try {
        for (int count = 0;
             count < messages_per_turn && state_ == State::Connected && compat::process_one(connection_->library());
             ++count) {
        }
    } catch (const sdbus::Error& error) {
        abandon(error.getMessage());
    }
    watch();
}

void Bus::watch() {
    if (state_ != State::Connected) {
        return;
    }
    compat::PollState poll;
    try {
        poll = compat::poll_state(connection_->library());
    } catch (const sdbus::Error& error) {
        abandon(error.getMessage());
        return;
    }
    lifeline_->after_writing();
    socket_->when_readable([this] { process(); });
    if (poll.wants_to_write) {
        socket_->when_writable([this] { process(); });
    }
    backlog_ = poll.wants_to_write ? std::max<std::size_t>(backlog_, 1) : 0;
    timer_.set(poll.timeout_ms < 0 ? never : Clock::now() + std::chrono::milliseconds(poll.timeout_ms));
}

void Bus::abandon(const std::string& cause) {
    if (state_ == State::Connected) {
        state_ = State::Returning;
        spawn(executor_, come_back(cause));
    }
}

Task<> Bus::come_back(std::string cause) {
    on_news_("connecting to the bus again: " + cause);
    // It is closed before its name is taken, since telling it so is how dbus-daemon notices, and frees it.
    lifeline_.reset();
    socket_.reset();
    connection_->close();
    backlog_ = 0;
    calls_changed_.notify();
    while (const auto error = co_await attempt(reconnect())) {
        if (error->code() != Errc::Protocol) {
            lose(error->what());
            co_return;
        }
        on_news_(fmt::format("{}; trying again", error->what()));
    }
    on_news_("back on the bus");
}

Task<> Bus::reconnect() {
    co_await sleep_for(std::max(next_connection_ - Clock::now(), Duration()));
    next_connection_ = Clock::now() + connection_interval;
    // sdbus-c++ has no way to connect without waiting for the bus.
    const auto successor = std::make_shared<Successor>();
    const auto open = [successor, kind = kind_, role = role_, predecessor = connection_->identity()] {
        try {
            auto connection = std::make_shared<Connection>(kind);
            successor->names = connection->succeed(predecessor, role);
            successor->connection = std::move(connection);
        } catch (const Error& error) {
            successor->failure = error;
        }
    };
    Condition finished;
    const Errand errand(executor_, open, [&] { finished.notify(); });
    co_await finished.wait([&] { return errand.done(); });
    if (successor->failure) {
        throw Error(*successor->failure);
    }
    // The old one must outlive its objects.
    const auto old = std::exchange(connection_, std::move(successor->connection));
    for (const auto& [key, register_objects] : registrars_) {
        register_objects();
    }
    attach();
    for (const auto& [name, client] : std::map(clients_)) {
        if (!successor->names.contains(name)) {
            client_left(name);
        }
    }
}

void Bus::lose(const std::string& cause) {
    if (std::exchange(state_, State::Lost) != State::Lost) {
        defer(executor_, [on_lost = on_lost_, cause] { on_lost(cause); });
        calls_changed_.notify();
    }
}

void Bus::on_new_connection(const void* key, std::function<void()> register_objects) {
    registrars_[key] = std::move(register_objects);
}

void Bus::send(const std::function<void()>& send) {
    if (state_ != State::Connected) {
        return;
    }
    backlog_ += congested() ? 1 : 0;
    lifeline_->before_writing();
    try {
        send();
    } catch (const sdbus::Error&) {
        ++dropped_signals_;  // If the connection is the cause, `watch` or `process` is about to find out.
    }
    // A message that does not fit the socket is queued, and only the poll state tells.
    watch();
}

void Bus::broadcast(const std::function<void()>& send) {
    if (state_ != State::Connected || backlog_ >= longest_backlog) {
        ++dropped_signals_;
        return;
    }
    this->send(send);
}

std::shared_ptr<sd_bus_message> Bus::compose(const Method& method, const Marshal& put_arguments) const {
    sd_bus_message* raw = nullptr;
    check_sent(sd_bus_message_new_method_call(connection_->handle(), &raw, method.service.c_str(), method.path.c_str(),
                                              method.interface.c_str(), method.name.c_str()));
    std::shared_ptr<sd_bus_message> call(raw, sd_bus_message_unref);
    check_sent(put_arguments ? put_arguments(raw) : 0);
    return call;
}

Task<> Bus::call(const Method& method, Marshal put_arguments, Marshal get_results, TimePoint deadline,
                 std::shared_ptr<Client> for_client) {
    Answer answer{get_results, calls_changed_};
    std::optional<Lease> lease;
    if (for_client) {
        lease.emplace(for_client, [&] { answer.changed.notify(); });
    }
    const std::shared_ptr<Connection> connection = connection_;
    const auto is_cut_off = [&] { return state_ != State::Connected || connection != connection_; };
    std::shared_ptr<sd_bus_slot> slot;
    send([&] {
        constexpr std::uint64_t no_time_out = UINT64_MAX;
        sd_bus_slot* raw = nullptr;
        check_sent(sd_bus_call_async(connection_->handle(), &raw, compose(method, put_arguments).get(), Answer::receive,
                                     &answer, no_time_out));
        slot.reset(raw, sd_bus_slot_unref);
    });
    const auto is_over = [&] { return answer.failure || is_cut_off() || (for_client && for_client->has_left()); };
    if (!co_await answer.changed.wait(is_over, deadline)) {
        throw Error(Errc::Timeout, "{} did not answer in time", method.service);
    }
    if (!answer.failure) {
        throw Error(Errc::Gone, "{} has left the bus", is_cut_off() ? "rfidd" : "the caller");
    }
    if (!answer.failure->empty()) {
        throw Error(Errc::NotSupported, "{}", *answer.failure);
    }
}

void Bus::tell(const Method& method, const Marshal& put_arguments) {
    send([&] { check_sent(sd_bus_send(connection_->handle(), compose(method, put_arguments).get(), nullptr)); });
}

std::shared_ptr<Client> Bus::client(const std::string& unique_name) {
    std::shared_ptr<Client>& known = clients_[unique_name];
    if (!known) {
        known = std::make_shared<Client>(unique_name);
    }
    return known;
}

void Bus::client_left(const std::string& unique_name) {
    // The bus delivers a client's calls before the news that it has left, so no entry is made after this.
    if (const auto entry = clients_.extract(unique_name)) {
        entry.mapped()->leave();
    }
}

}  // namespace rfidd::dbus
