#pragma once

#include <functional>
#include <span>
#include <string>

#include "base/value.h"
#include "drivers/common/gen2/sighting.h"

namespace rfidd {

/// A callback that does nothing until it is connected.
template <typename... Args>
class Event {
public:
    void connect(std::function<void(const Args&...)> handler) { handler_ = std::move(handler); }
    void operator()(const Args&... args) const {
        if (handler_) {
            handler_(args...);
        }
    }

private:
    std::function<void(const Args&...)> handler_;
};

/// What a reader has to tell. The bus side connects to these.
struct ReaderEvents {
    using Reads = Event<std::uint64_t, std::span<const Sighting>>;

    Event<> changed;          ///< Its state, identity, port, inventory or firmware progress.
    Event<> contact_changed;  ///< Its line settings or address.
    Reads tags_read;
    Reads tags_arrived;
    Reads tags_departed;
    Event<std::uint64_t, std::string> reads_lost;
    Event<std::string, std::string> fault;
    Event<std::string, bool> pin_changed;
    Event<std::string, Values> vendor;
};

struct Statistics {
    std::uint64_t reads = 0;
    std::uint64_t reads_lost = 0;
    std::uint64_t bad_frames = 0;
    std::uint64_t resyncs = 0;
    std::uint64_t timeouts = 0;
    std::uint64_t reconnects = 0;
};

}  // namespace rfidd
