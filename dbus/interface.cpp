#include "dbus/interface.h"

#include <sdbus-c++/sdbus-c++.h>

#include "base/text.h"

namespace rfidd::dbus {
namespace {

/// The bus limits only the calls that expect a reply.
constexpr std::size_t most_calls_per_client = 1024;

sdbus::Error named(Errc code, std::string_view message) {
    return compat::make_error(fmt::format("{}.Error.{}", service_name, name_of(code)), printable(message));
}

/// The D-Bus form of the exception in flight.
sdbus::Error current_error() {
    try {
        throw;
    } catch (const Error& error) {
        return named(error.code(), error.what());
    } catch (const std::exception& bug) {
        return compat::make_error("org.freedesktop.DBus.Error.Failed", "internal error: " + printable(bug.what()));
    }
}

}  // namespace

/// A call that has not been answered yet.
struct Interface::Pending {
    Pending(std::shared_ptr<Interface> callee, sdbus::MethodCall message, std::shared_ptr<Client> sender)
        : interface(std::move(callee)),
          connection(interface->bus_.connection()),
          call(std::move(message)),
          client(std::move(sender)) {
        if (client->open_calls >= most_calls_per_client) {
            throw Error(Errc::Busy, "{} calls of this client are waiting already", most_calls_per_client);
        }
        ++client->open_calls;
    }
    ~Pending() { --client->open_calls; }

    std::shared_ptr<Interface> interface;
    std::shared_ptr<Connection> connection;  ///< The only one on which the bus accepts the reply.
    sdbus::MethodCall call;
    std::shared_ptr<Client> client;
};

Interface::Interface(Bus& bus, std::string_view name) : bus_(bus), name_(fmt::format("{}.{}", service_name, name)) {}

Interface::~Interface() {
    withdraw();
}

void Interface::publish(const std::string& path) {
    const auto register_object = [this, path] {
        object_ = compat::create_object(bus_.connection()->library(), path, name_, members_);
    };
    register_object();
    bus_.on_new_connection(this, register_object);
}

void Interface::withdraw() {
    bus_.forget(this);
    object_.reset();
}

void Interface::announce_object(bool added) {
    bus_.broadcast([&] { added ? object_->emitInterfacesAddedSignal() : object_->emitInterfacesRemovedSignal(); });
}

void Interface::announce_added(const Names& interfaces) {
    bus_.broadcast([&] { compat::emit_added(*object_, interfaces); });
}

void Interface::add_method(std::string name, compat::Arguments in, compat::Arguments out, Starter start) {
    auto handle = [this, start = std::move(start)](sdbus::MethodCall& call) {
        try {
            const Caller caller{bus_.client(call.getSender()), !call.doesntExpectReply()};
            auto pending = std::make_unique<Pending>(shared_from_this(), call, caller.client);
            spawn(bus_.executor(), answer(std::move(pending), start(call, caller)));
        } catch (const std::exception&) {
            throw current_error();  // Anything else would unwind into C.
        }
    };
    members_.methods.push_back({std::move(name), std::move(in), std::move(out), std::move(handle)});
}

Task<> Interface::answer(std::unique_ptr<Pending> pending, Task<Writer> work) {
    Writer write;
    std::optional<sdbus::Error> failure;
    try {
        write = co_await std::move(work);
    } catch (const std::exception&) {
        failure = current_error();
    }
    // sd-bus checks a result, though not an error, against the signature in the object's table, which may be freed by
    // now.
    if (!failure && !pending->interface->object_) {
        failure = named(Errc::Gone, "the reader is gone");
    }
    const sdbus::MethodCall& call = pending->call;
    Bus& bus = pending->interface->bus_;
    if (call.doesntExpectReply() || pending->client->has_left() || pending->connection != bus.connection()) {
        co_return;
    }
    bus.send([&] {
        sdbus::MethodReply reply = failure ? call.createErrorReply(*failure) : call.createReply();
        if (!failure) {
            write(reply);
        }
        compat::send(reply);
    });
}

void Interface::emit(const char* signal, const Writer& write) {
    if (!object_) {
        return;
    }
    bus_.broadcast([&] {
        sdbus::Signal message = compat::create_signal(*object_, name_, signal);
        write(message);
        compat::send(message);
    });
}

void Interface::signal_changes() {
    Names properties;
    for (auto& [property, has_changed] : trackers_) {
        if (has_changed()) {
            properties.push_back(property);
        }
    }
    if (object_ && !properties.empty()) {
        bus_.broadcast([&] { compat::emit_changed(*object_, name_, properties); });
    }
}

}  // namespace rfidd::dbus
