#include "dbus/name.h"

#include <thread>

#include <sdbus-c++/sdbus-c++.h>

#include "base/error.h"

namespace rfidd::dbus {
namespace {

// Of RequestName.
constexpr std::uint32_t allow_replacement = 1;
constexpr std::uint32_t replace_existing = 2;
constexpr std::uint32_t do_not_queue = 4;
constexpr std::uint32_t now_the_owner = 1;

constexpr std::chrono::microseconds owner_patience = std::chrono::seconds(5);
constexpr auto time_to_return = std::chrono::seconds(1);

template <typename Result, typename... Args>
Result ask_the_bus(sdbus::IConnection& connection, const std::string& method, const Args&... arguments) {
    const auto bus = compat::create_proxy(connection, "org.freedesktop.DBus", "/org/freedesktop/DBus");
    sdbus::MethodCall call = compat::create_call(*bus, "org.freedesktop.DBus", method);
    ((call << arguments), ...);
    sdbus::MethodReply reply = bus->callMethod(call);
    Result result{};
    reply >> result;
    return result;
}

bool request(sdbus::IConnection& connection, const std::string& name, std::uint32_t flags) {
    flags |= allow_replacement | do_not_queue;
    return ask_the_bus<std::uint32_t>(connection, "RequestName", name, flags) == now_the_owner;
}

/// Empty if there is none.
std::string owner_of(sdbus::IConnection& connection, const std::string& name) {
    try {
        return ask_the_bus<std::string>(connection, "GetNameOwner", name);
    } catch (const sdbus::Error& error) {
        if (error.getName() != "org.freedesktop.DBus.Error.NameHasNoOwner") {
            throw;
        }
        return {};
    }
}

bool is_silent(sdbus::IConnection& connection, const std::string& name) {
    const auto owner = compat::create_proxy(connection, name, "/");
    try {
        owner->callMethod(compat::create_call(*owner, "org.freedesktop.DBus.Peer", "Ping"), owner_patience.count());
        return false;
    } catch (const sdbus::Error& error) {
        return error.getName() != "org.freedesktop.DBus.Error.AccessDenied";
    }
}

}  // namespace

void claim_name(sdbus::IConnection& connection, const std::string& name, const std::string& predecessor) {
    for (std::uint32_t flags = 0; !request(connection, name, flags);) {
        const std::string owner = owner_of(connection, name);
        if (flags == replace_existing || (!owner.empty() && owner != predecessor && !is_silent(connection, name))) {
            throw Error(Errc::Busy, "cannot own the bus name {}: another rfidd is running", name);
        }
        if (!owner.empty() && owner_of(connection, name) == owner) {
            flags = replace_existing;
        } else if (predecessor.empty()) {
            // It may have been silent because it was shut out, and be changing to a new connection.
            std::this_thread::sleep_for(time_to_return);
        }
    }
}

std::set<std::string> list_names(sdbus::IConnection& connection) {
    const auto names = ask_the_bus<std::vector<std::string>>(connection, "ListNames");
    return {names.begin(), names.end()};
}

}  // namespace rfidd::dbus
