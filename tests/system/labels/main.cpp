// The long run. `tools/dev/campaign labels` builds and starts this.

#include <fmt/core.h>

#include "tests/system/labels/labels.h"
#include "tools/rig/arguments.h"

namespace rfidd::test::labels {
namespace {

constexpr auto usage = R"(Usage: tools/dev/campaign labels [OPTION...]
  --family NAME  default nur
  --seed N       default 1
  --labels N     default 1000
  --kills N      of rfidctl; default 10
The exit status is 1 after a violation, and 2 if the campaign could not start or come to its end.
)";

int run_as_asked(const Strings& arguments) {
    constexpr std::uint32_t most = 10'000;
    Plan plan;
    for (std::size_t i = 0; i < arguments.size(); ++i) {
        const std::string& word = arguments[i];
        const auto value = [&] { return ++i < arguments.size() ? arguments[i] : ""; };
        if (word == "--help" || word == "-h") {
            fmt::print("{}", usage);
            return 0;
        }
        if (word == "--family") {
            plan.family = value();
        } else if (word == "--seed") {
            plan.seed = parse_number(word, value());
        } else if (word == "--labels") {
            plan.labels = parse_number(word, value(), most);
        } else if (word == "--kills") {
            plan.kills = parse_number(word, value(), most);
        } else {
            throw std::invalid_argument(fmt::format("'{}' is no option; see --help", word));
        }
    }
    const TimePoint start = Clock::now();
    const Evidence evidence = run_labels(plan);
    const Verdict verdict = judge(evidence);
    for (const std::string& violation : verdict.violations) {
        fmt::print("{}\n", violation);
    }
    fmt::print("{} labels on {} from seed {}, in {} s\n", evidence.labels.size(), plan.family, plan.seed,
               (Clock::now() - start) / 1s);
    for (const auto& [mishap, count] : evidence.mishaps) {
        fmt::print("{:>6} {}\n", count, mishap);
    }
    fmt::print("{:>6} good rows\n{:>6} rows in doubt\n{:>6} violations\n", verdict.good, verdict.in_doubt,
               verdict.violations.size());
    return verdict.violations.empty() ? 0 : 1;
}

}  // namespace
}  // namespace rfidd::test::labels

int main(int argc, char** argv) {
    using namespace rfidd::test;
    try {
        return labels::run_as_asked(Strings(argv + 1, argv + argc));
    } catch (const std::exception& error) {
        fmt::print(stderr, "rfidlabels: {}\n", error.what());
        return 2;
    }
}
