#include "dbus/lifeline.h"

#include <linux/sockios.h>
#include <sys/ioctl.h>
#include <sys/socket.h>

namespace rfidd::dbus {
namespace {

constexpr auto look_interval = 1s;
/// A bus that takes longer to answer a newcomer has stalled for everyone.
constexpr auto prompt_answer = 1s;
/// The first may come from a bus that was stopped, and has only just resumed.
constexpr int convincing_answers = 2;

int unread_bytes(int socket) {
    int bytes = 0;
    return ::ioctl(socket, SIOCOUTQ, &bytes) == 0 ? bytes : 0;
}

}  // namespace

Lifeline::Lifeline(const Executor& executor, int socket, std::function<void()> on_shut_out)
    : executor_(executor),
      socket_(socket),
      on_shut_out_(std::move(on_shut_out)),
      timer_(executor, [this] { look(); }) {}

void Lifeline::before_writing() {
    gauge();
}

void Lifeline::after_writing() {
    gauge();
    if (!timer_.armed() && !newcomer_) {
        stuck_ = unread_bytes(socket_);
        prompt_answers_ = 0;
        timer_.set(stuck_ > 0 ? Clock::now() + look_interval : never);
    }
}

void Lifeline::gauge() {
    if (stuck_ > 0) {
        const int unread = unread_bytes(socket_);
        stuck_ = unread < stuck_ ? 0 : unread;
    }
}

void Lifeline::look() {
    gauge();
    if (stuck_ == 0 || !greet_as_newcomer()) {
        after_writing();
    }
}

/// Opens a second connection, and waits for as long as it takes for the bus's first word. False if it cannot be opened.
bool Lifeline::greet_as_newcomer() {
    // It asks for the ways to authenticate, which needs no library and so blocks nothing.
    using namespace std::string_view_literals;
    constexpr auto greeting = "\0AUTH\r\n"sv;
    sockaddr_storage storage{};
    auto* const address = reinterpret_cast<sockaddr*>(&storage);
    socklen_t size = sizeof storage;
    if (::getpeername(socket_, address, &size) != 0) {
        return false;
    }
    Descriptor newcomer(::socket(storage.ss_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0));
    if (!newcomer || ::connect(newcomer.get(), address, size) != 0 ||
        ::send(newcomer.get(), greeting.data(), greeting.size(), MSG_NOSIGNAL) < 0) {
        return false;
    }
    newcomer_.emplace(executor_, std::move(newcomer));
    newcomer_->when_readable([this, start = Clock::now()] { greeted(Clock::now() - start); });
    return true;
}

void Lifeline::greeted(Duration delay) {
    newcomer_.reset();
    gauge();
    prompt_answers_ = stuck_ > 0 && delay < prompt_answer ? prompt_answers_ + 1 : 0;
    if (prompt_answers_ == convincing_answers) {
        on_shut_out_();
    } else {
        timer_.set(Clock::now() + look_interval);
    }
}

}  // namespace rfidd::dbus
