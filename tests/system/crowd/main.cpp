// The long runs. `tools/dev/campaign crowd` builds and starts this.

#include <algorithm>

#include <fmt/core.h>

#include "tests/system/crowd/crowd.h"
#include "tools/rig/arguments.h"

namespace rfidd::test::crowd {
namespace {

constexpr auto usage = R"(Usage: tools/dev/campaign crowd [FAMILY|all] [OPTION...]
Calls tags in fields of 1 to 500, with twins, whole rolls, longer look-alikes, worn tags, short TIDs and up to 20%
missed rounds. The simulator's switches are drawn for each field, and in one of six, tags also miss up to 5% of
Selects. After each call the tags are compared with the answer. What a protocol cannot give is counted apart, and
twins that a reader cannot tell apart get no Apply and no read to the end of a bank, which could mix them.
It takes about 15 minutes, and needs the machine to itself.
  --seed N         default 1
  --operations N   on each family; default 20000, in fields of 20
  --lanes N        readers side by side; by default as many as the family needs to keep two cores busy
  --field N        only that field, to see a violation again
  --set KEY=VALUE  a key of the simulator, the same in every field
  --examples N     calls to show for each limit that is passed; default 5
  --daemon PATH    another rfidd than this build's
  --basic          no Apply and no read with a count of 0, for a daemon that lacks them
The exit status is 1 after a violation, and 2 if the campaign could not start.
)";

struct Request {
    Crowd crowd;
    std::string family = "all";
    std::optional<std::uint32_t> lanes;
    std::uint32_t examples = 5;
    bool help = false;
};

Request parse_request(const Strings& arguments) {
    Request request;
    Crowd& crowd = request.crowd;
    bool one_field = false;
    for (std::size_t i = 0; i < arguments.size(); ++i) {
        const std::string& word = arguments[i];
        const auto value = [&] { return ++i < arguments.size() ? arguments[i] : ""; };
        if (word == "--help" || word == "-h") {
            request.help = true;
        } else if (word == "--seed") {
            crowd.seed = parse_number(word, value());
        } else if (word == "--operations") {
            crowd.operations = parse_number(word, value());
        } else if (word == "--lanes") {
            request.lanes = parse_number(word, value(), 160);
        } else if (word == "--field") {
            crowd.first_field = parse_number(word, value());
            one_field = true;
        } else if (word == "--examples") {
            request.examples = parse_number(word, value());
        } else if (word == "--daemon") {
            crowd.daemon = value();
        } else if (word == "--basic") {
            crowd.basic = true;
        } else if (word == "--set") {
            const std::string pair = value();
            if (!pair.contains('=')) {
                throw std::invalid_argument("--set takes KEY=VALUE");
            }
            crowd.keys[pair.substr(0, pair.find('='))] = pair.substr(pair.find('=') + 1);
        } else if (word == "all" || std::ranges::count(fault_traits, word, &FaultTraits::name) > 0) {
            request.family = word;
        } else {
            throw std::invalid_argument(fmt::format("'{}' is no family or option; see --help", word));
        }
    }
    crowd.operations = one_field ? crowd.operations_per_field : crowd.operations;
    return request;
}

/// An EX10's inventories and an M100's searches take real time even on an unpaced line, as do an IUR's pauses.
std::uint32_t usual_lanes(std::string_view family) {
    return family == "ex10" || family == "m100" ? 160 : family == "iur" ? 64 : 32;
}

bool run_family(const Request& request, const FaultTraits& traits) {
    Crowd crowd = request.crowd;
    crowd.traits = traits;
    crowd.lanes = request.lanes.value_or(usual_lanes(traits.name));
    Score score;
    const TimePoint start = Clock::now();
    crowd.run(score);
    const Strings violations = score.violations(request.examples);
    for (const std::string& violation : violations) {
        fmt::print("{}\n", violation);
    }
    fmt::print("{}, seed {}, {} fields of {} calls, {} s: {} violations\n{}\n", traits.name, crowd.seed, crowd.fields(),
               crowd.operations_per_field, (Clock::now() - start) / 1s, violations.size(), score.table());
    std::fflush(stdout);
    return violations.empty();
}

}  // namespace
}  // namespace rfidd::test::crowd

int main(int argc, char** argv) {
    using namespace rfidd::test;
    try {
        const crowd::Request request = crowd::parse_request(Strings(argv + 1, argv + argc));
        if (request.help) {
            fmt::print("{}", crowd::usage);
            return 0;
        }
        bool passed = true;
        for (const FaultTraits& traits : fault_traits) {
            if (request.family == "all" || request.family == traits.name) {
                passed = crowd::run_family(request, traits) && passed;
            }
        }
        return passed ? 0 : 1;
    } catch (const std::exception& error) {
        fmt::print(stderr, "rfidcrowd: {}\n", error.what());
        return 2;
    }
}
