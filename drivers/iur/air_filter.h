#pragma once

#include <span>

#include "drivers/iur/radio.h"

namespace rfidd::iur {

/// Keeps the tags that are not asked for out of the inventories. It only saves time: whatever answers is still checked.
///
/// A Select on the session's flag (8.6) needs no login and leaves nothing behind in the reader, but the manual does not
/// say that an inventory heeds it. If it turns out not to, the masks of 5.18 are borrowed as well.
class AirFilter {
public:
    AirFilter(Configuration& config, Radio& radio, Observations& seen) : config_(config), radio_(radio), seen_(seen) {}

    /// Turns to `antenna`, wakes the tags there that match all of `masks`, and silences the others.
    Task<> apply(Antenna antenna, std::span<const Mask> masks);
    /// Takes each tag that answers all the same.
    void heard(const TagRead& tag);
    /// Takes it that the filter had no effect, and tries another way from now on if one is left.
    void distrust();
    /// Changes whenever it does that.
    unsigned ways_given_up() const { return (in_every_session_ ? 1 : 0) + (select_fails_ ? 1 : 0); }
    /// Before anything but the inventories that it was applied for.
    Task<> lift();

private:
    Task<> send_selects(std::span<const Mask> masks);
    Task<> borrow_masks(std::vector<Mask> masks);

    Configuration& config_;
    Radio& radio_;
    Observations& seen_;
    std::vector<Mask> masks_;
    Antenna antenna_ = 0;
    std::optional<TimePoint> first_answer_;  ///< Since it was last applied.
    unsigned strangers_ = 0;
    /// Without a login the session is not known. The factory's is tried first, and then all four.
    bool session_is_guessed_ = false;
    bool in_every_session_ = false;
    bool select_fails_ = false;
};

}  // namespace rfidd::iur
