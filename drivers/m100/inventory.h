#pragma once

#include <bitset>

#include "drivers/m100/selection.h"
#include "drivers/m100/settings.h"

namespace rfidd::m100 {

class Inventory {
public:
    Inventory(Exchange& exchange, Selection& selection, Settings& settings, Pins& pins)
        : exchange_(exchange), selection_(selection), settings_(settings), pins_(pins) {}

    Task<> inventory(const InventoryPlan& plan, std::function<bool()> stopping);

private:
    /// Tags, by a hash of their EPCs.
    using Tags = std::bitset<1U << 14U>;

    Task<> prepare(const InventoryPlan& plan);
    Task<bool> stream(const std::function<bool()>& stopping);
    void hear(const TagRead* tag);
    void end_pass();
    bool wants_other_q();

    Exchange& exchange_;
    Selection& selection_;
    Settings& settings_;
    Pins& pins_;

    Tags in_pass_;
    TimePoint pass_began_;

    static constexpr std::uint8_t q_for_the_unknown = 6;
    std::uint8_t q_ = q_for_the_unknown;
    Tags in_sample_;
    std::size_t reads_in_sample_ = 0;
    TimePoint sample_began_;
};

}  // namespace rfidd::m100
