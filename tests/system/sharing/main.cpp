// The long runs. `tools/dev/campaign sharing` builds and starts this.

#include <algorithm>
#include <future>

#include <fmt/core.h>

#include "tests/system/campaign/traits.h"
#include "tests/system/sharing/stress.h"
#include "tools/rig/arguments.h"

namespace rfidd::test::sharing {
namespace {

constexpr auto usage = R"(Usage: tools/dev/campaign sharing [FAMILY|all] [OPTION...]
Four clients share a reader on a paced line, beside an inventory on every antenna. They scan, read 300 words, write,
change settings, send pulses, acquire the reader and die in mid-call, and the configuration is reloaded about once a
second. A run fails unless:
  - no tag at rest departs, and every tag that stays for 1 s arrives (that second stretches on a loaded machine,
    but the worst time to arrival that is printed is real time);
  - each client's calls take effect in the order in which it sent them;
  - each kind of job succeeds, and no call fails except with Busy beside an Acquire, or with Timeout because the
    clients together ask for more than the reader does in 24 s;
  - the RF and all outputs are off after the stop.
  --seed N     the first; default 1
  --runs N     on each family, each with the next seed and a stop at its end; default 10
  --seconds N  of each run; default 30
The families run side by side. The exit status is 1 after a violation, and 2 if the campaign could not start.
)";

struct Request {
    std::string family = "all";
    std::uint32_t seed = 1;
    std::uint32_t runs = 10;
    std::uint32_t seconds = 30;
    bool help = false;
};

Request parse_request(const Strings& arguments) {
    Request request;
    for (std::size_t i = 0; i < arguments.size(); ++i) {
        const std::string& word = arguments[i];
        const auto number = [&] { return parse_number(word, ++i < arguments.size() ? arguments[i] : ""); };
        if (word == "--help" || word == "-h") {
            request.help = true;
        } else if (word == "--seed") {
            request.seed = number();
        } else if (word == "--runs") {
            request.runs = number();
        } else if (word == "--seconds") {
            request.seconds = number();
        } else if (word == "all" || std::ranges::count(fault_traits, word, &FaultTraits::name) > 0) {
            request.family = word;
        } else {
            throw std::invalid_argument(fmt::format("'{}' is no family or option; see --help", word));
        }
    }
    return request;
}

bool run_family(const Request& request, const std::string& family) {
    Score score;
    std::size_t shown = 0;
    for (std::uint32_t seed = request.seed; seed < request.seed + request.runs; ++seed) {
        Stress{family, seed, request.seconds * 1s}.run(score);
        for (const Strings violations = score.violations(); shown < violations.size(); ++shown) {
            fmt::print("{}, seed {}: {}\n", family, seed, violations[shown]);
        }
    }
    fmt::print("{}, {} runs from seed {}: {} violations\n{}\n", family, request.runs, request.seed, shown,
               score.table());
    std::fflush(stdout);
    return shown == 0;
}

}  // namespace
}  // namespace rfidd::test::sharing

int main(int argc, char** argv) {
    using namespace rfidd::test;
    try {
        const sharing::Request request = sharing::parse_request(Strings(argv + 1, argv + argc));
        if (request.help) {
            fmt::print("{}", sharing::usage);
            return 0;
        }
        std::vector<std::future<bool>> families;
        for (const FaultTraits& traits : fault_traits) {
            if (request.family == "all" || request.family == traits.name) {
                families.push_back(std::async(std::launch::async, sharing::run_family, request, traits.name));
            }
        }
        return std::ranges::all_of(families, &std::future<bool>::get) ? 0 : 1;
    } catch (const std::exception& error) {
        fmt::print(stderr, "rfidsharing: {}\n", error.what());
        return 2;
    }
}
