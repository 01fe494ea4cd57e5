#pragma once

#include "tools/rfidsim/family.h"

namespace rfidsim {

/// The host's end of the line: a pty or a TCP port.
class Transport {
public:
    /// Called from the loop, never from inside a call to the Transport.
    struct Events {
        std::function<void(ByteView)> received;
        std::function<void()> writable;
        std::function<void()> connected;
        std::function<void()> disconnected;
    };

    virtual ~Transport() = default;

    virtual void open() = 0;
    /// What the host opens.
    virtual std::string name() const = 0;
    virtual bool is_tcp() const = 0;
    virtual bool has_host() const = 0;
    /// How the host has set its port; empty if there is no such thing.
    virtual std::optional<Line> host_line() const = 0;
    /// How often a host has opened the port or connected.
    virtual std::uint64_t connections() const = 0;

    /// How many bytes it took; after a short count, Events::writable follows. With no host they are taken and lost.
    virtual std::size_t write(ByteView bytes) = 0;
    virtual void hold_input(bool hold) = 0;
    virtual void vanish(Duration absence) = 0;

    virtual void reset_connection() { throw BadInput("this fault needs --tcp"); }
    virtual void set_half_open(bool /*on*/) { throw BadInput("this fault needs --tcp"); }

    Events events;
};

}  // namespace rfidsim
