#include "tests/system/crowd/crowd.h"

#include <atomic>
#include <csignal>
#include <thread>

#include <fmt/core.h>

#include "tests/system/crowd/lane.h"

namespace rfidd::test::crowd {

std::string Crowd::run(Score& score) const {
    const Rig rig(std::string(Rig::open_policy) + R"(<limit name="max_connections_per_user">2000</limit>
                                                     <limit name="max_incomplete_connections">2000</limit>)");
    Process rfidd(
        {daemon, "--session", "--probe", "none", "--config", rig.path("rfidd.toml"), "--state-dir", rig.path("state")},
        {rig.environment()});
    eventually("rfidd to start", [&] { return rfidd.errors().contains(" is ready") || !rfidd.is_running(); });
    if (!rfidd.is_running()) {
        throw std::runtime_error(fmt::format("{} did not start: {}", daemon, rfidd.errors()));
    }

    std::atomic<std::uint32_t> taken = 0;
    const auto work = [&](std::uint32_t number) {
        std::uint32_t index = 0;
        try {
            Lane lane(*this, number, rig.address(), score);
            while ((index = taken++) < fields()) {
                lane.play(first_field + index);
            }
        } catch (const std::exception& error) {
            score.broke(fmt::format("seed {}, lane {}, field {}: {}", seed, number, first_field + index, error.what()));
            taken = fields();
        }
    };
    std::vector<std::jthread> threads;
    for (std::uint32_t number = 1; number <= std::min(lanes, fields()); ++number) {
        threads.emplace_back(work, number);
    }
    threads.clear();

    rfidd.signal(SIGTERM);
    if (const int status = rfidd.wait(); status != 0) {
        score.broke(fmt::format("rfidd ended with status {}", status));
    }
    return rfidd.errors();
}

}  // namespace rfidd::test::crowd
