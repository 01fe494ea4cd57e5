#pragma once

#include <mutex>
#include <thread>

#include "tests/system/kills/evidence.h"
#include "tools/rig/broker.h"

namespace rfidd::test::kills {

/// The bytes of one connection.
struct Recording {
    std::string from_client;
    std::string from_server;
    std::map<std::size_t, Time> times;  ///< When `from_server` reached each size, just before the client got it.
};

/// Stands before a server on 127.0.0.1 and records what passes, for one client at a time. When either side of a
/// connection ends, or the server is away, it hangs up on the other.
class Tap {
public:
    explicit Tap(std::uint16_t server_port);

    std::uint16_t port() const { return port_.number(); }
    std::vector<Recording> recordings() const;

private:
    void serve(const std::stop_token& stop, const Descriptor& client);

    std::uint16_t server_port_;
    ReservedPort port_;
    mutable std::mutex mutex_;
    std::vector<Recording> recordings_;
    std::jthread thread_;
};

}  // namespace rfidd::test::kills
