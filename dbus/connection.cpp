#include "dbus/connection.h"

#include <sdbus-c++/sdbus-c++.h>
#include <systemd/sd-bus.h>

#include "base/error.h"
#include "dbus/name.h"

namespace rfidd::dbus {
namespace {

Errc kind_of(const sdbus::Error& error) {
    const sd_bus_error named{.name = error.getName().c_str()};
    switch (sd_bus_error_get_errno(&named)) {
    case ENOENT:
    case ECONNREFUSED:
        return Errc::Gone;
    case EACCES:
        return Errc::NotAuthorized;
    default:
        return Errc::Protocol;
    }
}

Error cannot_own(const std::string& name, const sdbus::Error& error) {
    const Errc kind = kind_of(error);
    return {kind, "cannot own the bus name {}: {}{}", name, error.getMessage(),
            kind == Errc::NotAuthorized ? ". Is the bus policy installed?" : ""};
}

Connection::Identity identity_of(sd_bus* handle) {
    const char* unique_name = nullptr;
    sd_id128_t bus{};
    // The first waits for the end of the handshake.
    for (const int result : {sd_bus_get_unique_name(handle, &unique_name), sd_bus_get_bus_id(handle, &bus)}) {
        if (result < 0) {
            throw sdbus::createError(-result, "no greeting");
        }
    }
    return {fmt::format("{:016x}{:016x}", bus.qwords[0], bus.qwords[1]), unique_name};
}

void listen_to_the_bus(sdbus::IConnection& connection, const std::string& conditions,
                       std::function<void(sdbus::Message&)> handle) {
    const std::string rule = "type='signal',sender='org.freedesktop.DBus',interface='org.freedesktop.DBus',";
    compat::add_match(connection, rule + conditions, [handle = std::move(handle)](sdbus::Message& signal) {
        // Any client can send a signal straight to us, and sd-bus cannot match on a well-known sender by itself.
        if (std::string(signal.getSender()) == "org.freedesktop.DBus") {
            handle(signal);
        }
    });
}

}  // namespace

Connection::Connection(Kind kind) {
    try {
        library_ = kind == Kind::System ? sdbus::createSystemBusConnection() : sdbus::createSessionBusConnection();
        handle_ = compat::handle_of(*library_);
        identity_ = identity_of(handle_);
    } catch (const sdbus::Error& error) {
        throw Error(kind_of(error), "cannot connect to the {} bus: {}", kind == Kind::System ? "system" : "session",
                    error.getMessage());
    }
}

Connection::~Connection() {
    close();  // The library would flush it, and so wait for ever on a stalled bus.
}

void Connection::close() {
    sd_bus_close(handle_);
}

void Connection::assume(const Role& role) {
    try {
        listen(role);
        claim_name(*library_, role.name);
    } catch (const sdbus::Error& error) {
        throw cannot_own(role.name, error);
    }
}

std::set<std::string> Connection::succeed(const Identity& predecessor, const Role& role) {
    // Another bus would give the names of our clients to strangers.
    if (identity_.bus != predecessor.bus) {
        throw Error(Errc::Gone, "another bus has taken its place");
    }
    try {
        listen(role);
        std::set<std::string> names = list_names(*library_);
        claim_name(*library_, role.name, predecessor.unique_name);  // Last, since calls come from then on.
        return names;
    } catch (const sdbus::Error& error) {
        throw cannot_own(role.name, error);
    }
}

void Connection::listen(const Role& role) {
    compat::add_object_manager(*library_, role.object_manager_path);
    listen_to_the_bus(*library_, "member='NameOwnerChanged',arg2=''",
                      [on_client_left = role.on_client_left](sdbus::Message& signal) {
                          std::string name;
                          signal >> name;
                          on_client_left(name);
                      });
    listen_to_the_bus(*library_, "member='NameLost'",
                      [on_name_lost = role.on_name_lost](sdbus::Message& /*signal*/) { on_name_lost(); });
}

}  // namespace rfidd::dbus
