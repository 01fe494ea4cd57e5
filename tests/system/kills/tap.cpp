#include "tests/system/kills/tap.h"

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sys/socket.h>

#include <array>

namespace rfidd::test::kills {
namespace {

constexpr int stop_within_ms = 50;

Descriptor connect_to_loopback(std::uint16_t port) {
    Descriptor socket(::socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0));
    const sockaddr_in address{.sin_family = AF_INET, .sin_port = htons(port), .sin_addr = {htonl(INADDR_LOOPBACK)}};
    if (::connect(socket.get(), reinterpret_cast<const sockaddr*>(&address), sizeof address) != 0) {
        return {};
    }
    return socket;
}

}  // namespace

Tap::Tap(std::uint16_t server_port) : server_port_(server_port) {
    if (::listen(port_.socket(), SOMAXCONN) != 0) {
        throw std::runtime_error("the tap cannot listen");
    }
    thread_ = std::jthread([this](const std::stop_token& stop) {
        while (!stop.stop_requested()) {
            if (pollfd wanted{port_.socket(), POLLIN}; ::poll(&wanted, 1, stop_within_ms) > 0) {
                serve(stop, Descriptor(::accept4(port_.socket(), nullptr, nullptr, SOCK_CLOEXEC)));
            }
        }
    });
}

std::vector<Recording> Tap::recordings() const {
    const std::scoped_lock lock(mutex_);
    return recordings_;
}

void Tap::serve(const std::stop_token& stop, const Descriptor& client) {
    const Descriptor server = connect_to_loopback(server_port_);
    if (!client || !server) {
        return;
    }
    std::array<pollfd, 2> ends{{{client.get(), POLLIN}, {server.get(), POLLIN}}};
    for (const int on = 1; const pollfd& end : ends) {
        ::setsockopt(end.fd, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
    }
    std::unique_lock lock(mutex_);
    Recording& recording = recordings_.emplace_back();
    lock.unlock();

    std::array<char, 65536> buffer;
    while (!stop.stop_requested()) {
        if (::poll(ends.data(), ends.size(), stop_within_ms) <= 0) {
            continue;
        }
        const bool is_from_server = ends[1].revents != 0;
        const ssize_t size = ::read((is_from_server ? server : client).get(), buffer.data(), buffer.size());
        if (size <= 0) {
            return;
        }
        lock.lock();
        (is_from_server ? recording.from_server : recording.from_client).append(buffer.data(), size);
        recording.times.emplace(recording.from_server.size(), time_now());
        lock.unlock();
        if (::send((is_from_server ? client : server).get(), buffer.data(), size, MSG_NOSIGNAL) != size) {
            return;
        }
    }
}

}  // namespace rfidd::test::kills
