// The long run. `tools/dev/campaign kills` builds and starts this.

#include <ranges>

#include <fmt/core.h>

#include "tests/system/kills/judge.h"
#include "tests/system/kills/kills.h"
#include "tools/rig/arguments.h"

namespace rfidd::test::kills {
namespace {

constexpr auto usage = R"(Usage: tools/dev/campaign kills [OPTION...]
  --seed N   default 1
  --kills N  in all; default 1000
The exit status is 1 after a violation, and 2 if the campaign could not start or come to its end.
)";

int run_as_asked(const Strings& arguments) {
    constexpr std::uint32_t most_kills = 100'000;
    constexpr std::size_t most_shown = 20;
    std::uint32_t seed = 1;
    std::uint32_t kills = 1000;
    for (std::size_t i = 0; i < arguments.size(); ++i) {
        const std::string& word = arguments[i];
        const auto value = [&] { return ++i < arguments.size() ? arguments[i] : ""; };
        if (word == "--help" || word == "-h") {
            fmt::print("{}", usage);
            return 0;
        }
        if (word == "--seed") {
            seed = parse_number(word, value());
        } else if (word == "--kills") {
            kills = parse_number(word, value(), most_kills);
        } else {
            throw std::invalid_argument(fmt::format("'{}' is no option; see --help", word));
        }
    }
    const TimePoint start = Clock::now();
    const Verdict verdict = judge(run_kills(seed, kills));
    for (const std::string& violation : verdict.violations | std::views::take(most_shown)) {
        fmt::print("{}\n", violation);
    }
    fmt::print("{} kills from seed {}, in {} s\n{}", kills, seed, (Clock::now() - start) / 1s, verdict.table());
    return verdict.violations.empty() ? 0 : 1;
}

}  // namespace
}  // namespace rfidd::test::kills

int main(int argc, char** argv) {
    using namespace rfidd::test;
    try {
        return kills::run_as_asked(Strings(argv + 1, argv + argc));
    } catch (const std::exception& error) {
        fmt::print(stderr, "rfidkills: {}\n", error.what());
        return 2;
    }
}
