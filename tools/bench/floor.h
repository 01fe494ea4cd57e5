#pragma once

// What the same work costs with no daemon in the way.

#include <atomic>

#include "tools/bench/relay.h"
#include "tools/bench/subscriber.h"

namespace rfidd::bench {

/// Emits the daemon's TagsRead with plain sd-bus, from EPCs that are text already.
class BareEmitter {
public:
    static constexpr const char* path = "/org/rfidd1/reader/floor";

    explicit BareEmitter(const std::string& bus_address);
    void emit(std::size_t reads);

private:
    std::shared_ptr<sd_bus> bus_;
    std::vector<std::string> epcs_;
    std::uint64_t sequence_ = 0;
};

/// A thread that does nothing but wait for bytes on a pty.
class BareHop {
public:
    BareHop();
    /// Writes a frame's worth, sleeps until `until`, and gives how long the bytes took.
    Duration measure(TimePoint until);

private:
    Pty pty_;
    std::atomic<TimePoint> arrived_;
    std::jthread thread_;
};

}  // namespace rfidd::bench
