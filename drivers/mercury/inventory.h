#pragma once

#include "drivers/mercury/pins.h"

namespace rfidd::mercury {

/// The settings that go out with each stream, and that the module does not keep.
struct StreamSettings {
    std::int64_t on_ms = 100;
    std::int64_t off_ms = 0;
    std::int64_t tid_words = 0;
};

/// Scans and the inventory. Both are streams, since the buffer of a timed read holds only 50 tags.
class Inventory {
public:
    Inventory(Module& module, Pins& pins) : module_(module), pins_(pins) {}

    Task<> run(const InventoryPlan& plan, std::function<bool()> stopping);
    /// Takes each frame of a stream.
    void hear(const Frame& frame);

    StreamSettings settings;

private:
    struct Place {
        std::size_t first_antenna = 0;
        Duration in_pass{};
    };

    struct Stream {
        Duration cycle{};
        bool is_scan = false;
        bool needs_tid = false;
        TimePoint pass_began;
        TimePoint last_frame;
        bool has_read = false;        ///< Since the pass began.
        Status trouble = Status::Ok;  ///< What the last frame complained of.
        bool is_over = false;
    };

    ReadPlan read_plan(const InventoryPlan& plan) const;
    Task<> start(ReadPlan read);
    Task<> listen(const std::function<bool()>& stopping);
    Task<> stream_once(const InventoryPlan& plan, const std::function<bool()>& stopping);

    Module& module_;
    Pins& pins_;
    std::optional<Stream> stream_;
};

}  // namespace rfidd::mercury
