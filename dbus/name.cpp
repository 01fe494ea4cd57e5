#include "dbus/name.h"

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

bool request(sdbus::IConnection& connection, const std::string& name, std::uint32_t flags) {
    const auto bus = compat::create_proxy(connection, "org.freedesktop.DBus", "/org/freedesktop/DBus");
    sdbus::MethodCall call = compat::create_call(*bus, "org.freedesktop.DBus", "RequestName");
    call << name << (flags | allow_replacement | do_not_queue);
    std::uint32_t outcome = 0;
    bus->callMethod(call) >> outcome;
    return outcome == now_the_owner;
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

void claim_name(sdbus::IConnection& connection, const std::string& name) {
    if (!request(connection, name, 0) &&
        !(is_silent(connection, name) && request(connection, name, replace_existing))) {
        throw Error(Errc::Busy, "cannot own the bus name {}: another rfidd is running", name);
    }
}

}  // namespace rfidd::dbus
