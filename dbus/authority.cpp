#include "dbus/authority.h"

#include <sdbus-c++/sdbus-c++.h>

namespace rfidd::dbus {
namespace {

constexpr std::uint32_t allow_user_interaction = 1;

Task<bool> is_root(Bus& bus, const Caller& caller) {
    const Bus::Method method{"org.freedesktop.DBus", "/org/freedesktop/DBus", "org.freedesktop.DBus",
                             "GetConnectionUnixUser"};
    std::uint32_t user = UINT32_MAX;
    co_await bus.call(
        method, [&](sdbus::Message& call) { call << caller.client->name(); },
        [&](sdbus::Message& reply) { reply >> user; }, caller.deadline);
    co_return user == 0;
}

Task<> ask_polkit(Bus& bus, const Caller& caller, std::string action) {
    using Details = std::map<std::string, std::string>;
    const Bus::Method method{"org.freedesktop.PolicyKit1", "/org/freedesktop/PolicyKit1/Authority",
                             "org.freedesktop.PolicyKit1.Authority", "CheckAuthorization"};
    const sdbus::Struct<std::string, std::map<std::string, sdbus::Variant>> subject{
        "system-bus-name", {{"name", sdbus::Variant(caller.client->name())}}};
    sdbus::Struct<bool, bool, Details> verdict{false, false, Details()};
    const auto error = co_await attempt(bus.call(
        method, [&](sdbus::Message& call) { call << subject << action << Details() << allow_user_interaction << ""; },
        [&](sdbus::Message& reply) { reply >> verdict; }, caller.deadline));
    if (error) {
        throw Error(Errc::NotAuthorized, "this needs {}, and polkit cannot be asked, so only root may: {}", action,
                    error->what());
    }
    if (!std::get<0>(verdict)) {
        throw Error(Errc::NotAuthorized,
                    "this needs the polkit action {}; run it as root, or grant the action with a polkit rule", action);
    }
}

}  // namespace

Task<> authorize(Bus& bus, const Caller& caller, Permission permission) {
    if (permission == Permission::None || bus.kind() == Bus::Kind::Session) {
        co_return;
    }
    if (co_await is_root(bus, caller)) {
        co_return;
    }
    for (const Permission single : {Permission::Manage, Permission::Destroy}) {
        if ((permission | single) == permission) {
            co_await ask_polkit(bus, caller, fmt::format("org.rfidd1.{}", name_of(single)));
        }
    }
}

}  // namespace rfidd::dbus
