#pragma once

#include <functional>

#include "base/watch.h"

namespace rfidd::dbus {

class Bus;

/// Finds out when the bus serves others but has stopped reading this connection.
///
/// dbus-daemon charges a sender for a signal until the last subscriber has taken it, and reads nothing more from a
/// sender that has used up its quota. So one subscriber that never reads can silence a service for good, and only a new
/// connection has a new quota. A bus that has stalled for everyone is another matter: that is waited for.
class Lifeline {
public:
    Lifeline(Bus& bus, int socket, std::function<void()> on_shut_out);

    /// A message has been sent, and should be taken soon.
    void expect_progress();

private:
    void look();
    Task<> investigate();
    Task<bool> is_heard();
    Task<bool> greet_as_newcomer();

    Bus& bus_;
    int socket_;
    std::function<void()> on_shut_out_;
    Timer timer_;
    bool investigating_ = false;
};

}  // namespace rfidd::dbus
