// The long run. `tools/dev/campaign passages` builds and starts this.

#include <algorithm>
#include <fstream>
#include <future>
#include <mutex>

#include <fmt/core.h>

#include "tests/system/passages/model_door.h"
#include "tests/system/passages/real_door.h"
#include "tests/system/passages/score.h"
#include "tools/rig/arguments.h"

namespace rfidd::test::passages {
namespace {

constexpr auto usage = R"(Usage: tools/dev/campaign passages [DOOR] [OPTION...]
DOOR is a family, for one reader with two antennas, nur+indy or m100+m100 for two readers, or all, the default, for each
of these in turn. With model, the simulator's model feeds the daemon's code directly: quick, and always the same.
  --seed N      default 1
  --count N     of passages; default 1000
  --doors N     side by side; default 15. Too many for the processor lose reads
  --trace FILE  gets a line of JSON for each passage, with each tag's truth and its reads as [microseconds, side, RSSI]
The exit status is 1 if the passages together miss a limit, and 2 if the campaign could not be run.
)";

struct Request {
    Strings kinds = door_kinds;
    bool in_model = false;
    std::uint32_t seed = 1;
    std::uint32_t count = 1000;
    std::uint32_t doors = 15;
    std::optional<std::string> trace;
    bool help = false;
};

Request parse_request(const Strings& arguments) {
    Request request;
    for (std::size_t i = 0; i < arguments.size(); ++i) {
        const std::string& word = arguments[i];
        const auto value = [&] { return ++i < arguments.size() ? arguments[i] : ""; };
        if (word == "--help" || word == "-h") {
            request.help = true;
        } else if (word == "--seed") {
            request.seed = parse_number(word, value());
        } else if (word == "--count") {
            request.count = parse_number(word, value());
        } else if (word == "--doors") {
            request.doors = parse_number(word, value(), 100);
        } else if (word == "--trace") {
            request.trace = value();
        } else if (word == "model") {
            request.in_model = true;
        } else if (std::ranges::count(door_kinds, word) > 0) {
            request.kinds = {word};
        } else if (word != "all") {
            throw std::invalid_argument(fmt::format("'{}' is no door or option; see --help", word));
        }
    }
    return request;
}

/// Takes the passages of all doors, from their threads.
class Results {
public:
    explicit Results(const std::optional<std::string>& trace) {
        if (trace && !trace_.emplace(*trace)) {
            throw std::invalid_argument(fmt::format("cannot write the trace '{}'", *trace));
        }
    }

    void add(const Passage& passage) {
        const std::scoped_lock lock(mutex_);
        total_.add(passage);
        by_door_[passage.door].add(passage);
        if (trace_ && !(*trace_ << passage.trace() << '\n' << std::flush)) {
            throw std::runtime_error("cannot write the trace");
        }
    }

    bool print(const Request& request) const {
        for (const auto& [door, score] : by_door_) {
            fmt::print("{}\n{}\n", door, score.table());
        }
        if (by_door_.size() > 1) {
            fmt::print("Together\n{}\n", total_.table());
        }
        fmt::print("{} passages of seed {} are {} the limits\n", request.count, request.seed,
                   total_.is_within_limits() ? "within" : "NOT within");
        return total_.is_within_limits();
    }

private:
    std::mutex mutex_;
    Score total_;
    std::map<std::string, Score> by_door_;
    std::optional<std::ofstream> trace_;
};

void play_at_real_doors(const Request& request, Results& results) {
    const std::uint32_t count = std::min(request.doors, request.count);
    std::list<RealDoor> doors;
    std::string configuration = "broadcast-reads = false\n";
    for (std::uint32_t door = 0; door < count; ++door) {
        doors.emplace_back(request.kinds[door % request.kinds.size()], fmt::format("door{}", door),
                           100 * request.seed + door);
        configuration += doors.back().configuration();
    }
    Rig rig;
    rig.configure(configuration);
    rig.start();
    for (RealDoor& door : doors) {
        door.connect(rig.address());
    }

    std::vector<std::future<void>> lanes;
    for (RealDoor& door : doors) {
        lanes.push_back(std::async(std::launch::async, [&, first = static_cast<std::uint32_t>(lanes.size())] {
            for (std::uint32_t index = first; index < request.count; index += count) {
                results.add(door.play(Scenario::draw(request.seed, index)));
            }
        }));
    }
    std::ranges::for_each(lanes, &std::future<void>::get);
}

bool run_campaign(const Request& request) {
    Results results(request.trace);
    if (request.in_model) {
        for (std::uint32_t index = 0; index < request.count; ++index) {
            results.add(play_in_model(Scenario::draw(request.seed, index)));
        }
    } else {
        play_at_real_doors(request, results);
    }
    return results.print(request);
}

}  // namespace
}  // namespace rfidd::test::passages

int main(int argc, char** argv) {
    using namespace rfidd::test;
    try {
        const passages::Request request = passages::parse_request(Strings(argv + 1, argv + argc));
        if (request.help) {
            fmt::print("{}", passages::usage);
            return 0;
        }
        return passages::run_campaign(request) ? 0 : 1;
    } catch (const std::exception& error) {
        fmt::print(stderr, "rfidpassages: {}\n", error.what());
        return 2;
    }
}
