#pragma once

#include <functional>
#include <span>
#include <string>
#include <vector>

#include "base/value.h"
#include "drivers/common/gen2/sighting.h"

namespace rfidd {

/// Calls those who have connected to it, in that order.
template <typename... Args>
class Event {
public:
    void connect(std::function<void(const Args&...)> handler) { handlers_.push_back(std::move(handler)); }
    void operator()(const Args&... args) const {
        for (const auto& handler : handlers_) {
            handler(args...);
        }
    }

private:
    std::vector<std::function<void(const Args&...)>> handlers_;
};

/// What a reader has to tell. Stations, the event hub and the bus side connect to these, and none can hold the reader
/// up.
struct ReaderEvents {
    Event<> changed;          ///< Its state, identity, port, inventory or firmware progress.
    Event<> contact_changed;  ///< Its line settings or address.
    Event<std::span<const Sighting>> tags_read;
    Event<std::uint64_t, std::span<const Sighting>> tags_arrived;  ///< With its sequence number.
    Event<std::uint64_t, std::span<const Departure>> tags_departed;
    Event<std::uint64_t, std::string> reads_lost;
    Event<std::string, std::string> fault;
    Event<std::string, bool> pin_changed;
    Event<std::string, Values> vendor;

    // For stations, which cannot wait for a batch.
    Event<Sighting> tag_heard;
    Event<std::string_view> reads_missed;
    Event<> pass_complete;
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
