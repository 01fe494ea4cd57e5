#pragma once

#include "daemon/ports/plan.h"
#include "daemon/reader/reader.h"

namespace rfidd {

/// Keeps the wishes of readers that have gone for a while, since a USB reader that resets looks like an unplug.
class Absentees {
public:
    /// `who` tells a reader from every other that may get its ID.
    void keep(const std::string& who, const PortPlan& plan, Reader::Wishes wishes, TimePoint now) {
        std::erase_if(entries_, [&](const auto& entry) { return now > entry.second.until; });
        entries_[who] = {plan.key, plan.asked_as, std::move(wishes), now + 60s};
    }

    Reader::Wishes take(const std::string& who, TimePoint now) {
        const auto entry = entries_.extract(who);
        return entry && now <= entry.mapped().until ? entry.mapped().wishes : Reader::Wishes();
    }

    /// A port that is unplugged has another key than it had, but is still asked for as it was.
    void forget(const PortPlan& plan) {
        std::erase_if(entries_, [&](const auto& entry) {
            return entry.second.key == plan.key || (plan.is_named() && entry.second.asked_as == plan.asked_as);
        });
    }

private:
    struct Entry {
        std::string key;
        std::string asked_as;
        Reader::Wishes wishes;
        TimePoint until;
    };

    std::map<std::string, Entry> entries_;
};

}  // namespace rfidd
