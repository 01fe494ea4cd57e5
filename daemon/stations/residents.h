#pragma once

#include <set>

#include "daemon/inventory/presence.h"

namespace rfidd {

/// The tags that are at a station already, and so start no cycle. One leaves as it would at a reader, but a pass is
/// complete only when every reader has made one.
class Residents {
public:
    /// Gives whether the tag is new.
    bool saw(Sighting read) {
        read.tag.tid = {};  // Not every reader fetches it.
        advance();
        Presence::Changes changes;
        presence_.saw(read, changes);
        return !changes.arrived.empty();
    }

    void pass_complete(const std::string& reader, const std::set<std::string>& all, Duration depart_after) {
        passed_.insert(reader);
        if (std::ranges::includes(passed_, all)) {
            passed_.clear();
            advance();
            presence_.pass_complete();
            Presence::Changes changes;
            presence_.expire(depart_after, changes);
        }
    }

private:
    /// After a pause, such as a replug, a tag gets the time again to be heard.
    void advance() {
        constexpr Duration longest_step = 500ms;
        const TimePoint now = Clock::now();
        presence_.advance(std::min(now - std::exchange(last_, now), longest_step));
    }

    Presence presence_;
    std::set<std::string> passed_;
    TimePoint last_ = Clock::now();
};

}  // namespace rfidd
