#pragma once

#include <poll.h>

#include <memory>
#include <optional>
#include <string>

#include "base/clock.h"
#include "base/descriptor.h"
#include "base/line_buffer.h"
#include "base/value.h"

struct sd_bus;
struct sd_bus_message;
struct sd_bus_slot;

namespace rfidd::mqtt {

/// One subscription to rfidd's events, which never blocks. It waits for an rfidd that is not yet there, but starts
/// none, and leaves the bus once it has its socket. After it has thrown it is of no more use.
class Subscription {
public:
    /// `options` are those of Events.Subscribe.
    Subscription(bool session, Values options);
    Subscription(const Subscription&) = delete;
    Subscription& operator=(const Subscription&) = delete;

    bool is_open() const { return static_cast<bool>(socket_); }
    /// The next event that has been received. It lasts until `process`.
    std::optional<std::string_view> next() { return lines_.next(); }

    pollfd watched() const;
    TimePoint deadline() const;
    /// For after a wait on those two. Throws InvalidArgument if rfidd refuses the options.
    void process();

private:
    void ask();
    void take_reply(sd_bus_message* reply);
    void receive();

    Values options_;
    std::shared_ptr<sd_bus> bus_;
    std::shared_ptr<sd_bus_slot> call_;
    std::shared_ptr<sd_bus_message> reply_;
    bool owner_changed_ = false;
    Descriptor socket_;
    LineBuffer lines_;
};

}  // namespace rfidd::mqtt
