#pragma once

#include "daemon/reader/reader.h"
#include "daemon/tags/tally.h"

namespace rfidd {

inline constexpr auto default_scan = 500ms;

/// The part of a scan that is on the air. It lasts until its time is up and every antenna has been looked at, and
/// pauses whenever someone else is due.
class Sweep final : private Listener {
public:
    /// If it `stands_in` for the inventory, its time counts towards the departure of tags.
    /// With `quiet`, its time is up early once that long, and a whole pass, have brought no new tag.
    Sweep(Reader& reader, Tally& tally, Duration duration, std::optional<Duration> quiet, bool stands_in);

    Task<> run(const InventoryPlan& plan);
    bool has_pass() const { return has_pass_; }

private:
    void tag_read(const TagRead& read) override;
    void pass_complete() override;
    bool is_done() const { return has_pass_ && Clock::now() >= end_; }
    void stop_if_done();
    Task<std::optional<Error>> listen(const InventoryPlan& plan);

    Reader& reader_;
    Tally& tally_;
    Duration duration_;
    std::optional<Duration> quiet_;
    bool stands_in_;
    Timer timer_;
    TimePoint end_ = Clock::now() + duration_;
    bool has_pass_ = false;
    TimePoint quiet_since_ = Clock::now();
    bool pass_is_quiet_ = true;
};

}  // namespace rfidd
