#pragma once

#include <span>
#include <string>

#include "tests/system/campaign/dice.h"
#include "tests/system/campaign/traits.h"

namespace rfidd::test {

/// One simulated reader's make-up.
struct Build {
    const FaultTraits* traits = nullptr;
    bool tcp = false;
    bool buffered = false;  ///< An IUR that reads by itself.
};

/// A row of the table of faults.
struct FaultKind {
    enum class Course {
        Armed,    ///< It waits for a byte or frame to strike. Several of these share a round.
        Instant,  ///< It strikes as it is given.
        Lasting,  ///< It is switched on, and after a while off.
        Leave,
        Overflow,
        Baud,
        Swap,
    };

    std::string name;
    Course course;
    unsigned weight;
    bool (*fits)(const Build&) = [](const Build&) { return true; };
};

/// A fault as the simulator is told it.
struct Fault {
    const FaultKind* kind = nullptr;
    std::string command;
    std::string aim;  ///< "write", "lock" or "kill" if it lies in wait for that.
    Duration delay{};
};

std::span<const FaultKind> fault_kinds();
const FaultKind& choose_kind(Dice& dice, const Build& build);
Fault make_fault(const FaultKind& kind, Dice& dice, const Build& build);

}  // namespace rfidd::test
