#pragma once

#include <functional>
#include <memory>
#include <set>
#include <string>

#include "dbus/compat.h"

namespace rfidd::dbus {

/// One connection to the bus. Setting it up blocks, and may be left to another thread. It must outlive its messages and
/// objects.
///
/// Setting up throws Gone if there is no bus, NotAuthorized if the bus refuses, Busy if another rfidd has the name, and
/// Protocol for what a second try may cure.
class Connection {
public:
    enum class Kind { System, Session };

    /// What to be on the bus. The callbacks run only while messages are processed.
    struct Role {
        std::string name;
        std::string object_manager_path;
        std::function<void(const std::string& unique_name)> on_client_left;
        std::function<void()> on_name_lost;
    };

    struct Identity {
        std::string bus;  ///< New each time that a bus starts.
        std::string unique_name;
    };

    explicit Connection(Kind kind);
    Connection(const Connection&) = delete;
    Connection& operator=(const Connection&) = delete;
    ~Connection();

    void assume(const Role& role);
    /// The same in place of an earlier connection, which must have been to this bus. Gives the names that are on the
    /// bus; `on_client_left` tells of those that leave later.
    std::set<std::string> succeed(const Identity& predecessor, const Role& role);

    /// Drops what has not been sent.
    void close();

    const Identity& identity() const { return identity_; }
    sdbus::IConnection& library() { return *library_; }
    sd_bus* handle() const { return handle_; }

private:
    void listen(const Role& role);

    std::unique_ptr<sdbus::IConnection> library_;
    sd_bus* handle_ = nullptr;
    Identity identity_;
};

}  // namespace rfidd::dbus
