#include "dbus/bus.h"

#include <fcntl.h>
#include <sys/socket.h>

#include <sdbus-c++/sdbus-c++.h>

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

}  // namespace

Bus::Bus(const Executor& executor, Kind kind, std::function<void(const std::string&)> on_lost)
    : executor_(executor),
      kind_(kind),
      on_lost_(std::move(on_lost)),
      connection_(connect_to(kind)),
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

Task<> Bus::call(const Method& method, std::function<void(sdbus::Message&)> put_arguments,
                 std::function<void(sdbus::Message&)> get_results, TimePoint deadline) {
    Condition answered;
    std::optional<std::string> failure;  // Empty on success.
    const auto proxy = compat::create_proxy(*connection_, method.service, method.path);
    send([&] {
        sdbus::MethodCall call = compat::create_call(*proxy, method.interface, method.name);
        put_arguments(call);
        compat::call_async(*proxy, call, [&](sdbus::Message& reply, const sdbus::Error* error) {
            try {
                failure = error != nullptr ? error->what() : "";
                if (error == nullptr) {
                    get_results(reply);
                }
            } catch (const sdbus::Error& unreadable) {
                failure = unreadable.what();
            }
            answered.notify();
        });
    });
    if (!co_await answered.wait([&] { return failure.has_value(); }, deadline)) {
        throw Error(Errc::Timeout, "{} did not answer in time", method.service);
    }
    if (!failure->empty()) {
        throw Error(Errc::NotSupported, "{}", *failure);
    }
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
