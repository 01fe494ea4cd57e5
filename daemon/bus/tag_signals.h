#pragma once

#include <deque>

#include "daemon/reader/reader.h"
#include "dbus/bus.h"

namespace rfidd {

/// A reader's tag signals, on their way to the bus. While that is congested they wait here, up to a limit, and what is
/// dropped then is lost to the bus alone.
class TagSignals {
public:
    struct Emitters {
        std::function<void(const std::uint64_t&, const std::span<const Sighting>&)> read;
        std::function<void(const std::uint64_t&, const std::span<const Sighting>&)> arrived;
        std::function<void(const std::uint64_t&, const std::span<const Departure>&)> departed;
        std::function<void(const std::uint64_t&, const std::string&)> lost;
    };

    /// Connects itself to the reader's events.
    TagSignals(const dbus::Bus& bus, Reader& reader, Emitters emit);

private:
    struct Change {
        std::size_t tags = 0;
        std::function<void()> emit;
    };

    bool must_wait();
    void add_reads(std::span<const Sighting> reads);
    template <typename Tag, typename Emit>
    void add_change(std::uint64_t sequence, std::span<const Tag> tags, const Emit& emit);
    void add_loss(std::uint64_t count, const std::string& reason);
    void catch_up();

    const dbus::Bus& bus_;
    Reader& reader_;
    Emitters emit_;
    Timer retry_;  ///< Armed while anything waits.
    std::uint64_t read_sequence_ = 0;
    std::vector<Sighting> reads_;
    std::deque<Change> changes_;
    std::size_t changed_tags_ = 0;
    std::map<std::string, std::uint64_t> losses_;  ///< By reason.
};

}  // namespace rfidd
