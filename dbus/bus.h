#pragma once

#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>

#include "base/watch.h"
#include "dbus/client.h"
#include "dbus/connection.h"
#include "dbus/lifeline.h"

namespace rfidd::dbus {

/// rfidd's place on the bus, driven by the event loop. After start-up nothing in it blocks.
///
/// If the bus closes the connection or no longer reads it, a new one takes over the name, the objects and the clients.
class Bus {
public:
    using Kind = Connection::Kind;
    using Report = std::function<void(const std::string&)>;

    struct Method {
        std::string service;
        std::string path;
        std::string interface;
        std::string name;
    };

    /// Writes or reads a message with sd-bus, and gives its result.
    using Marshal = std::function<int(sd_bus_message*)>;

    /// `on_lost` is called once, with the cause, if there is no way back: the bus has ended, or the name is taken.
    /// `on_news` is told of each step on the way.
    Bus(const Executor& executor, Kind kind, Report on_lost, Report on_news);
    Bus(const Bus&) = delete;
    Bus& operator=(const Bus&) = delete;

    /// Blocks: for start-up.
    void own(const std::string& name, const std::string& object_manager_path);

    /// Calls another service. Throws Timeout, NotSupported with the service's own error, or Gone as soon as the
    /// connection ends or the client leaves that it is made `for_client`. `put_arguments` and `get_results` may be
    /// empty.
    Task<> call(const Method& method, Marshal put_arguments, Marshal get_results, TimePoint deadline,
                std::shared_ptr<Client> for_client = nullptr);
    /// The same, but it asks for no reply.
    void tell(const Method& method, const Marshal& put_arguments);

    std::shared_ptr<Client> client(const std::string& unique_name);

    /// Calls `register_objects` for each new connection, before it serves a call, until `key` is forgotten.
    void on_new_connection(const void* key, std::function<void()> register_objects);
    void forget(const void* key) { registrars_.erase(key); }

    /// Runs `send`, which puts one message on the connection. A broken connection is no concern of the sender.
    void send(const std::function<void()>& send);
    /// The same, but counts the message as dropped while there is no connection, or once thousands have piled up.
    void broadcast(const std::function<void()>& send);

    /// Whether messages wait that the bus has not taken, or there is no connection.
    bool congested() const { return backlog_ > 0 || state_ != State::Connected; }
    std::uint64_t dropped_signals() const { return dropped_signals_; }

    Kind kind() const { return kind_; }
    const Executor& executor() const { return executor_; }
    /// The latest, which may be closed.
    const std::shared_ptr<Connection>& connection() const { return connection_; }

private:
    enum class State { Connected, Returning, Lost };

    std::shared_ptr<sd_bus_message> compose(const Method& method, const Marshal& put_arguments) const;
    void attach();
    void process();
    void watch();
    void client_left(const std::string& unique_name);

    void abandon(const std::string& cause);
    Task<> come_back(std::string cause);
    Task<> reconnect();
    void lose(const std::string& cause);

    Executor executor_;
    Kind kind_;
    Report on_lost_;
    Report on_news_;
    Connection::Role role_;
    State state_ = State::Connected;
    std::shared_ptr<Connection> connection_;
    std::optional<Watch> socket_;
    std::optional<Lifeline> lifeline_;
    Timer timer_;
    TimePoint next_connection_;  ///< No sooner than this.
    Condition calls_changed_;
    std::map<std::string, std::shared_ptr<Client>> clients_;
    std::map<const void*, std::function<void()>> registrars_;
    std::size_t backlog_ = 0;
    std::uint64_t dropped_signals_ = 0;
};

}  // namespace rfidd::dbus
