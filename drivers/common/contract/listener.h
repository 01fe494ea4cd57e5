#pragma once

#include <string_view>

#include "base/value.h"
#include "drivers/common/gen2/gen2.h"

namespace rfidd {

enum class FaultKind { Antenna, Heat, Noise, Hardware };

/// Where a driver reports what nobody asked for. This base hears nothing. No call re-enters the driver.
class Listener {
public:
    virtual ~Listener() = default;

    /// Dropped unless an inventory or a scan is running.
    virtual void tag_read(const TagRead& /*read*/) {}
    /// Every antenna has had its turn. A tag departs only after it has missed a whole pass, however slow the reader.
    /// A reader that sends by itself, with no passes, calls this at least once a second.
    virtual void pass_complete() {}
    /// Hands on the reads so far: for a driver that is about to delete them in the reader. False until their events are
    /// safe, which may take a disk's time; the daemon keeps them, so wait and ask again without fetching them again.
    virtual bool publish_reads() { return true; }
    /// `count` is 0 if unknown.
    virtual void reads_lost(std::uint64_t /*count*/, std::string_view /*reason*/) {}
    virtual void bad_frame() {}
    /// The daemon holds back repeats.
    virtual void fault(FaultKind /*kind*/, std::string_view /*message*/) {}
    /// For the log: something about the reader that only its owner can put right.
    virtual void advice(std::string_view /*message*/) {}
    /// The reader has restarted unasked. The daemon ends the inventory and attaches again.
    virtual void rebooted() {}
    virtual void pin_changed(std::string_view /*pin*/, bool /*level*/) {}
    virtual void event(std::string_view /*name*/, const Values& /*values*/) {}
};

}  // namespace rfidd
