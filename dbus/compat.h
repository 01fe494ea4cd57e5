#pragma once

// Every difference between sdbus-c++ 1 and 2 that touches this project.

#include <functional>
#include <memory>
#include <string>
#include <vector>

struct sd_bus;
struct sd_bus_message;

namespace sdbus {
class Error;
class IConnection;
class IObject;
class IProxy;
class Message;
class MethodCall;
class Signal;
}  // namespace sdbus

namespace rfidd::dbus::compat {

struct Arguments {
    std::string signature;
    std::vector<std::string> names;
};

/// The members of one interface.
struct Members {
    struct Method {
        std::string name;
        Arguments in;
        Arguments out;
        std::function<void(sdbus::MethodCall&)> handle;
    };
    struct Signal {
        std::string name;
        Arguments arguments;
    };
    struct Property {
        std::string name;
        std::string signature;
        std::function<void(sdbus::Message&)> get;
    };

    std::vector<Method> methods;
    std::vector<Signal> signals;
    std::vector<Property> properties;
};

struct PollState {
    bool wants_to_write = false;
    int timeout_ms = -1;  ///< -1 for none.
};

void add_object_manager(sdbus::IConnection& connection, const std::string& path);
void add_match(sdbus::IConnection& connection, const std::string& rule, std::function<void(sdbus::Message&)> handle);
PollState poll_state(sdbus::IConnection& connection);
/// Whether there was something to do.
bool process_one(sdbus::IConnection& connection);

std::unique_ptr<sdbus::IObject> create_object(sdbus::IConnection& connection, const std::string& path,
                                              const std::string& interface, const Members& members);
sdbus::Signal create_signal(sdbus::IObject& object, const std::string& interface, const char* name);
void emit_changed(sdbus::IObject& object, const std::string& interface, const std::vector<std::string>& properties);
void emit_added(sdbus::IObject& object, const std::vector<std::string>& interfaces);

std::unique_ptr<sdbus::IProxy> create_proxy(sdbus::IConnection& connection, const std::string& service,
                                            const std::string& path);
sdbus::MethodCall create_call(sdbus::IProxy& proxy, const std::string& interface, const std::string& method);

/// Queues what does not fit the socket. From 1.3 to 2.0 the library's own ways to send wait until the bus has taken it.
void send(sdbus::Message& message);

sdbus::Error make_error(const std::string& name, const std::string& message);
/// The sd-bus message that it wraps and owns.
sd_bus_message* handle_of(sdbus::Message& message);
sd_bus* handle_of(sdbus::IConnection& connection);

}  // namespace rfidd::dbus::compat
