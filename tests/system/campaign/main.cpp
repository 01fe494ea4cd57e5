// The long runs. tools/dev/campaign builds and starts this.

#include <algorithm>

#include <fmt/core.h>

#include "tests/system/campaign/campaign.h"
#include "tests/system/campaign/soak.h"
#include "tools/rig/arguments.h"

namespace rfidd::test {
namespace {

std::uint32_t number_at(const Strings& arguments, std::size_t index, std::uint32_t fallback) {
    return index < arguments.size() ? parse_number(fmt::format("argument {}", index + 1), arguments[index]) : fallback;
}

bool run_soak(const Strings& arguments) {
    const Soak soak{number_at(arguments, 1, 20'000'000), number_at(arguments, 2, 1'000'000),
                    number_at(arguments, 3, 1000)};
    const Soak::Result result = soak.run();
    fmt::print("{}", result.report());
    return result.violations.empty();
}

bool run_campaign(const Strings& arguments) {
    const std::string family = arguments.empty() ? "" : arguments[0];
    const auto* const traits = std::ranges::find(fault_traits, family, &FaultTraits::name);
    if (traits == fault_traits.end()) {
        throw std::invalid_argument("usage: campaign FAMILY [SEED [FAULTS [READERS]]] | soak [READS [EPCS [REPLUGS]]]");
    }
    const Campaign campaign{*traits, number_at(arguments, 1, 1), number_at(arguments, 2, 10'000),
                            number_at(arguments, 3, 40), true};
    Tally tally;
    const TimePoint start = Clock::now();
    const std::string log = campaign.run(tally);
    fmt::print("{}, seed {}, {} readers, {} s: {}", family, campaign.seed, campaign.lanes, (Clock::now() - start) / 1s,
               tally.report());
    if (!tally.violations().empty()) {
        const std::filesystem::path path = std::filesystem::absolute(fmt::format("rfidd-{}.log", family));
        write_file(path, log);
        fmt::print("  The daemon's log is in {}\n", path.string());
    }
    return tally.violations().empty();
}

}  // namespace
}  // namespace rfidd::test

int main(int argc, char** argv) {
    using namespace rfidd::test;
    const Strings arguments(argv + 1, argv + argc);
    try {
        const bool soak = !arguments.empty() && arguments[0] == "soak";
        return (soak ? run_soak(arguments) : run_campaign(arguments)) ? 0 : 1;
    } catch (const std::exception& error) {
        fmt::print(stderr, "campaign: {}\n", error.what());
        return 2;
    }
}
