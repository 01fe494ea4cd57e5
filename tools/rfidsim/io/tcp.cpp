#include "tools/rfidsim/io/tcp.h"

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sys/socket.h>

namespace rfidsim {
namespace {

sockaddr_in loopback(std::uint16_t port) {
    return {.sin_family = AF_INET, .sin_port = htons(port), .sin_addr = {htonl(INADDR_LOOPBACK)}, .sin_zero = {}};
}

template <typename T>
void set_option(const Fd& socket, int level, int option, T value) {
    setsockopt(socket.get(), level, option, &value, sizeof value);
}

Fd stream_socket() {
    Fd made(checked(socket(AF_INET, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0), "cannot make a socket"));
    set_option(made, IPPROTO_TCP, TCP_NODELAY, 1);
    return made;
}

void reset_on_close(const Fd& socket) {
    set_option(socket, SOL_SOCKET, SO_LINGER, linger{.l_onoff = 1, .l_linger = 0});
}

bool peer_has_left(const Fd& socket) {
    pollfd polled{.fd = socket.get(), .events = POLLRDHUP, .revents = 0};
    return poll(&polled, 1, 0) > 0;
}

/// What has arrived, which may be nothing; empty once the connection has ended.
std::optional<Bytes> read_socket(const Fd& socket) {
    Bytes bytes(4096);
    const ssize_t count = read(socket.get(), bytes.data(), bytes.size());
    if (count == 0 || (count < 0 && errno != EAGAIN)) {
        return std::nullopt;
    }
    bytes.resize(std::max<ssize_t>(count, 0));
    return bytes;
}

/// A broken connection takes everything; reading finds out about it.
std::size_t write_socket(const Fd& socket, ByteView bytes) {
    const ssize_t count = send(socket.get(), bytes.data(), bytes.size(), MSG_NOSIGNAL);
    if (count < 0) {
        return errno == EAGAIN ? 0 : bytes.size();
    }
    return count;
}

class OutgoingConnection : public Connection {
public:
    OutgoingConnection(Loop& loop, std::uint16_t port, Handlers handlers)
        : handlers_(std::move(handlers)),
          socket_(stream_socket()),
          watch_(loop, [this](int revents) { on_ready(revents); }) {
        const sockaddr_in address = loopback(port);
        // However this fails, the socket then polls as hung up.
        std::ignore = connect(socket_.get(), reinterpret_cast<const sockaddr*>(&address), sizeof address);
        watch_.set(socket_.get(), POLLOUT);
    }

    void send(ByteView bytes) override {
        constexpr std::size_t most_unsent = 1 << 20;
        if (socket_ && unsent_.size() < most_unsent) {
            append(unsent_, bytes);
            watch_.set(socket_.get(), POLLIN | POLLOUT);
        }
    }

private:
    void on_ready(int revents) {
        // A handler may destroy this object, so it is a copy that is called, and last.
        const Handlers handlers = handlers_;
        if (!connected_ && (revents & (POLLERR | POLLHUP)) == 0) {
            connected_ = true;
            watch_.set(socket_.get(), POLLIN | POLLOUT);
            call(handlers.connected);
            return;
        }
        unsent_.erase(unsent_.begin(), unsent_.begin() + static_cast<std::ptrdiff_t>(write_socket(socket_, unsent_)));
        watch_.set(socket_.get(), unsent_.empty() ? POLLIN : POLLIN | POLLOUT);

        const std::optional<Bytes> bytes = read_socket(socket_);
        if (!bytes) {
            watch_.clear();
            socket_ = Fd();
            call(handlers.closed);
        } else if (!bytes->empty()) {
            call(handlers.received, *bytes);
        }
    }

    static void call(const auto& handler, const auto&... arguments) {
        if (handler) {
            handler(arguments...);
        }
    }

    Handlers handlers_;
    Fd socket_;
    Watch watch_;
    Bytes unsent_;
    bool connected_ = false;
};

}  // namespace

TcpServer::TcpServer(Loop& loop, std::uint16_t port)
    : port_(port),
      client_watch_(loop, [this](int revents) { on_client(revents); }),
      listener_watch_(loop, [this](int) { accept_client(); }),
      disconnect_notice_(loop.clock()),
      away_(loop.clock()) {}

void TcpServer::open() {
    listener_ = stream_socket();
    set_option(listener_, SOL_SOCKET, SO_REUSEADDR, 1);
    // Accepted sockets inherit this. Left alone, the kernel would queue megabytes of a stream that nobody reads.
    set_option(listener_, SOL_SOCKET, SO_SNDBUF, 16384);

    sockaddr_in address = loopback(port_);
    socklen_t size = sizeof address;
    const std::string failure = "cannot listen on " + name();
    checked(bind(listener_.get(), reinterpret_cast<const sockaddr*>(&address), size), failure);
    checked(listen(listener_.get(), 8), failure);
    checked(getsockname(listener_.get(), reinterpret_cast<sockaddr*>(&address), &size), failure);
    port_ = ntohs(address.sin_port);
    listener_watch_.set(listener_.get(), POLLIN);
}

std::string TcpServer::name() const {
    return "tcp://127.0.0.1:" + std::to_string(port_);
}

std::size_t TcpServer::write(ByteView bytes) {
    if (!has_host()) {
        return bytes.size();
    }
    const std::size_t taken = write_socket(client_, bytes);
    output_blocked_ = taken < bytes.size();
    update_watch();
    return taken;
}

void TcpServer::hold_input(bool hold) {
    input_held_ = hold;
    update_watch();
}

void TcpServer::vanish(Duration absence) {
    drop_client();
    away_.start(absence, [] {});
}

void TcpServer::reset_connection() {
    reset_on_close(client_);
    drop_client();
}

void TcpServer::set_half_open(bool on) {
    half_open_ = on;
    forgotten_ = forgotten_ || on;
}

void TcpServer::accept_client() {
    Fd caller(accept4(listener_.get(), nullptr, nullptr, SOCK_NONBLOCK | SOCK_CLOEXEC));
    if (!caller) {
        return;
    }
    if (away_.running() || (has_host() && !peer_has_left(client_))) {
        reset_on_close(caller);
        return;
    }
    drop_client();
    if (disconnect_notice_.running()) {
        disconnect_notice_.stop();
        events.disconnected();
    }
    client_ = std::move(caller);
    forgotten_ = half_open_;
    ++accepted_;
    update_watch();
    events.connected();
}

void TcpServer::on_client(int revents) {
    if (output_blocked_ && (revents & ~POLLIN) != 0) {
        output_blocked_ = false;
        events.writable();
    }
    if (client_ && !input_held_ && (revents & ~POLLOUT) != 0) {
        const std::optional<Bytes> bytes = read_socket(client_);
        if (!bytes) {
            drop_client();
        } else if (!forgotten_) {
            events.received(*bytes);
        } else if (!half_open_) {
            reset_connection();
        }
    }
    update_watch();
}

void TcpServer::drop_client() {
    if (client_) {
        client_ = Fd();
        output_blocked_ = false;
        client_watch_.clear();
        disconnect_notice_.start({}, [this] { events.disconnected(); });
    }
}

void TcpServer::update_watch() {
    const int wanted = (input_held_ ? 0 : POLLIN) | (output_blocked_ ? POLLOUT : 0);
    client_watch_.set(client_.get(), client_ ? wanted : 0);
}

std::unique_ptr<Connection> dial_loopback(Loop& loop, std::uint16_t port, Connection::Handlers handlers) {
    return std::make_unique<OutgoingConnection>(loop, port, std::move(handlers));
}

}  // namespace rfidsim
