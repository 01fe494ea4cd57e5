#include "drivers/common/link/tcp_link.h"

#include <netinet/tcp.h>

#include <charconv>

#include <boost/asio/connect.hpp>
#include <boost/asio/ip/tcp.hpp>

#include "base/text.h"

namespace rfidd {
namespace {

using Tcp = boost::asio::ip::tcp;

constexpr auto connect_patience = 4s;

/// Shared with Asio's handlers: a look-up cannot be cancelled, and may outlive the link.
struct Dial : std::enable_shared_from_this<Dial> {
    explicit Dial(const Executor& executor) : resolver(executor), socket(executor) {}

    void start(const TcpAddress& address) {
        boost::system::error_code not_numeric;
        const auto numeric = boost::asio::ip::make_address(address.host, not_numeric);
        if (!not_numeric) {
            connect({Tcp::endpoint(numeric, address.port)});
            return;
        }
        resolver.async_resolve(address.host, std::to_string(address.port),
                               [self = shared_from_this()](auto problem, const Tcp::resolver::results_type& found) {
                                   if (problem) {
                                       self->finish(problem);
                                   } else if (self->waiter != nullptr) {
                                       self->connect({found.begin(), found.end()});
                                   }
                               });
    }

    void connect(const std::vector<Tcp::endpoint>& candidates) {
        const auto connected = [self = shared_from_this()](auto problem, const Tcp::endpoint& endpoint) {
            self->peer = endpoint;
            self->finish(problem);
        };
        boost::asio::async_connect(socket, candidates, connected);
    }

    void finish(boost::system::error_code problem) {
        outcome = problem;
        if (waiter != nullptr) {
            waiter->notify();
        }
    }

    Tcp::resolver resolver;
    Tcp::socket socket;
    Tcp::endpoint peer;
    Condition* waiter = nullptr;
    std::optional<boost::system::error_code> outcome;
};

void tune_socket(int fd) {
    const auto set = [fd](int level, int option, int value) { ::setsockopt(fd, level, option, &value, sizeof value); };
    set(IPPROTO_TCP, TCP_NODELAY, 1);
    set(SOL_SOCKET, SO_KEEPALIVE, 1);
    set(IPPROTO_TCP, TCP_KEEPIDLE, 5);
    set(IPPROTO_TCP, TCP_KEEPINTVL, 2);
    set(IPPROTO_TCP, TCP_USER_TIMEOUT, 10'000);
    ::fcntl(fd, F_SETFL, ::fcntl(fd, F_GETFL) | O_NONBLOCK);
}

}  // namespace

TcpAddress TcpAddress::parse(std::string_view name) {
    const std::string_view rest = is_one(name) ? name.substr(name.find("//") + 2) : "";
    const std::size_t colon = rest.rfind(':');
    std::string_view host = rest.substr(0, colon);
    const bool bracketed = host.starts_with('[') && host.ends_with(']');
    if (bracketed) {
        host = host.substr(1, host.size() - 2);
    }
    const bool host_is_sound = !host.empty() && host.size() <= 253 && std::ranges::all_of(host, [&](unsigned char c) {
        return std::isalnum(c) != 0 || std::string_view(bracketed ? ".:%" : ".-_").contains(static_cast<char>(c));
    });
    const std::string_view digits = colon == std::string_view::npos ? "" : rest.substr(colon + 1);
    std::uint16_t port = 0;
    const char* end = std::from_chars(digits.data(), digits.data() + digits.size(), port).ptr;
    if (!host_is_sound || port == 0 || end != digits.data() + digits.size()) {
        throw Error(Errc::InvalidArgument, "{} is not of the form tcp://host:port, with a port from 1 to 65535",
                    quote(name));
    }
    return {std::string(host), port};
}

TcpLink::TcpLink(Executor executor, const std::string& name)
    : Link(std::move(executor), name), address_(TcpAddress::parse(name)) {}

Task<> TcpLink::open() {
    const auto dial = std::make_shared<Dial>(executor());
    dial->waiter = &changed();
    dial->start(address_);
    co_await changed().wait([&] { return dial->outcome || cancelled(); }, Clock::now() + connect_patience);
    dial->waiter = nullptr;
    if (!dial->outcome || *dial->outcome) {
        const std::string cause = dial->outcome ? dial->outcome->message() : "no answer";
        dial->socket.close();
        throw Error(Errc::Gone, "cannot connect to {}: {}", name(), cause);
    }
    peer_ = dial->peer.address().to_string();
    Descriptor socket(dial->socket.release());
    tune_socket(socket.get());
    adopt(std::move(socket));
}

Duration TcpLink::latency() const {
    return 150ms;
}

}  // namespace rfidd
