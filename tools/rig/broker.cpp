#include "tools/rig/broker.h"

#include <netinet/in.h>
#include <sys/socket.h>

#include <fmt/core.h>

namespace rfidd::test {

ReservedPort::ReservedPort() : socket_(::socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0)) {
    // With SO_REUSEADDR on both, a server may bind beside a socket that does not listen.
    const int on = 1;
    sockaddr_in address{.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
    socklen_t size = sizeof address;
    if (::setsockopt(socket(), SOL_SOCKET, SO_REUSEADDR, &on, sizeof on) != 0 ||
        ::bind(socket(), reinterpret_cast<sockaddr*>(&address), size) != 0 ||
        ::getsockname(socket(), reinterpret_cast<sockaddr*>(&address), &size) != 0) {
        throw std::runtime_error("cannot reserve a port");
    }
    number_ = ntohs(address.sin_port);
}

Broker::Broker(const std::string& settings) {
    // "user" counts only for root, which would otherwise become a user that outlives the test and cannot read its
    // files.
    // With no limit on its queues at all, mosquitto hangs up on a client after refusing one of its messages.
    write_file(directory_ / "mosquitto.conf",
               fmt::format("user root\npersistence true\npersistence_location {}\nmax_queued_messages 10000000\n"
                           "set_tcp_nodelay true\nlistener {} 127.0.0.1\nallow_anonymous true\n{}\n",
                           directory_ / "", port(), settings));
    start();
}

void Broker::start() {
    process_.emplace(Strings{RFIDD_MOSQUITTO, "-c", directory_ / "mosquitto.conf"});
    eventually("mosquitto to start",
               [this] { return process_->errors().contains(" running\n") || !process_->is_running(); });
    if (!process_->is_running()) {
        throw std::runtime_error(RFIDD_MOSQUITTO " did not start: " + process_->errors());
    }
}

void Broker::end(int signal) {
    process_->signal(signal);
    process_->wait();
    process_.reset();
}

}  // namespace rfidd::test
