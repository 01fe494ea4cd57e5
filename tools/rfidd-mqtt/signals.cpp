#include "tools/rfidd-mqtt/signals.h"

#include <sys/signalfd.h>
#include <sys/time.h>

#include <algorithm>
#include <csignal>
#include <cstdlib>

#include "base/error.h"

namespace rfidd::mqtt {
namespace {

sigset_t mask_stop_signals(int how) {
    sigset_t signals{};
    ::sigemptyset(&signals);
    ::sigaddset(&signals, SIGTERM);
    ::sigaddset(&signals, SIGINT);
    ::sigprocmask(how, &signals, nullptr);
    return signals;
}

void set_alarm_every(std::chrono::seconds interval) {
    const timeval period{.tv_sec = static_cast<time_t>(interval.count())};
    const itimerval timer{period, period};
    ::setitimer(ITIMER_REAL, &timer, nullptr);
}

}  // namespace

void poll_until(std::span<pollfd> watched, TimePoint deadline) {
    const Duration left = deadline - Clock::now();
    const auto milliseconds = std::chrono::ceil<std::chrono::milliseconds>(std::clamp<Duration>(left, 0s, 24h));
    if (::poll(watched.data(), watched.size(), static_cast<int>(milliseconds.count())) < 0 && errno != EINTR) {
        throw Error(Errc::Protocol, "cannot wait: {}", describe_errno(errno));
    }
}

StopSignals::StopSignals() {
    const sigset_t signals = mask_stop_signals(SIG_BLOCK);
    descriptor_ = Descriptor(::signalfd(-1, &signals, SFD_CLOEXEC));
    if (!descriptor_) {
        throw Error(Errc::Protocol, "cannot watch for signals: {}", describe_errno(errno));
    }
    for (const int number : {SIGTERM, SIGINT}) {
        std::signal(number, [](int) { std::_Exit(EXIT_SUCCESS); });
    }
}

bool StopSignals::come_before(TimePoint deadline) const {
    pollfd signals = watched();
    poll_until({&signals, 1}, deadline);
    return signals.revents != 0;
}

void StopSignals::exit_on_one_during(const std::function<void()>& work) {
    struct Unblocked {
        Unblocked() { mask_stop_signals(SIG_UNBLOCK); }
        ~Unblocked() { mask_stop_signals(SIG_BLOCK); }
    } const unblocked;
    work();
}

Interruptions::Interruptions(std::chrono::seconds interval) {
    struct sigaction action{};  // Without SA_RESTART.
    action.sa_handler = [](int) {};
    ::sigaction(SIGALRM, &action, nullptr);
    set_alarm_every(interval);
}

Interruptions::~Interruptions() {
    set_alarm_every(0s);
}

}  // namespace rfidd::mqtt
