#include "tools/rfidsim/io/loop.h"

#include <poll.h>
#include <sys/signalfd.h>

#include <algorithm>
#include <csignal>
#include <vector>

namespace rfidsim {

Loop::Loop() {
    sigset_t ending;
    sigemptyset(&ending);
    for (const int number : {SIGINT, SIGTERM, SIGHUP}) {
        sigaddset(&ending, number);
    }
    sigprocmask(SIG_BLOCK, &ending, nullptr);
    signals_ = Fd(checked(signalfd(-1, &ending, SFD_CLOEXEC), "signalfd"));
    std::signal(SIGPIPE, SIG_IGN);
}

void Loop::run(const std::function<void()>& after_each) {
    Watch signals(*this, [this](int) { stop(); });
    signals.set(signals_.get(), POLLIN);
    while (!stopped_) {
        wait_and_dispatch();
        after_each();
    }
}

void Loop::wait_and_dispatch() {
    std::vector<pollfd> polled;
    std::vector<std::uint64_t> ids;
    for (const auto& [id, watch] : watches_) {
        if (watch->events_ != 0) {
            polled.push_back({.fd = watch->fd_, .events = static_cast<short>(watch->events_), .revents = 0});
            ids.push_back(id);
        }
    }

    const std::optional<Time> due = clock_.next_due();
    const Duration delay = std::max(due.value_or(Time{}) - real_time(), Duration{});
    const timespec timeout{.tv_sec = delay / 1s, .tv_nsec = (delay % 1s).count()};
    if (ppoll(polled.data(), polled.size(), due ? &timeout : nullptr, nullptr) < 0 && errno != EINTR) {
        checked(-1, "ppoll");
    }

    catch_up();
    for (std::size_t index = 0; index < polled.size(); ++index) {
        const auto found = watches_.find(ids[index]);
        if (polled[index].revents != 0 && found != watches_.end() && found->second->fd_ == polled[index].fd) {
            const auto handler = found->second->handler_;
            handler(polled[index].revents);
        }
    }
}

/// A starved or stopped process loses simulated time. Jumping ahead would put gaps into frames that had none, and
/// making up for all of it might never end.
void Loop::catch_up() {
    constexpr Duration longest_lag = 50ms;
    Time target = real_time();
    if (const auto due = clock_.next_due(); due && target > *due + longest_lag) {
        origin_ += target - (*due + longest_lag);
        target = *due + longest_lag;
    }
    clock_.advance_to(target);
}

Watch::Watch(Loop& loop, std::function<void(int)> handler)
    : loop_(loop), id_(++loop.watches_made_), handler_(std::move(handler)) {
    loop_.watches_.emplace(id_, this);
}

void Watch::set(int fd, int events) {
    fd_ = fd;
    events_ = events;
}

}  // namespace rfidsim
