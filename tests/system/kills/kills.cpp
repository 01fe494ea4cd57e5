#include "tests/system/kills/kills.h"

#include <algorithm>
#include <array>
#include <list>
#include <ranges>
#include <utility>

#include <fmt/core.h>

#include "tests/system/kills/traffic.h"
#include "tests/system/kills/wire.h"
#include "tools/rig/mqtt_listener.h"
#include "tools/rig/subscription.h"

namespace rfidd::test::kills {
namespace {

enum class Victim { Daemon, Bridge, Broker, Subscriber };
constexpr std::array victims{Victim::Daemon, Victim::Bridge, Victim::Broker, Victim::Subscriber};

/// A line that its writer did not live to end is dropped.
Strings whole_lines(std::string_view text) {
    Strings lines;
    for (std::size_t end = 0; (end = text.find('\n')) != std::string_view::npos; text.remove_prefix(end + 1)) {
        lines.emplace_back(text.substr(0, end));
    }
    return lines;
}

/// When the last tag among these events arrived, or 0.
Time last_arrival(const Strings& events) {
    for (const std::string& line : events | std::views::reverse) {
        if (const auto event = nlohmann::json::parse(line); event.at("event") == "arrived") {
            return event.at("time");
        }
    }
    return 0;
}

class Scene {
public:
    explicit Scene(std::uint32_t seed) : dice_(seed, 0) {
        // With the listener's session on disk, each later broker keeps messages for it from its first moment.
        broker_.stop();
        std::string readers;
        for (std::uint32_t number = 1; const char* family : {"nur", "iur"}) {
            const Traffic& traffic = traffic_.emplace_back(family, Dice(seed, number), number << 28U);
            readers += fmt::format("[[reader]]\nname = '{0}'\ndriver = '{0}'\nport = 'tcp://127.0.0.1:{1}'\n", family,
                                   traffic.tap().port());
            ++number;
        }
        rig_.configure(
            "[history]\nstore = true\nmax-events = 10000000\n"
            "[defaults]\ninventory = true\nsettings = { depart-after-ms = 500 }\n" +
            readers);
        write_file(rig_.path("mqtt.toml"),
                   fmt::format("broker = 'mqtt://127.0.0.1:{}'\ntopic = 'kills'\n", broker_tap_.port()));
    }

    Evidence run(std::uint32_t kills) {
        std::vector<Victim> order;
        for (std::uint32_t count = 0; count < kills; ++count) {
            order.push_back(victims.at(count % victims.size()));
            std::swap(order.back(), order[dice_.between(0, count)]);
        }
        await_fresh_arrivals();
        for (const Victim victim : order) {
            // However slow the machine, some kills strike while all is running. The others also strike start-ups.
            if (dice_.one_in(5)) {
                await_fresh_arrivals();
            }
            const TimePoint due = Clock::now() + draw_ms(dice_.one_in(4) ? 600 : 100);
            await("the victim to be back", [&] { return Clock::now() >= due && process_of(victim) != nullptr; });
            kill(victim);
        }
        return finish();
    }

private:
    Duration draw_ms(unsigned most) { return dice_.between(0, most) * 1ms; }

    Process* process_of(Victim victim) {
        if (victim == Victim::Broker) {
            return broker_.is_started() ? &broker_.process() : nullptr;
        }
        return processes_.contains(victim) ? &processes_.at(victim) : nullptr;
    }

    void start(Victim victim) {
        const auto launch = [&](const Strings& command) {
            processes_.try_emplace(victim, command, Process::Options{rig_.environment()});
        };
        switch (victim) {
        case Victim::Daemon:
            return launch({program("rfidd"), "--session", "--probe", "none", "--config", rig_.path("rfidd.toml"),
                           "--state-dir", rig_.path("state")});
        case Victim::Bridge:
            return launch({program("rfidd-mqtt"), "--session", "--config", rig_.path("mqtt.toml"), "--state-dir",
                           rig_.path("bridge")});
        case Victim::Broker:
            return broker_.start();
        case Victim::Subscriber:
            evidence_.subscriber = std::move(evidence_.subscriber) + printed();
            write_file(rig_.path("printed"), "");
            return launch({"sh", "-c", R"(exec "$@" >"$0")", rig_.path("printed"), program("rfidctl"), "--session",
                           "--json", "events", "--cursor-file", rig_.path("cursor")});
        }
    }

