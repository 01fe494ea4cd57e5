#pragma once

#include <deque>
#include <functional>
#include <list>
#include <optional>
#include <string>

#include "base/watch.h"
#include "drivers/iur/exchange.h"

namespace rfidd::iur {

/// The TCP port to which a reader in notification mode connects (manual 9.2). It listens only on the local address
/// that faces the reader, and accepts nobody else.
class NotificationPort {
public:
    struct Notification {
        Reply reply;
        std::uint64_t connection = 0;
    };

    struct Sink {
        std::function<void()> queued;
        std::function<void(ByteView)> keep_alive;
        std::function<void()> bad_frame;
        std::function<void()> overflow;
    };

    /// Throws InvalidArgument or Busy if it cannot listen.
    NotificationPort(Executor executor, const std::string& reader_address, std::uint16_t port, Sink sink);
    NotificationPort(const NotificationPort&) = delete;
    NotificationPort& operator=(const NotificationPort&) = delete;

    std::uint32_t address() const;
    std::uint16_t port() const { return port_; }
    bool has_been_called() const { return connections_made_ > 0; }
    /// Notifications wait here, unacknowledged, until an inventory takes them.
    bool empty() const { return queue_.empty(); }
    Notification take();
    /// Lets the reader delete what it has sent.
    void acknowledge(const Notification& notification);

private:
    struct Connection {
        Connection(NotificationPort& owner, Descriptor socket);

        std::uint64_t id;
        Watch watch;
        FrameDecoder decoder;
        Timer quiet;
    };

    void accept();
    void receive(Connection& connection);
    void on_frame(const Frame& frame, std::uint64_t connection);

    Executor executor_;
    std::uint32_t reader_;  ///< In network byte order.
    std::uint16_t port_;
    Sink sink_;
    Watch listener_;
    Timer next_accept_;
    std::list<Connection> connections_;
    std::uint64_t connections_made_ = 0;
    std::deque<Notification> queue_;
};

}  // namespace rfidd::iur
