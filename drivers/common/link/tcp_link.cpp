#include "drivers/common/link/tcp_link.h"

#include <netdb.h>
#include <netinet/in.h>
#include <netinet/tcp.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <list>

#include "base/errand.h"
#include "base/text.h"

namespace rfidd {
namespace {

constexpr auto look_up_patience = 4s;
constexpr auto connect_patience = 4s;
/// How long an address is tried alone before the next one joins it (RFC 8305).
constexpr auto head_start = 250ms;

/// A connection that is being made.
class Dial {
public:
    Dial(const Executor& executor, const addrinfo& address, Condition& changed) : address_(address) {
        Descriptor socket(::socket(address.ai_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0));
        if (!socket || (::connect(socket.get(), address.ai_addr, address.ai_addrlen) != 0 && errno != EINPROGRESS)) {
            outcome_ = errno;
            return;
        }
        watch_ = std::make_unique<Watch>(executor, std::move(socket));
        watch_->when_writable([this, &changed] {
            socklen_t size = sizeof outcome_;
            ::getsockopt(watch_->fd(), SOL_SOCKET, SO_ERROR, &outcome_, &size);
            changed.notify();
        });
    }

    bool connected() const { return outcome_ == 0; }
    bool failed() const { return outcome_ != 0 && outcome_ != EINPROGRESS; }
    std::string problem() const { return failed() ? describe_errno(outcome_) : "no answer"; }
    Descriptor take() { return std::move(*watch_).release(); }

    std::string peer() const {
        std::array<char, NI_MAXHOST> text{};
        ::getnameinfo(address_.ai_addr, address_.ai_addrlen, text.data(), text.size(), nullptr, 0, NI_NUMERICHOST);
        return text.data();
    }

private:
    const addrinfo& address_;
    std::unique_ptr<Watch> watch_;
    int outcome_ = EINPROGRESS;
};

void tune_socket(int fd) {
    const auto set = [fd](int level, int option, int value) { ::setsockopt(fd, level, option, &value, sizeof value); };
    set(IPPROTO_TCP, TCP_NODELAY, 1);
    set(SOL_SOCKET, SO_KEEPALIVE, 1);
    set(IPPROTO_TCP, TCP_KEEPIDLE, 5);
    set(IPPROTO_TCP, TCP_KEEPINTVL, 2);
    set(IPPROTO_TCP, TCP_USER_TIMEOUT, 10'000);
}

}  // namespace

struct TcpLink::Addresses {
    std::shared_ptr<addrinfo> first;
    std::string problem;

    static Addresses of(const TcpAddress& address, int flags) {
        const addrinfo hints{.ai_flags = flags | AI_NUMERICSERV, .ai_socktype = SOCK_STREAM};
        addrinfo* found = nullptr;
        const int status = ::getaddrinfo(address.host.c_str(), std::to_string(address.port).c_str(), &hints, &found);
        return status == 0 ? Addresses{.first = {found, ::freeaddrinfo}} : Addresses{.problem = ::gai_strerror(status)};
    }
};

struct TcpLink::LookUp {
    LookUp(const Executor& executor, const TcpAddress& address, Condition& changed)
        : errand(
              executor, [address, result = found] { *result = Addresses::of(address, 0); },
              [&changed] { changed.notify(); }) {}

    std::shared_ptr<Addresses> found = std::make_shared<Addresses>();
    Errand errand;
};

TcpAddress TcpAddress::parse(std::string_view name) {
    const std::string_view rest = is_one(name) ? name.substr(name.find("//") + 2) : "";
    const std::size_t colon = rest.rfind(':');
    std::string_view host = rest.substr(0, colon);
    const bool bracketed = host.starts_with('[') && host.ends_with(']');
    if (bracketed) {
        host = host.substr(1, host.size() - 2);
    }
    const bool host_is_sound = !host.empty() && host.size() <= 253 && std::ranges::all_of(host, [&](unsigned char c) {
        return std::isalnum(c) != 0 || std::string_view(bracketed ? ".-_:%" : ".-_").contains(static_cast<char>(c));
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

TcpLink::~TcpLink() = default;

Task<> TcpLink::open() {
    Addresses addresses = Addresses::of(address_, AI_NUMERICHOST);
    if (!addresses.first && address_.host.contains(':')) {
        throw_unreachable("it is no IPv6 address, or its network interface does not exist");
    }
    if (!addresses.first) {
        addresses = co_await resolve();
    }
    if (!addresses.first) {
        throw_unreachable(addresses.problem);
    }
    co_await connect(std::move(addresses));
}

Task<TcpLink::Addresses> TcpLink::resolve() {
    if (!look_up_) {
        look_up_ = std::make_unique<LookUp>(executor(), address_, changed());
    }
    co_await changed().wait([this] { return look_up_->errand.done() || cancelled(); }, Clock::now() + look_up_patience);
    if (!look_up_->errand.done()) {
        throw_unreachable("its name is still being looked up");
    }
    co_return *std::exchange(look_up_, nullptr)->found;
}

Task<> TcpLink::connect(Addresses addresses) {
    std::list<Dial> dials;
    const auto settled = [&] {
        return cancelled() || std::ranges::any_of(dials, &Dial::connected) || std::ranges::all_of(dials, &Dial::failed);
    };
    for (const addrinfo* each = addresses.first.get(); each != nullptr && !cancelled(); each = each->ai_next) {
        dials.emplace_back(executor(), *each, changed());
        co_await changed().wait(settled,
                                Clock::now() + (each->ai_next != nullptr ? head_start : Duration(connect_patience)));
        if (const auto winner = std::ranges::find_if(dials, &Dial::connected); winner != dials.end()) {
            peer_ = winner->peer();
            Descriptor socket = winner->take();
            tune_socket(socket.get());
            adopt(std::move(socket));
            co_return;
        }
    }
    if (cancelled()) {
        throw_gone();
    }
    throw_unreachable(dials.back().problem());
}

void TcpLink::throw_unreachable(std::string_view cause) const {
    throw Error(Errc::Gone, "cannot connect to {}: {}", name(), cause);
}

Duration TcpLink::latency() const {
    return 150ms;
}

}  // namespace rfidd
