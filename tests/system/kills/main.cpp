// The long run. `tools/dev/campaign kills` builds and starts this.

#include <ranges>

#include <fmt/core.h>

#include "tests/system/kills/judge.h"
#include "tests/system/kills/kills.h"
#include "tools/rig/arguments.h"

namespace rfidd::test::kills {
namespace {

constexpr auto usage = R"(Usage: tools/dev/campaign kills [OPTION...]
Tags with unique EPCs pass a NUR and an IUR, and the history is stored. rfidd, rfidd-mqtt, mosquitto and
rfidctl events --cursor-file get SIGKILL equally often, also during their start-up, and a third of them are first
frozen for up to 100 ms. Taps record what the readers send and what the broker acknowledges. A run fails unless:
  - every event that anyone got is in the final replay, byte for byte, and no cursor is on two events;
  - the subscriber printed every event of the history and the broker acknowledged it, the first time in order;
  - the first event after each death of rfidd is "lost";
  - every tag that a reader sent has arrived, or was sent within such a gap. For each reader the gap begins with the
    last tag whose arrival was stored, and ends with its next "reader" event.
What a subscriber of the broker misses is only counted, since a killed mosquitto forgets what it has acknowledged.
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
