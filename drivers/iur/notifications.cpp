#include "drivers/iur/notifications.h"

#include <arpa/inet.h>
#include <sys/socket.h>

#include <algorithm>
#include <array>
#include <cerrno>

namespace rfidd::iur {
namespace {

/// The reader uses one at a time; the others are those that it lost without closing.
constexpr std::size_t most_connections = 4;
constexpr std::size_t most_notifications = 1024;
constexpr Duration cut_frame_time = 1s;
constexpr Duration accept_retry = 100ms;

std::uint32_t ipv4_of_reader(const std::string& text) {
    in_addr address{};
    if (::inet_pton(AF_INET, text.c_str(), &address) != 1) {
        throw Error(Errc::InvalidArgument, "iur.listen-port needs a reader that is reached over IPv4");
    }
    return address.s_addr;
}

sockaddr* generic(sockaddr_in& address) {
    return reinterpret_cast<sockaddr*>(&address);
}

Descriptor listen_towards(std::uint32_t reader, std::uint16_t port) {
    const auto check = [port](int result) {
        if (result < 0) {
            throw Error(errno == EADDRINUSE ? Errc::Busy : Errc::InvalidArgument,
                        "cannot listen on port {}: {}; choose another iur.listen-port", port, describe_errno(errno));
        }
        return result;
    };
    // Connecting a datagram socket sends nothing, but has the kernel pick the local address.
    sockaddr_in address{.sin_family = AF_INET, .sin_port = htons(port), .sin_addr = {reader}};
    socklen_t size = sizeof address;
    const Descriptor route(check(::socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0)));
    check(::connect(route.get(), generic(address), size));
    check(::getsockname(route.get(), generic(address), &size));
    address.sin_port = htons(port);

    Descriptor socket(check(::socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0)));
    const int on = 1;
    check(::setsockopt(socket.get(), SOL_SOCKET, SO_REUSEADDR, &on, sizeof on));
    check(::bind(socket.get(), generic(address), size));
    check(::listen(socket.get(), SOMAXCONN));
    return socket;
}

}  // namespace

NotificationPort::Connection::Connection(NotificationPort& owner, Descriptor socket)
    : id(++owner.connections_made_),
      watch(owner.executor_, std::move(socket)),
      decoder({.frame = [&owner, this](const Frame& frame) { owner.on_frame(frame, id); },
               .damaged = [&owner](Op) { owner.sink_.bad_frame(); }}),
      quiet(owner.executor_, [this] { decoder.flush(); }) {}

NotificationPort::NotificationPort(Executor executor, const std::string& reader_address, std::uint16_t port, Sink sink)
    : executor_(std::move(executor)),
      reader_(ipv4_of_reader(reader_address)),
      port_(port),
      sink_(std::move(sink)),
      listener_(executor_, listen_towards(reader_, port)),
      next_accept_(executor_, [this] { accept(); }) {
    listener_.when_readable([this] { accept(); });
}

std::uint32_t NotificationPort::address() const {
    sockaddr_in local{};
    socklen_t size = sizeof local;
    ::getsockname(listener_.fd(), generic(local), &size);
    return ntohl(local.sin_addr.s_addr);
}

void NotificationPort::accept() {
    sockaddr_in peer{};
    socklen_t size = sizeof peer;
    Descriptor socket(::accept4(listener_.fd(), generic(peer), &size, SOCK_CLOEXEC | SOCK_NONBLOCK));
    if (!socket && errno != EAGAIN) {
        // With no descriptor to spare the socket stays readable, and the loop would spin.
        next_accept_.set(Clock::now() + accept_retry);
        return;
    }
    listener_.when_readable([this] { accept(); });
    if (!socket || peer.sin_addr.s_addr != reader_) {
        return;
    }
    if (connections_.size() == most_connections) {
        connections_.pop_front();
    }
    receive(connections_.emplace_back(*this, std::move(socket)));
}

void NotificationPort::receive(Connection& connection) {
    std::array<std::uint8_t, 4096> buffer;
    const ssize_t count = ::read(connection.watch.fd(), buffer.data(), buffer.size());
    if (count == 0 || (count < 0 && errno != EAGAIN && errno != EINTR)) {
        connection.decoder.flush();
        connections_.erase(std::ranges::find(connections_, connection.id, &Connection::id));
        return;
    }
    connection.decoder.feed(ByteView(buffer).first(std::max<ssize_t>(count, 0)));
    connection.quiet.set(connection.decoder.pending() > 0 ? Clock::now() + cut_frame_time : never);
    connection.watch.when_readable([this, &connection] { receive(connection); });
}

void NotificationPort::on_frame(const Frame& frame, std::uint64_t connection) {
    if (frame.op == Op::Diagnostic && frame.data.size() >= 2) {
        sink_.keep_alive(frame.data);
    }
    if (frame.op != Op::ReadBuffer) {
        return;
    }
    Reply reply{frame.status, {frame.data.begin(), frame.data.end()}};
    // The reader repeats what has not been acknowledged within 5 s.
    if (!queue_.empty() && queue_.back().reply == reply) {
        queue_.pop_back();
    }
    if (queue_.size() == most_notifications) {
        queue_.pop_front();
        sink_.overflow();
    }
    queue_.push_back({std::move(reply), connection});
    sink_.queued();
}

NotificationPort::Notification NotificationPort::take() {
    Notification oldest = std::move(queue_.front());
    queue_.pop_front();
    return oldest;
}

void NotificationPort::acknowledge(const Notification& notification) {
    const auto connection = std::ranges::find(connections_, notification.connection, &Connection::id);
    if (connection != connections_.end()) {
        // If this fails the reader repeats the notification.
        const Bytes frame = encode(any_address, {Op::ClearBuffer});
        ::send(connection->watch.fd(), frame.data(), frame.size(), MSG_NOSIGNAL);
    }
}

}  // namespace rfidd::iur
