#pragma once

#include <functional>
#include <map>
#include <memory>
#include <string>

#include "base/watch.h"
#include "dbus/client.h"
#include "dbus/compat.h"
#include "dbus/lifeline.h"

namespace rfidd::dbus {

/// A connection to the bus, driven by the event loop. After start-up nothing in it blocks.
class Bus {
public:
    enum class Kind { System, Session };

    struct Method {
        std::string service;
        std::string path;
        std::string interface;
        std::string name;
    };

    /// Writes or reads a message with sd-bus, and gives its result.
    using Marshal = std::function<int(sd_bus_message*)>;

    /// `on_lost` is called once, with the cause, if the connection breaks or the bus no longer reads it.
    Bus(const Executor& executor, Kind kind, std::function<void(const std::string&)> on_lost);
    Bus(const Bus&) = delete;
    Bus& operator=(const Bus&) = delete;
    ~Bus();

    /// Blocks: for start-up.
    void own(const std::string& name, const std::string& object_manager_path);

    /// Calls another service. Throws Timeout, NotSupported with the service's own error, or Gone as soon as the client
    /// has left that it is made `for_client`. `put_arguments` and `get_results` may be empty.
    Task<> call(const Method& method, Marshal put_arguments, Marshal get_results, TimePoint deadline,
                std::shared_ptr<Client> for_client = nullptr);
    /// The same, but it asks for no reply.
    void tell(const Method& method, const Marshal& put_arguments);

    std::shared_ptr<Client> client(const std::string& unique_name);

    /// Runs `send`, which puts one message on the connection. A broken connection is no concern of the sender.
    void send(const std::function<void()>& send);
    /// The same, but drops the message once a stalled bus has let thousands pile up.
    void broadcast(const std::function<void()>& send);

    /// Whether messages wait that the bus has not taken.
    bool congested() const { return backlog_ > 0; }
    std::uint64_t dropped_signals() const { return dropped_signals_; }

    Kind kind() const { return kind_; }
    const Executor& executor() const { return executor_; }
    sdbus::IConnection& connection() { return *connection_; }

private:
    std::shared_ptr<sd_bus_message> compose(const Method& method, const Marshal& put_arguments) const;
    void process();
    void watch();
    void lose(const std::string& cause);
    void name_owner_changed(sdbus::Message& message);

    Executor executor_;
    Kind kind_;
    std::function<void(const std::string&)> on_lost_;
    std::unique_ptr<sdbus::IConnection> connection_;
    sd_bus* handle_;
    Watch socket_;
    Timer timer_;
    Lifeline lifeline_;
    std::map<std::string, std::shared_ptr<Client>> clients_;
    std::size_t backlog_ = 0;
    std::uint64_t dropped_signals_ = 0;
    bool lost_ = false;
};

}  // namespace rfidd::dbus
