#include "daemon/events/outbox.h"

#include <sys/socket.h>

namespace rfidd {
namespace {

constexpr std::size_t outbox_bytes = std::size_t{4} << 20;
/// A buffer that a burst has made larger is given back.
constexpr std::size_t usual_outbox_bytes = std::size_t{512} << 10;

}  // namespace

Outbox::Outbox(const Executor& executor, Descriptor socket, std::function<void()> on_empty,
               std::function<void()> on_closed)
    : socket_(executor, std::move(socket)),
      on_empty_(std::move(on_empty)),
      on_closed_(std::move(on_closed)),
      soon_(executor, [this] { send(); }) {
    // A subscriber has nothing to say, so it may close its sending half, as netcat does.
    ::shutdown(socket_.fd(), SHUT_RD);
    socket_.when_hung_up(on_closed_);
}

void Outbox::add(std::string_view text) {
    text_ += text;
    send_soon();
}

void Outbox::set_held(bool held) {
    held_ = held;
    send_soon();
}

bool Outbox::is_full() const {
    return text_.size() - sent_ >= outbox_bytes;
}

void Outbox::send_soon() {
    if (!soon_.armed() && !blocked_ && !empty()) {
        soon_.set(Clock::now());
    }
}

void Outbox::send() {
    if (held_) {
        return;
    }
    const ssize_t taken = ::send(socket_.fd(), &text_[sent_], text_.size() - sent_, MSG_NOSIGNAL | MSG_DONTWAIT);
    if (taken < 0 && errno != EAGAIN) {
        on_closed_();
        return;
    }
    sent_ += std::max<ssize_t>(taken, 0);
    blocked_ = sent_ < text_.size();
    if (sent_ >= text_.size() / 2) {
        text_.erase(0, std::exchange(sent_, 0));
    }
    if (blocked_) {
        socket_.when_writable([this] { send(); });
        return;
    }
    if (text_.capacity() > usual_outbox_bytes) {
        text_.shrink_to_fit();
    }
    on_empty_();
}

}  // namespace rfidd
