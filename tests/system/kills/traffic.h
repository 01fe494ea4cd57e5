#pragma once

#include <atomic>
#include <future>

#include "tests/system/campaign/dice.h"
#include "tests/system/kills/tap.h"
#include "tools/rig/rig.h"

namespace rfidd::test::kills {

/// A simulated reader behind a tap. Tags pass it all the time, each with an EPC of its own, and many stay only for a
/// read or two.
class Traffic {
public:
    /// Its tags are numbered from `first_tag`.
    Traffic(const std::string& family, Dice dice, std::uint32_t first_tag);
    Traffic(const Traffic&) = delete;
    Traffic& operator=(const Traffic&) = delete;
    ~Traffic() { is_over_ = true; }

    /// The reader's ID is its family.
    const std::string& reader() const { return family_; }
    const Tap& tap() const { return tap_; }
    /// Replaces all tags with one that stays, and gives its EPC.
    std::string finish();

private:
    void run(Dice dice);
    std::string add_tag();

    std::string family_;
    Simulator simulator_;
    Tap tap_;
    std::uint32_t next_tag_;
    std::atomic<bool> is_over_ = false;
    std::future<void> running_;
};

}  // namespace rfidd::test::kills
