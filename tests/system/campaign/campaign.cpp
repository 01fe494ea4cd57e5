#include "tests/system/campaign/campaign.h"

#include <algorithm>
#include <atomic>
#include <latch>
#include <thread>

#include <fmt/core.h>

#include "tests/system/campaign/lane.h"

namespace rfidd::test {
namespace {

/// Shares out the kinds of fault, so that each is met however short the run.
std::vector<std::vector<const FaultKind*>> deal(const std::deque<Lane>& lanes) {
    std::vector<std::vector<const FaultKind*>> hands(lanes.size());
    std::size_t next = 0;
    for (const FaultKind& kind : fault_kinds()) {
        for (std::size_t tries = 0; tries < lanes.size(); ++tries) {
            if (const std::size_t lane = next++ % lanes.size(); kind.fits(lanes[lane].build())) {
                hands[lane].push_back(&kind);
                break;
            }
        }
    }
    return hands;
}

std::string section_for(const Lane& lane) {
    return fmt::format("[[reader]]\nport = \"{}\"\ninventory = true\nsettings = {{ power-dbm = {} }}\n", lane.port(),
                       Lane::power_dbm);
}

}  // namespace

std::string Campaign::run(Tally& tally) const {
    Rig rig(passes_every_reply);
    Switchboard board(rig.address());
    Lane bystander({&traits}, seed, 0, timed, board, tally);
    std::string configuration = section_for(bystander);
    std::deque<Lane> victims;
    for (std::uint32_t number = 1; number <= lanes; ++number) {
        const Build build{&traits, traits.has_tcp && number % 3 == 2,
                          traits.name == std::string_view("iur") && number % 4 == 1};
        configuration += section_for(victims.emplace_back(build, seed, number, timed, board, tally));
    }
    rig.configure(configuration);
    rig.start();

    std::latch all_reading(lanes + 1);
    std::atomic<std::size_t> running = lanes + 1;
    std::vector<std::jthread> threads;
    const auto launch = [&](Lane& lane, std::function<void()> work) {
        threads.emplace_back([&, work = std::move(work)] {
            const auto guarded = [&](const std::function<void()>& step) {
                try {
                    step();
                    return true;
                } catch (const std::exception& error) {
                    lane.violated(Invariant::Recovery, error.what());
                    return false;
                }
            };
            const bool started = guarded([&] { lane.start(); });
            all_reading.arrive_and_wait();
            guarded(started ? work : [] {});
            --running;
        });
    };
    launch(bystander, [&] { bystander.stand_by([&] { return running == 1; }); });
    const auto hands = deal(victims);
    for (std::size_t i = 0; i < victims.size(); ++i) {
        launch(victims[i], [&, i] {
            for (const FaultKind* kind : hands[i]) {
                victims[i].suffer(*kind);
            }
            while (tally.faults() < faults) {
                victims[i].suffer_any();
            }
        });
    }
    while (running > 0) {
        board.pump();
    }

    if (const std::size_t strays = board.stray_replies(); strays > 0) {
        tally.violated(Invariant::OneAnswer, fmt::format("{} replies were second ones", strays));
    }
    if (const int status = rig.stop(); status != 0) {
        tally.violated(Invariant::Bystanders, fmt::format("rfidd ended with status {}", status));
    }
    return rig.log();
}

}  // namespace rfidd::test
