#include "systemd/service.h"

#include <systemd/sd-daemon.h>

#include "base/text.h"

namespace rfidd {

Service::Service(const Executor& executor)
    : watchdog_(executor, [this] { feed_watchdog(); }), extension_(executor, [this] { stopping(); }) {
    if (std::uint64_t limit = 0; sd_watchdog_enabled(0, &limit) > 0) {
        watchdog_interval_ = std::chrono::microseconds(limit / 2);
        feed_watchdog();
    }
}

void Service::ready() {
    sd_notify(0, "READY=1");
}

void Service::reloading() {
    const auto now = std::chrono::duration_cast<std::chrono::microseconds>(Clock::now().time_since_epoch());
    sd_notify(0, fmt::format("RELOADING=1\nMONOTONIC_USEC={}", now.count()).c_str());
}

void Service::stopping() {
    sd_notify(0, "STOPPING=1\nEXTEND_TIMEOUT_USEC=20000000");
    extension_.set(Clock::now() + 1s);
}

void Service::status(std::string_view text) {
    sd_notify(0, ("STATUS=" + printable(text)).c_str());
}

void Service::feed_watchdog() {
    sd_notify(0, "WATCHDOG=1");
    watchdog_.set(Clock::now() + watchdog_interval_);
}

}  // namespace rfidd