    void kill(Victim victim) {
        Process& process = *process_of(victim);
        // Work piles up before a program that hangs, so that more is under way when it dies.
        if (dice_.one_in(3)) {
            process.signal(SIGSTOP);
            std::this_thread::sleep_for(draw_ms(100));
        }
        process.signal(SIGKILL);
        bury(victim);
        due_[victim] = Clock::now() + draw_ms(200);
        if (victim == Victim::Daemon) {
            evidence_.daemon_deaths.push_back(time_now());
        }
    }

    void bury(Victim victim) {
        Process& process = *process_of(victim);
        const int status = process.wait();
        // rfidctl waits for rfidd only once it has subscribed.
        const bool came_too_early = victim == Victim::Subscriber && process.errors().contains("NoDaemon");
        if (status != 128 + SIGKILL && !came_too_early) {
            throw std::runtime_error(fmt::format("a program ended with status {}: {}", status, process.errors()));
        }
        if (victim == Victim::Broker) {
            broker_.crash();
        } else {
            processes_.erase(victim);
        }
    }

    /// Meanwhile it does a service manager's job.
    void await(const std::string& what, const std::function<bool()>& done) {
        eventually(what, [&] {
            for (const Victim victim : victims) {
                if (Process* process = process_of(victim); process != nullptr && !process->is_running()) {
                    bury(victim);
                    due_[victim] = Clock::now() + 100ms;
                } else if (process == nullptr && Clock::now() >= due_[victim]) {
                    start(victim);
                }
            }
            for (MqttListener::Message& message : listener_.take()) {
                evidence_.listener.push_back(std::move(message.payload));
            }
            return done();
        });
    }

    /// By the subscriber's latest run.
    Strings printed() const { return whole_lines(read_file(rig_.path("printed"))); }

    void await_fresh_arrivals() {
        const Time now = time_now();
        await("an arrival at the broker's listener", [&] { return last_arrival(evidence_.listener) > now; });
        await("an arrival at the subscriber", [&] { return last_arrival(printed()) > now; });
    }

    Strings replay() const {
        Client client(rig_.address(), false);
        Subscription subscription(client, {{"after", ""}, {"follow", false}});
        Strings lines;
        while (std::optional<std::string> line = subscription.next_line()) {
            lines.push_back(*std::move(line));
        }
        return lines;
    }

    Evidence finish() {
        await_fresh_arrivals();
        for (Traffic& traffic : traffic_) {
            const std::string epc = traffic.finish();
            await("the last tag", [&] {
                return std::ranges::any_of(printed(), [&](const std::string& line) { return line.contains(epc); });
            });
            evidence_.reports[traffic.reader()] = tag_reports(traffic.tap().recordings());
        }
        // The replay comes last, so it must have all that the others have.
        Strings last_printed;
        await("the end of the history to reach everyone", [&] {
            last_printed = printed();
            evidence_.acknowledged = acknowledged_payloads(broker_tap_.recordings());
            evidence_.history = replay();
            return std::ranges::all_of(
                std::array{&last_printed, &evidence_.acknowledged, &evidence_.listener},
                [&](const Strings* lines) { return std::ranges::count(*lines, evidence_.history.back()) > 0; });
        });
        evidence_.subscriber = std::move(evidence_.subscriber) + last_printed;
        return std::move(evidence_);
    }

    Dice dice_;
    Rig rig_;
    Broker broker_;
    Tap broker_tap_{broker_.port()};
    MqttListener listener_{broker_.port(), "kills/+/+"};
    std::list<Traffic> traffic_;
    std::map<Victim, Process> processes_;
    std::map<Victim, TimePoint> due_;  ///< To be started again.
    Evidence evidence_;
};

}  // namespace

Evidence run_kills(std::uint32_t seed, std::uint32_t kills) {
    return Scene(seed).run(kills);
}

}  // namespace rfidd::test::kills
