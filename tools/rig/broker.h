#pragma once

#include <csignal>
#include <optional>

#include "tools/rig/process.h"

namespace rfidd::test {

/// A port on 127.0.0.1 that the kernel gives to nobody else, also while no server listens on it.
class ReservedPort {
public:
    ReservedPort();

    std::uint16_t number() const { return number_; }
    int socket() const { return socket_.get(); }

private:
    Descriptor socket_;
    std::uint16_t number_ = 0;
};

/// A mosquitto of its own, which keeps its port across restarts. It queues millions of messages for a listener that is
/// away. It writes sessions and messages to disk only at `stop`, so `crash` loses what has come since.
class Broker {
public:
    /// Starts it. `settings` are lines of mosquitto.conf, and follow that of its listener.
    explicit Broker(const std::string& settings = {});

    std::uint16_t port() const { return port_.number(); }
    std::string url() const { return "mqtt://127.0.0.1:" + std::to_string(port()); }

    /// Returns once it listens.
    void start();
    void stop() { end(SIGTERM); }
    void crash() { end(SIGKILL); }
    bool is_started() const { return process_.has_value(); }
    Process& process() { return *process_; }

private:
    void end(int signal);

    TemporaryDirectory directory_;
    ReservedPort port_;
    std::optional<Process> process_;
};

}  // namespace rfidd::test
