#include "tools/rfidctl/interrupt.h"

#include <algorithm>
#include <array>
#include <csignal>

namespace rfidd::ctl {
namespace {

constexpr std::array interrupts{SIGINT, SIGTERM, SIGHUP};

volatile std::sig_atomic_t caught_signal = 0;

}  // namespace

void catch_interrupts() {
    struct sigaction action{};
    action.sa_handler = [](int number) { caught_signal = number; };
    action.sa_flags = SA_RESETHAND;
    for (const int number : interrupts) {
        struct sigaction before{};
        ::sigaction(number, nullptr, &before);
        const bool under_nohup = number == SIGHUP && before.sa_handler == SIG_IGN;
        if (!under_nohup) {
            ::sigaction(number, &action, nullptr);
        }
    }
}

int interruption() {
    return caught_signal;
}

HeldInterrupts::HeldInterrupts() {
    sigset_t held;
    ::sigemptyset(&held);
    for (const int number : interrupts) {
        ::sigaddset(&held, number);
    }
    ::sigprocmask(SIG_BLOCK, &held, &before_);
}

HeldInterrupts::~HeldInterrupts() {
    ::sigprocmask(SIG_SETMASK, &before_, nullptr);
}

void poll_unless_interrupted(std::span<pollfd> watched, TimePoint until) {
    const HeldInterrupts held;
    if (caught_signal == 0) {
        const TimePoint now = Clock::now();
        const std::chrono::nanoseconds left = std::clamp(until, now, now + 24h) - now;
        const timespec timeout{static_cast<time_t>(left / 1s), static_cast<long>((left % 1s).count())};
        ::ppoll(watched.data(), watched.size(), &timeout, &held.mask_before());
    }
}

}  // namespace rfidd::ctl
