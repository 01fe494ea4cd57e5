#include "dbus/lifeline.h"

#include <linux/sockios.h>
#include <sys/ioctl.h>
#include <sys/socket.h>

#include "dbus/bus.h"

namespace rfidd::dbus {
namespace {

constexpr auto look_interval = 2s;
constexpr auto ping_patience = 15s;
/// A bus that takes longer to answer a newcomer has stalled for everyone.
constexpr auto prompt_answer = 2s;
/// The first may have been sent to a bus that was stopped, and has only just resumed.
constexpr int most_ignored_pings = 2;

}  // namespace

Lifeline::Lifeline(Bus& bus, int socket, std::function<void()> on_shut_out)
    : bus_(bus), socket_(socket), on_shut_out_(std::move(on_shut_out)), timer_(bus.executor(), [this] { look(); }) {}

void Lifeline::expect_progress() {
    if (!investigating_ && !timer_.armed()) {
        timer_.set(Clock::now() + look_interval);
    }
}

void Lifeline::look() {
    if (int unread = 0; ::ioctl(socket_, SIOCOUTQ, &unread) == 0 && unread > 0) {
        investigating_ = true;
        spawn(bus_.executor(), investigate());
    }
}

Task<> Lifeline::investigate() {
    for (int ignored = 0; !co_await is_heard();) {
        const TimePoint start = Clock::now();
        if (!co_await greet_as_newcomer()) {
            break;
        }
        ignored = Clock::now() - start < prompt_answer ? ignored + 1 : 0;
        if (ignored == most_ignored_pings) {
            on_shut_out_();
            break;
        }
    }
    investigating_ = false;
    expect_progress();
}

Task<bool> Lifeline::is_heard() {
    const Bus::Method get_id{"org.freedesktop.DBus", "/org/freedesktop/DBus", "org.freedesktop.DBus", "GetId"};
    const auto error = co_await attempt(bus_.call(get_id, nullptr, nullptr, Clock::now() + ping_patience));
    co_return !error || error->code() != Errc::Timeout;
}

/// Opens a second connection, and waits for as long as it takes for the bus's first word. False if it cannot be opened.
Task<bool> Lifeline::greet_as_newcomer() {
    // It asks for the ways to authenticate, which needs no library and so blocks nothing.
    using namespace std::string_view_literals;
    constexpr auto greeting = "\0AUTH\r\n"sv;
    sockaddr_storage storage{};
    auto* const address = reinterpret_cast<sockaddr*>(&storage);
    socklen_t size = sizeof storage;
    if (::getpeername(socket_, address, &size) != 0) {
        co_return false;
    }
    Descriptor newcomer(::socket(storage.ss_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0));
    if (!newcomer || ::connect(newcomer.get(), address, size) != 0 ||
        ::send(newcomer.get(), greeting.data(), greeting.size(), MSG_NOSIGNAL) < 0) {
        co_return false;
    }
    Condition changed;
    bool answered = false;
    Watch watch(bus_.executor(), std::move(newcomer));
    watch.when_readable([&] {
        answered = true;
        changed.notify();
    });
    co_return co_await changed.wait([&] { return answered; });
}

}  // namespace rfidd::dbus
