#include "tests/system/sharing/stress.h"

#include <algorithm>
#include <thread>

#include <fmt/ranges.h>

#include "tests/system/sharing/watcher.h"
#include "tests/system/sharing/worker.h"

namespace rfidd::test::sharing {
namespace {

class Run {
public:
    Run(const Stress& stress, Score& score)
        : stress_(stress),
          simulator_(stress.family, {"--seed", std::to_string(stress.seed)}),
          scene_{.score = score, .seed = stress.seed, .bus_address = rig_.address()} {
        scene_.antennas = stress.family == "m100" ? 1 : stress.family == "indy" ? 2 : 4;
        scene_.chooses_antennas = stress.family != "ex10" && scene_.antennas > 1;
        scene_.outputs = stress.family == "nur"   ? Strings{"gpio3", "gpio4"}
                         : stress.family == "iur" ? Strings{"out1", "out2"}
                                                  : Strings();
        for (unsigned antenna = 1; antenna <= scene_.antennas; ++antenna) {
            simulator_(fmt::format("add {} antennas={} user={}{}", Scene::resting_epc(antenna), antenna,
                                   Scene::fixed_data(), std::string(std::size_t{4} * Scene::workers, '0')));
        }
        configure(25);
        rig_.start();
        client_.wait_for(scene_.reader, "Reader.State", "ready");
    }
    Run(const Run&) = delete;
    Run& operator=(const Run&) = delete;
    ~Run() { scene_.stopping = true; }

    std::string play() {
        guarded([this] { mix_and_stop(); });
        return rig_.log();
    }

private:
    void mix_and_stop() {
        Watcher watcher(scene_, simulator_);
        for (unsigned number = 0; number < Scene::workers; ++number) {
            workers_.emplace_back([this, number] { guarded([&] { Worker(scene_, number).run(); }); });
        }
        {
            const std::jthread reloader(
                [this](const std::stop_token& stop) { guarded([&] { keep_reloading(stop); }); });
            const TimePoint end = Clock::now() + stress_.length;
            while (Clock::now() < end || (!has_done_everything() && scene_.score.violations().empty())) {
                scene_.overtime = Clock::now() >= end;
                if (Clock::now() > end + 3 * patience) {
                    scene_.score.violated("some job was never done");
                }
                for (unsigned antenna = 1; antenna <= scene_.antennas; ++antenna) {
                    watcher.send_visitor(antenna);
                }
            }
        }
        stop();
    }

    void configure(unsigned power) {
        std::vector<unsigned> antennas(scene_.antennas);
        std::ranges::generate(antennas, [last = 0U]() mutable { return ++last; });
        rig_.configure(
            fmt::format("[[reader]]\nname = 'shared'\nport = '{}'\ndriver = '{}'\n"
                        "settings = {{ antennas = [{}], power-dbm = {}, depart-after-ms = 1000 }}",
                        simulator_.port(), stress_.family, fmt::join(antennas, ", "), power));
    }

    void guarded(const std::function<void()>& work) {
        try {
            work();
        } catch (const std::exception& error) {
            scene_.score.violated(error.what());
        }
    }

    void keep_reloading(const std::stop_token& stop) {
        Dice dice(scene_.seed, Scene::workers + 1);
        while (!stop.stop_requested()) {
            configure(dice.between(20, 26));
            rig_.reload();
            scene_.score.count("reloads");
            std::this_thread::sleep_for(dice.between(200, 1500) * 1ms);
        }
    }

    bool has_done_everything() const {
        return std::ranges::all_of(Worker::job_names(scene_),
                                   [&](std::string_view job) { return scene_.score.times(job) > 0; });
    }

    bool has_an_output_on() {
        if (stress_.family == "nur") {
            return simulator_.status("outputs") != "0000";
        }
        return std::ranges::any_of(scene_.outputs,
                                   [&](const std::string& pin) { return simulator_.status(pin) != "off"; });
    }

    void stop() {
        if (!scene_.outputs.empty()) {
            const Client::Arguments pulse{scene_.outputs.back(), true, Values{{"duration-ms", 60'000}}};
            eventually("the last pulse", [&] { return client_.try_call(scene_.reader, "Gpio.SetPin", pulse).ok(); });
        }
        scene_.stopping = true;
        if (const int status = rig_.stop(); status != 0) {
            scene_.score.violated(fmt::format("rfidd ended with status {}", status));
        }
        if (simulator_.status("rf") != "off") {
            scene_.score.violated("the RF is on after the stop");
        }
        if (has_an_output_on()) {
            scene_.score.violated("an output is on after the stop");
        }
    }

    const Stress& stress_;
    Simulator simulator_;
    Rig rig_;
    Client client_{rig_.address(), false};
    Scene scene_;
    std::vector<std::jthread> workers_;
};

}  // namespace

std::string Stress::run(Score& score) const {
    return Run(*this, score).play();
}

}  // namespace rfidd::test::sharing
