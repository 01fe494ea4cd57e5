#include "dbus/authority.h"

#include <systemd/sd-bus.h>

namespace rfidd::dbus {
namespace {

constexpr std::uint32_t allow_user_interaction = 1;

Bus::Method of_polkit(std::string name) {
    return {"org.freedesktop.PolicyKit1", "/org/freedesktop/PolicyKit1/Authority",
            "org.freedesktop.PolicyKit1.Authority", std::move(name)};
}

/// A client has one question open at a time. Each may be a password prompt, and the bus allows rfidd only 128.
class OpenCheck {
public:
    explicit OpenCheck(std::shared_ptr<Client> client) : client_(std::move(client)) { client_->being_checked = true; }
    OpenCheck(const OpenCheck&) = delete;
    OpenCheck& operator=(const OpenCheck&) = delete;
    ~OpenCheck() {
        client_->being_checked = false;
        client_->check_ended.notify();
    }

private:
    std::shared_ptr<Client> client_;
};

Task<bool> is_root(Bus& bus, const Caller& caller) {
    const Bus::Method method{"org.freedesktop.DBus", "/org/freedesktop/DBus", "org.freedesktop.DBus",
                             "GetConnectionUnixUser"};
    std::uint32_t user = UINT32_MAX;
    co_await bus.call(
        method, [&](sd_bus_message* call) { return sd_bus_message_append(call, "s", caller.client->name().c_str()); },
        [&](sd_bus_message* reply) { return sd_bus_message_read(reply, "u", &user); }, caller.deadline);
    co_return user == 0;
}

/// Throws as `Bus::call` does.
Task<> ask_polkit(Bus& bus, const Caller& caller, std::string action, int& authorized) {
    Client& client = *caller.client;
    co_await client.check_ended.wait([&] { return !client.being_checked; }, caller.deadline);
    if (Clock::now() >= caller.deadline) {
        throw Error(Errc::Timeout, "polkit was deciding on the client's earlier calls");
    }
    const OpenCheck check(caller.client);
    static std::uint64_t questions = 0;
    const std::string id = std::to_string(++questions);
    const auto put_question = [&](sd_bus_message* call) {
        return sd_bus_message_append(call, "(sa{sv})sa{ss}us", "system-bus-name", 1, "name", "s", client.name().c_str(),
                                     action.c_str(), 0, allow_user_interaction, id.c_str());
    };
    const auto get_verdict = [&](sd_bus_message* reply) {
        return sd_bus_message_enter_container(reply, 'r', "bba{ss}") > 0 ? sd_bus_message_read(reply, "b", &authorized)
                                                                         : 0;
    };
    const Bus::Method method = of_polkit("CheckAuthorization");
    const std::shared_ptr<Client> waiting = caller.awaits_reply ? caller.client : nullptr;
    if (const auto error = co_await attempt(bus.call(method, put_question, get_verdict, caller.deadline, waiting))) {
        // polkit keeps a question, and its prompt, until it is withdrawn.
        if (error->code() != Errc::NotSupported) {
            bus.tell(of_polkit("CancelCheckAuthorization"),
                     [&](sd_bus_message* call) { return sd_bus_message_append(call, "s", id.c_str()); });
        }
        throw Error(*error);
    }
}

Task<> require_action(Bus& bus, const Caller& caller, std::string action) {
    int authorized = 0;
    const auto error = co_await attempt(ask_polkit(bus, caller, action, authorized));
    if (error && error->code() == Errc::Timeout) {
        throw Error(Errc::NotAuthorized, "this needs the polkit action {}, which was not granted within {} s", action,
                    Caller::time_limit.count());
    }
    if (error) {
        throw Error(Errc::NotAuthorized, "this needs {}, and polkit cannot be asked, so only root may: {}", action,
                    error->what());
    }
    if (authorized == 0) {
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
            co_await require_action(bus, caller, fmt::format("org.rfidd1.{}", name_of(single)));
        }
    }
}

}  // namespace rfidd::dbus
