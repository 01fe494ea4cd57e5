#pragma once

#include <algorithm>
#include <array>
#include <map>
#include <string>
#include <utility>

#include "base/clock.h"
#include "drivers/common/contract/listener.h"

namespace rfidd {

/// No reader says that a fault is over, so one is current until the reader has done its work without reporting it.
class CurrentFaults {
public:
    struct Fault {
        std::string message;
        TimePoint reported;
    };

    /// While an inventory runs, every driver repeats a fault more often than this, or else in each pass.
    static constexpr auto longest_silence = 5s;

    const std::map<FaultKind, Fault>& all() const { return faults_; }
    void report(FaultKind kind, std::string_view message, TimePoint now) {
        faults_[kind] = {std::string(message), now};
    }

    void set_inventory(bool running, TimePoint now) {
        inventory_since_ = running ? std::min(inventory_since_, now) : never;
    }
    void inventory_pass_complete(TimePoint now) {
        const TimePoint since = std::min(std::exchange(last_pass_, now), now - longest_silence);
        if (since >= inventory_since_) {
            forget_before(since);
        }
    }

    /// A call has heard a tag, or has looked at every antenna.
    void call_used_radio(TimePoint now) { radio_used_ = now; }
    void call_succeeded(TimePoint began) {
        if (radio_used_ >= began) {
            found_healthy(began);
        }
    }
    /// A running inventory knows better: it tries every antenna, again and again.
    void found_healthy(TimePoint asked) {
        if (inventory_since_ == never) {
            forget_before(asked);
        }
    }

private:
    void forget_before(TimePoint time) {
        std::erase_if(faults_, [time](const auto& entry) { return entry.second.reported < time; });
    }

    std::map<FaultKind, Fault> faults_;
    TimePoint inventory_since_ = never;
    TimePoint last_pass_;
    TimePoint radio_used_;
};

/// As in the signal Fault.
inline const char* name_of(FaultKind kind) {
    static constexpr auto codes = std::to_array({"antenna", "heat", "noise", "hardware"});
    return codes.at(std::to_underlying(kind));
}

}  // namespace rfidd
