#include "drivers/common/link/link.h"

#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>

namespace rfidd {
namespace {

constexpr std::size_t most_unsent = 1 << 20;
constexpr std::size_t network_bytes_per_ms = 100;
constexpr auto reopen_interval = 50ms;
constexpr std::size_t short_reply = 64;

}  // namespace

Link::Link(Executor executor, std::string name) : executor_(std::move(executor)), name_(std::move(name)) {}

void Link::adopt(Descriptor descriptor) {
    if (cancelled_) {
        throw_gone();
    }
    watch_.emplace(executor_, std::move(descriptor));
    watch_input();
}

void Link::close(std::string reason) {
    if (!watch_) {
        return;
    }
    dispose(std::move(*watch_).release());
    watch_.reset();
    drop_unsent();
    closed_because_ = std::move(reason);
    changed_.notify();
}

void Link::cancel(std::string reason) {
    close(reason);
    closed_because_ = std::move(reason);
    cancelled_ = true;
    changed_.notify();
}

Task<> Link::reopen(Duration patience) {
    close("the reader is restarting");
    const TimePoint give_up = std::min(Clock::now() + patience, deadline_);
    while (!co_await changed_.wait([this] { return cancelled_; }, Clock::now() + reopen_interval)) {
        const auto error = co_await attempt(open());
        if (!error) {
            co_return;
        }
        if (Clock::now() >= give_up) {
            throw Error(Errc::Gone, "the reader did not come back after its restart: {}", error->what());
        }
    }
    throw_gone();
}

void Link::throw_gone() const {
    throw Error(Errc::Gone, "{} is gone: {}", name_, closed_because_);
}

void Link::watch_input() {
    // One read for each turn of the loop, so that a babbling reader cannot hold up the others.
    watch_->when_readable([this] {
        receive();
        if (watch_) {
            watch_input();
        }
    });
}

bool Link::receive() {
    std::array<std::uint8_t, 4096> buffer;
    const ssize_t count = ::read(fd(), buffer.data(), buffer.size());
    if (count < 0 && (errno == EAGAIN || errno == EINTR)) {
        return false;
    }
    if (count <= 0) {
        close(count == 0 ? "it was unplugged or hung up" : describe_errno(errno));
        return false;
    }
    last_received_ = Clock::now();
    const ByteView bytes(buffer.data(), count);
    if (tap_) {
        tap_(Direction::FromReader, bytes);
    }
    if (receiver_) {
        receiver_(bytes);
    }
    changed_.notify();
    return true;
}

void Link::send(ByteView frame) {
    if (watch_ && unsent_.size() > most_unsent) {
        close("it takes no more data");
    }
    if (!watch_) {
        throw_gone();
    }
    if (tap_) {
        tap_(Direction::ToReader, frame);
    }
    sent_by_ = std::max(sent_by_, Clock::now()) + time_for(frame.size());
    unsent_.insert(unsent_.end(), frame.begin(), frame.end());
    flush();
}

void Link::flush() {
    const ssize_t count = unsent_.empty() ? 0 : ::write(fd(), unsent_.data(), unsent_.size());
    if (count < 0 && errno != EAGAIN && errno != EINTR) {
        close(describe_errno(errno));
        return;
    }
    unsent_.erase(unsent_.begin(), unsent_.begin() + std::max<ssize_t>(count, 0));
    if (!unsent_.empty()) {
        watch_->when_writable([this] { flush(); });
    }
}

void Link::drop_unsent() {
    unsent_.clear();
    sent_by_ = {};
}

Duration Link::time_for(std::size_t bytes) const {
    const auto settings = line();
    return settings ? settings->time_for(bytes)
                    : Duration(1ms) * static_cast<Duration::rep>(bytes / network_bytes_per_ms);
}

Task<bool> Link::wait(const std::function<bool()>& done, TimePoint until) {
    const auto is_done = [&] { return done && done(); };
    if (!co_await changed_.wait([&] { return !watch_ || is_done(); }, std::min(until, deadline_))) {
        // On a busy machine the timer can win against bytes that arrived in time.
        receive();
    }
    if (is_done()) {
        co_return true;
    }
    if (!watch_) {
        throw_gone();
    }
    if (Clock::now() >= deadline_) {
        throw Error(Errc::Timeout, "the reader did not finish before the call's deadline");
    }
    co_return false;
}

void Link::wake() {
    batching_ = false;
    changed_.notify();
}

Task<> Link::let_reply_gather(TimePoint until) {
    watch_->look_away();
    co_await changed_.wait([this] { return !watch_ || !batching_; }, until);
    if (watch_) {
        watch_input();
        receive();
    }
}

Task<bool> Link::until(std::function<bool()> done, Duration think, std::size_t reply_bytes) {
    const Duration gap = 2 * latency() + time_for(4);
    const TimePoint start = Clock::now();
    TimePoint limit = std::max(sent_by_, start) + latency() + think + time_for(1);
    const TimePoint last_limit = limit + time_for(reply_bytes) + gap;
    if (batching_ && watch_ && line() && unsent_.empty() && !done()) {
        co_await let_reply_gather(std::min(limit, sent_by_ + latency() + time_for(short_reply)));
    }
    while (!co_await wait(done, limit)) {
        limit = std::min(last_received_ + gap, last_limit);
        if (Clock::now() >= limit) {
            co_return false;
        }
    }
    if (last_received_ >= start && unsent_.empty()) {
        // An answer shows that the request has left. USB ACM and ptys outrun their baud rate, and without this the
        // estimate would run ever further ahead, and every time-out with it.
        sent_by_ = std::min(sent_by_, last_received_);
    }
    co_return true;
}

Task<bool> Link::pause(Duration duration, std::function<bool()> done) {
    co_return co_await wait(done, Clock::now() + duration);
}

}  // namespace rfidd
