#include "dbus/compat.h"

#include <poll.h>

#include <sdbus-c++/sdbus-c++.h>
#include <systemd/sd-bus.h>

namespace rfidd::dbus::compat {

PollState poll_state(sdbus::IConnection& connection) {
    const auto data = connection.getEventLoopPollData();
    return {(data.events & POLLOUT) != 0, data.getPollTimeout()};
}

sd_bus_message* handle_of(sdbus::Message& message) {
    // Both versions keep it in a protected member, and have no getter.
    struct Derived : sdbus::Message {
        static void* handle(sdbus::Message& base) { return base.*&Derived::msg_; }
    };
    return static_cast<sd_bus_message*>(Derived::handle(message));
}

sd_bus* handle_of(sdbus::IConnection& connection) {
    const auto proxy = create_proxy(connection, "org.freedesktop.DBus", "/");
    sdbus::MethodCall never_sent = create_call(*proxy, "org.freedesktop.DBus.Peer", "Ping");
    return sd_bus_message_get_bus(handle_of(never_sent));
}

void send(sdbus::Message& message) {
    if (const int result = sd_bus_send(nullptr, handle_of(message), nullptr); result < 0) {
        throw sdbus::createError(-result, "cannot send");
    }
}

#if RFIDD_SDBUS_MAJOR >= 2

void add_object_manager(sdbus::IConnection& connection, const std::string& path) {
    connection.addObjectManager(sdbus::ObjectPath(path));
}

void add_match(sdbus::IConnection& connection, const std::string& rule, std::function<void(sdbus::Message&)> handle) {
    connection.addMatch(rule, [handle = std::move(handle)](sdbus::Message message) { handle(message); });
}

bool process_one(sdbus::IConnection& connection) {
    return connection.processPendingEvent();
}

std::unique_ptr<sdbus::IObject> create_object(sdbus::IConnection& connection, const std::string& path,
                                              const std::string& interface, const Members& members) {
    std::vector<sdbus::VTableItem> table;
    for (const auto& [name, in, out, handle] : members.methods) {
        table.emplace_back(sdbus::MethodVTableItem{sdbus::MethodName(name),
                                                   sdbus::Signature(in.signature),
                                                   in.names,
                                                   sdbus::Signature(out.signature),
                                                   out.names,
                                                   [handle](sdbus::MethodCall call) { handle(call); },
                                                   {}});
    }
    for (const auto& [name, arguments] : members.signals) {
        table.emplace_back(sdbus::SignalVTableItem{
            sdbus::SignalName(name), sdbus::Signature(arguments.signature), arguments.names, {}});
    }
    for (const auto& [name, signature, get] : members.properties) {
        table.emplace_back(
            sdbus::PropertyVTableItem{sdbus::PropertyName(name), sdbus::Signature(signature), get, {}, {}});
    }
    auto object = sdbus::createObject(connection, sdbus::ObjectPath(path));
    object->addVTable(sdbus::InterfaceName(interface), std::move(table));
    return object;
}

sdbus::Signal create_signal(sdbus::IObject& object, const std::string& interface, const char* name) {
    return object.createSignal(sdbus::InterfaceName(interface), sdbus::SignalName(name));
}

void emit_changed(sdbus::IObject& object, const std::string& interface, const std::vector<std::string>& properties) {
    object.emitPropertiesChangedSignal(sdbus::InterfaceName(interface),
                                       std::vector<sdbus::PropertyName>(properties.begin(), properties.end()));
}

void emit_added(sdbus::IObject& object, const std::vector<std::string>& interfaces) {
    object.emitInterfacesAddedSignal(std::vector<sdbus::InterfaceName>(interfaces.begin(), interfaces.end()));
}

std::unique_ptr<sdbus::IProxy> create_proxy(sdbus::IConnection& connection, const std::string& service,
                                            const std::string& path) {
    return sdbus::createProxy(connection, sdbus::ServiceName(service), sdbus::ObjectPath(path));
}

sdbus::MethodCall create_call(sdbus::IProxy& proxy, const std::string& interface, const std::string& method) {
    return proxy.createMethodCall(sdbus::InterfaceName(interface), sdbus::MethodName(method));
}

sdbus::Error make_error(const std::string& name, const std::string& message) {
    return sdbus::Error(sdbus::Error::Name(name), message);
}

#else

void add_object_manager(sdbus::IConnection& connection, const std::string& path) {
    connection.addObjectManager(path, sdbus::floating_slot);
}

void add_match(sdbus::IConnection& connection, const std::string& rule, std::function<void(sdbus::Message&)> handle) {
    connection.addMatch(rule, std::move(handle), sdbus::floating_slot);
}

bool process_one(sdbus::IConnection& connection) {
    return connection.processPendingRequest();
}

std::unique_ptr<sdbus::IObject> create_object(sdbus::IConnection& connection, const std::string& path,
                                              const std::string& interface, const Members& members) {
    auto object = sdbus::createObject(connection, path);
    for (const auto& [name, in, out, handle] : members.methods) {
        object->registerMethod(interface, name, in.signature, in.names, out.signature, out.names,
                               [handle](sdbus::MethodCall call) { handle(call); });
    }
    for (const auto& [name, arguments] : members.signals) {
        object->registerSignal(interface, name, arguments.signature, arguments.names);
    }
    for (const auto& [name, signature, get] : members.properties) {
        object->registerProperty(interface, name, signature, get);
    }
    object->finishRegistration();
    return object;
}

sdbus::Signal create_signal(sdbus::IObject& object, const std::string& interface, const char* name) {
    return object.createSignal(interface, name);
}

void emit_changed(sdbus::IObject& object, const std::string& interface, const std::vector<std::string>& properties) {
    object.emitPropertiesChangedSignal(interface, properties);
}

void emit_added(sdbus::IObject& object, const std::vector<std::string>& interfaces) {
    object.emitInterfacesAddedSignal(interfaces);
}

std::unique_ptr<sdbus::IProxy> create_proxy(sdbus::IConnection& connection, const std::string& service,
                                            const std::string& path) {
    return sdbus::createProxy(connection, service, path);
}

sdbus::MethodCall create_call(sdbus::IProxy& proxy, const std::string& interface, const std::string& method) {
    return proxy.createMethodCall(interface, method);
}

sdbus::Error make_error(const std::string& name, const std::string& message) {
    return {name, message};
}

#endif

}  // namespace rfidd::dbus::compat
