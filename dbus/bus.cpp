#include "dbus/bus.h"

#include <fcntl.h>
#include <sys/socket.h>

#include <sdbus-c++/sdbus-c++.h>
#include <systemd/sd-bus.h>

#include "dbus/name.h"

namespace rfidd::dbus {
namespace {

/// So that a client that floods the bus cannot keep the loop from the ports.
constexpr int messages_per_turn = 16;
constexpr std::size_t longest_backlog = 10'000;

const std::string from_the_bus = "type='signal',sender='org.freedesktop.DBus',interface='org.freedesktop.DBus'";

/// Any client can send a signal straight to us, and sd-bus cannot match on a well-known sender by itself.
bool is_from_the_bus(const sdbus::Message& signal) {
    return std::string(signal.getSender()) == "org.freedesktop.DBus";
}

std::unique_ptr<sdbus::IConnection> connect_to(Bus::Kind kind) {
    try {
        return kind == Bus::Kind::System ? sdbus::createSystemBusConnection() : sdbus::createSessionBusConnection();
    } catch (const sdbus::Error& error) {
        throw Error(Errc::Gone, "cannot connect to the {} bus: {}", kind == Bus::Kind::System ? "system" : "session",
                    error.getMessage());
    }
}

void check_sent(int result) {
    if (result < 0) {
        throw sdbus::createError(-result, "cannot send");
    }
}

/// What has become of a call to another service.
struct Answer {
    const Bus::Marshal& get_results;
    std::optional<std::string> failure;  ///< Empty on success.
    Condition changed;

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

}  // namespace

Bus::Bus(const Executor& executor, Kind kind, std::function<void(const std::string&)> on_lost)
    : executor_(executor),
      kind_(kind),
      on_lost_(std::move(on_lost)),
      connection_(connect_to(kind)),
      handle_(compat::handle_of(*connection_)),
      socket_(executor, Descriptor(::fcntl(compat::poll_state(*connection_).fd, F_DUPFD_CLOEXEC, 0))),
      timer_(executor, [this] { process(); }),
      lifeline_(*this, socket_.fd(), [this] {
          lose("it takes nothing more from rfidd; a client that does not read its signals has used up rfidd's quota");
      }) {
    compat::add_match(*connection_, from_the_bus + ",member='NameOwnerChanged',arg2=''",
                      [this](sdbus::Message& message) { name_owner_changed(message); });
    watch();
}

Bus::~Bus() {
    // Closing a connection flushes it, which would wait for ever on a stalled bus.
    if (congested()) {
        ::shutdown(socket_.fd(), SHUT_RDWR);
    }
}

void Bus::own(const std::string& name, const std::string& object_manager_path) {
    compat::add_object_manager(*connection_, object_manager_path);
    try {
        claim_name(*connection_, name);
    } catch (const sdbus::Error& error) {
        throw Error(Errc::NotAuthorized, "cannot own the bus name {}: {}. Is the bus policy installed?", name,
                    error.getMessage());
    }
    compat::add_match(*connection_, from_the_bus + ",member='NameLost'", [this](sdbus::Message& message) {
        if (is_from_the_bus(message)) {
            lose("another rfidd has taken its name, because this one did not answer");
        }
    });
    watch();
}

void Bus::process() {
    try {
        for (int count = 0; count < messages_per_turn && !lost_ && compat::process_one(*connection_); ++count) {
        }
    } catch (const sdbus::Error& error) {
        lose(error.getMessage());
    }
    watch();
}

void Bus::watch() {
    if (lost_) {
        return;
    }
    compat::PollState state;
    try {
        state = compat::poll_state(*connection_);
    } catch (const sdbus::Error& error) {
        lose(error.getMessage());
        return;
    }
    socket_.when_readable([this] { process(); });
    if (state.wants_to_write) {
        socket_.when_writable([this] { process(); });
    }
    backlog_ = state.wants_to_write ? std::max<std::size_t>(backlog_, 1) : 0;
    timer_.set(state.timeout_ms < 0 ? never : Clock::now() + std::chrono::milliseconds(state.timeout_ms));
}

void Bus::lose(const std::string& cause) {
    if (!std::exchange(lost_, true)) {
        defer(executor_, [on_lost = on_lost_, cause] { on_lost(cause); });
    }
}

void Bus::send(const std::function<void()>& send) {
    if (lost_) {
        return;
    }
    backlog_ += congested() ? 1 : 0;
    try {
        send();
    } catch (const sdbus::Error&) {
        ++dropped_signals_;  // If the connection is the cause, `watch` or `process` is about to find out.
    }
    lifeline_.expect_progress();
    // A message that does not fit the socket is queued, and only the poll state tells.
    watch();
}

void Bus::broadcast(const std::function<void()>& send) {
    if (backlog_ >= longest_backlog) {
        ++dropped_signals_;
        return;
    }
    this->send(send);
}

std::shared_ptr<sd_bus_message> Bus::compose(const Method& method, const Marshal& put_arguments) const {
    sd_bus_message* raw = nullptr;
    check_sent(sd_bus_message_new_method_call(handle_, &raw, method.service.c_str(), method.path.c_str(),
                                              method.interface.c_str(), method.name.c_str()));
    std::shared_ptr<sd_bus_message> call(raw, sd_bus_message_unref);
    check_sent(put_arguments ? put_arguments(raw) : 0);
    return call;
}

Task<> Bus::call(const Method& method, Marshal put_arguments, Marshal get_results, TimePoint deadline,
                 std::shared_ptr<Client> for_client) {
    Answer answer{get_results};
    std::optional<Lease> lease;
    if (for_client) {
        lease.emplace(for_client, [&] { answer.changed.notify(); });
    }
    std::shared_ptr<sd_bus_slot> slot;
    send([&] {
        constexpr std::uint64_t no_time_out = UINT64_MAX;
        sd_bus_slot* raw = nullptr;
        check_sent(sd_bus_call_async(handle_, &raw, compose(method, put_arguments).get(), Answer::receive, &answer,
                                     no_time_out));
        slot.reset(raw, sd_bus_slot_unref);
    });
    if (!co_await answer.changed.wait([&] { return answer.failure || (for_client && for_client->has_left()); },
                                      deadline)) {
        throw Error(Errc::Timeout, "{} did not answer in time", method.service);
    }
    if (!answer.failure) {
        throw Error(Errc::Gone, "the caller has left the bus");
    }
    if (!answer.failure->empty()) {
        throw Error(Errc::NotSupported, "{}", *answer.failure);
    }
}

void Bus::tell(const Method& method, const Marshal& put_arguments) {
    send([&] { check_sent(sd_bus_send(handle_, compose(method, put_arguments).get(), nullptr)); });
}

std::shared_ptr<Client> Bus::client(const std::string& unique_name) {
    std::shared_ptr<Client>& known = clients_[unique_name];
    if (!known) {
        known = std::make_shared<Client>(unique_name);
    }
    return known;
}

void Bus::name_owner_changed(sdbus::Message& message) {
    if (!is_from_the_bus(message)) {
        return;
    }
    std::string name;
    message >> name;
    // The bus delivers a client's calls before the news that it has left, so no entry is made after this.
    if (const auto entry = clients_.extract(name)) {
        entry.mapped()->leave();
    }
}

}  // namespace rfidd::dbus
