#include "tests/system/sharing/watcher.h"

#include <algorithm>
#include <thread>

#include <fmt/ranges.h>

namespace rfidd::test::sharing {

Watcher::Watcher(Scene& scene, Simulator& simulator)
    : scene_(scene), simulator_(simulator), dice_(scene.seed, 0), client_(scene.bus_address, false) {
    client_.on_signal([this](const Message& signal) { hear(signal); });
    client_.listen_to("TagsArrived");
    client_.listen_to("TagsDeparted");
    client_.call(scene_.reader, "Inventory.Start", {Values()});
    client_.wait_until("the tags at rest", [this] { return present_.size() == scene_.antennas; });
}

void Watcher::send_visitor(unsigned antenna) {
    let_pass(dice_.between(0, 300) * 1ms, [] { return false; });
    const std::string epc = fmt::format("BBBB{:04X}", ++visitors_ & 0xFFFF);
    simulator_(fmt::format("add {} antennas={}", epc, antenna));
    const TimePoint start = Clock::now();
    std::set<std::string_view> jobs;
    let_pass(1s, [&] {
        std::ranges::for_each(scene_.jobs, [&](const auto& job) { jobs.emplace(job.load()); });
        return present_.contains(epc);
    });
    const Duration stay = Clock::now() - start;
    simulator_("remove " + epc);
    if (present_.contains(epc)) {
        scene_.score.count(fmt::format("arrivals on antenna {}", antenna));
        scene_.score.arrived_after(stay);
    } else {
        scene_.score.violated(fmt::format("a tag stayed on antenna {} for {} ms without arriving, beside: {}", antenna,
                                          stay / 1ms, fmt::join(jobs, ", ")));
    }
}

void Watcher::hear(const Message& signal) {
    for (const Values& tag : signal.rows(1)) {
        const std::string& epc = tag.at("epc").text();
        if (signal.member == "TagsArrived") {
            if (!present_.insert(epc).second) {
                scene_.score.violated(fmt::format("{} arrived while it was present", epc));
            }
        } else if (present_.erase(epc) == 0 || !epc.starts_with("BBBB")) {
            scene_.score.violated(fmt::format("{} departed, though it was at rest or not present", epc));
        }
    }
}

void Watcher::let_pass(Duration time, const std::function<bool()>& done) {
    constexpr Duration tick = 10ms;
    for (; time > 0ms && !done(); time -= tick) {
        std::this_thread::sleep_for(tick);
        simulator_("get baud");
        client_.property(manager, "Manager.Version");
    }
}

}  // namespace rfidd::test::sharing
