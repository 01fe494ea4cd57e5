#include "tests/system/campaign/faults.h"

#include <vector>

#include <fmt/core.h>

namespace rfidd::test {
namespace {

bool is_indy(const Build& build) {
    return build.traits->name == std::string_view("indy");
}

/// Early bytes and frames are those of the inventory and its end; later ones are those of the calls.
unsigned somewhere(Dice& dice, unsigned most) {
    return dice.between(0, dice.one_in(2) ? most / 4 : most);
}

Fault byte_fault(const FaultKind& kind, Dice& dice, const Build& build) {
    std::string words = kind.name;
    words[words.find('-')] = ' ';
    const unsigned after = somewhere(dice, is_indy(build) ? 3000 : kind.name.ends_with("-in") ? 200 : 600);
    const unsigned count = dice.one_in(3) ? dice.between(2, 12) : 1;
    return {&kind, fmt::format("{} after={} count={}", words, after, count)};
}

Fault frame_fault(const FaultKind& kind, Dice& dice, const Build& build) {
    Fault fault{&kind, kind.name};
    if (kind.name == "late") {
        fault.delay = 1ms * dice.between(20, dice.one_in(4) ? 3500 : 500);
        fault.command += fmt::format(" {}", fault.delay / 1ms);
    }
    if (dice.one_in(2)) {
        static constexpr std::array aims{"write", "kill", "lock"};
        fault.aim = aims.at(dice.between(0, build.traits->has_lock ? 2 : 1));
        fault.command += " on=" + fault.aim;
    } else {
        const unsigned frames = 1 + somewhere(dice, is_indy(build) ? 200 : 20);
        fault.command += fmt::format(" {}={}", kind.name == "reboot" ? "after" : "skip", frames);
    }
    return fault;
}

std::string half_request(Dice& dice, const Build& build) {
    if (!is_indy(build)) {
        return build.traits->half_request;
    }
    // The command register, given a write, a lock or a kill. From five bytes on, zeros complete it.
    return fmt::format("010000F01{}0000", dice.between(1, 3)).substr(0, 2 * dice.between(3, 7));
}

}  // namespace

std::span<const FaultKind> fault_kinds() {
    using enum FaultKind::Course;
    const auto serial = [](const Build& build) { return !build.tcp; };
    const auto tcp = [](const Build& build) { return build.tcp; };
    const auto has_buffer = [](const Build& build) {
        return build.buffered || build.traits->name == std::string_view("nur") ||
               build.traits->name == std::string_view("mercury");
    };
    static const std::vector<FaultKind> kinds{
        {"baud", Baud, 1, serial},
        {"tcp-half-open", Lasting, 4, tcp},
        {"swap", Swap, 1, [](const Build& build) { return build.traits->has_serial_number; }},
        {"silence", Lasting, 3},
        {"overflow", Overflow, 4, has_buffer},
        {"tcp-reset", Instant, 6, tcp},
        {"babble", Lasting, 3},
        {"antenna", Lasting, 2},
        {"heat", Lasting, 2},
        {"leave", Leave, 4},
        {"stale", Instant, 8},
        {"reboot", Armed, 6},
        {"cut", Armed, 12},
        {"late", Armed, 10},
        {"lose", Armed, 12},
        {"repeat", Armed, 12},
        {"drop-in", Armed, 10},
        {"flip-in", Armed, 10},
        {"double-in", Armed, 10},
        {"insert-in", Armed, 10},
        {"drop-out", Armed, 12},
        {"flip-out", Armed, 12},
        {"double-out", Armed, 12},
        {"insert-out", Armed, 12},
    };
    return kinds;
}

const FaultKind& choose_kind(Dice& dice, const Build& build) {
    std::vector<const FaultKind*> urn;
    for (const FaultKind& kind : fault_kinds()) {
        urn.insert(urn.end(), kind.fits(build) ? kind.weight : 0, &kind);
    }
    return *urn[dice.between(0, static_cast<unsigned>(urn.size() - 1))];
}

Fault make_fault(const FaultKind& kind, Dice& dice, const Build& build) {
    if (kind.course == FaultKind::Course::Armed) {
        return kind.name.contains('-') ? byte_fault(kind, dice, build) : frame_fault(kind, dice, build);
    }
    if (kind.course == FaultKind::Course::Lasting) {
        return {&kind, kind.name + " on", "", 1ms * dice.between(100, dice.one_in(3) ? 5000 : 1000)};
    }
    if (kind.course == FaultKind::Course::Leave) {
        return {&kind, fmt::format("leave sheet words={}", dice.between(0, 2)), "write"};
    }
    return {&kind, kind.name == "stale" ? "stale " + half_request(dice, build) : kind.name};
}

}  // namespace rfidd::test
