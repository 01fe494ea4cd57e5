#pragma once

#include <deque>

#include <fmt/core.h>

#include "tests/support/system_test.h"
#include "tools/rig/subscription.h"

namespace rfidd::test {

struct Report {
    std::string station;
    Values cycle;
    Value::Rows tags;

    /// Such as "2: pin to quiet".
    std::string outline() const {
        return fmt::format("{}: {} to {}", cycle.at("number").integer(), cycle.at("started-by").text(),
                           cycle.at("stopped-by").text());
    }
    /// Empty if it is complete. On a busy machine a short cycle need not be: its reader may not have begun to read.
    std::string reason() const { return value_or(cycle, "reason", "").text(); }
    Strings epcs() const { return column(tags, "epc"); }
    const Values& tag(const std::string& epc) const {
        const Strings all = epcs();
        return tags.at(std::ranges::find(all, epc) - all.begin());
    }
    std::chrono::microseconds start() const { return std::chrono::microseconds(cycle.at("start").integer()); }
    std::chrono::microseconds end() const { return std::chrono::microseconds(cycle.at("end").integer()); }
};

/// Simulated readers from the configuration, and stations on them. Every test also checks that each report comes once
/// as a signal and once as an event, alike and numbered in order, and that none comes which the test did not expect.
class StationTest : public SystemTest {
protected:
    using Event = Subscription::Event;

    /// Times are reported by one clock and measured by another.
    static constexpr auto rounding = 5ms;

    void TearDown() override {
        if (events_ && !HasFailure()) {
            if (rig.is_started()) {
                EXPECT_EQ(rig.stop(), 0);
            }
            witness_.try_call(manager, "org.freedesktop.DBus.Peer.Ping");  // The bus refuses it after the last signal.
            while (!signals_.empty()) {
                const Report unread = next_report();
                EXPECT_THAT(unread.outline(), ::testing::ContainsRegex("period to|to shutdown")) << unread.station;
            }
            for (const Event& event : events_->rest()) {
                EXPECT_EQ(event.at("event"), "lost");
            }
        }
        SystemTest::TearDown();
    }

    /// Gives a reader its section and plugs it in.
    Simulator& add_reader(const std::string& name, const std::string& family, const std::string& keys = {}) {
        sections_[name] = fmt::format("[[reader]]\nname = '{}'\ndriver = '{}'\nport = '{}'\n{}\n", name, family,
                                      rig.path(name), keys);
        return plug(name, family);
    }
    Simulator& plug(const std::string& name, const std::string& family) {
        simulators.erase(name);
        const Strings options{"--no-pace", "--read-rate", "200", "--link", rig.path(name)};
        return simulators.try_emplace(name, family, options).first->second;
    }

    static std::string station(const std::string& name, const std::string& keys) {
        return fmt::format("[[station]]\nname = '{}'\n{}\n", name, keys);
    }
    /// The stations have a file of their own, whose first key after a name is on line 3.
    void configure(const std::string& stations) {
        std::string readers;
        for (const auto& [name, section] : sections_) {
            readers += section;
        }
        rig.configure(readers);
        write_file(stations_file, stations);
    }
    void start() {
        witness_.listen_to("Report");
        witness_.on_signal([this](const Message& signal) { signals_.push_back(signal); });
        rig.start();
        events_.emplace(client, Values{{"events", Strings{"report"}}, {"after", ""}});
    }
    /// Starts rfidd with one station, "door", and waits until that is armed.
    void arm(const std::string& keys) {
        configure(station("door", keys));
        start();
        wait_for_state("armed");
    }

    static std::string path_of(const std::string& name) { return "/org/rfidd1/station/" + name; }
    static std::string reader_path(const std::string& name) { return "/org/rfidd1/reader/" + name; }

    Value state(const std::string& name = "door") { return client.property(path_of(name), "Station.State"); }
    void wait_for_state(const std::string& wanted, const std::string& name = "door") {
        client.wait_for(path_of(name), "Station.State", wanted);
    }
    /// Waits until the station is degraded for a reason that has `text` in it, and gives the reason.
    std::string wait_for_trouble(const std::string& text, const std::string& name = "door") {
        std::string reason;
        client.wait_until("a reason with " + text, [&] {
            return (reason = client.property(path_of(name), "Station.StateReason").text()).contains(text);
        });
        EXPECT_EQ(state(name), "degraded");
        return reason;
    }

    /// Returns when the cycle has begun.
    Client::Pending begin_cycle(const std::string& name = "door") {
        Client::Pending reply = client.begin(path_of(name), "Station.Trigger", {no_options});
        state(name);
        return reply;
    }
    /// Waits for a Trigger's answer, which must be the next report.
    Report finish_cycle(const Client::Pending& pending) {
        const Message reply = client.finish(pending);
        if (!reply.ok()) {
            throw std::runtime_error("Trigger failed: " + reply.error_message);
        }
        Report report = next_report();
        EXPECT_EQ(reply.values(0), report.cycle);
        EXPECT_TRUE(reply.rows(1) == report.tags);
        return report;
    }
    Report run_cycle(const std::string& name = "door") { return finish_cycle(begin_cycle(name)); }

    Report next_report() {
        witness_.wait_until("a report", [this] { return !signals_.empty(); });
        const Message signal = std::move(signals_.front());
        signals_.pop_front();
        Report report{signal.path.substr(path_of("").size()), signal.values(0), signal.rows(1)};
        EXPECT_EQ(report.cycle.at("number"), ++numbers_[report.station]);
        EXPECT_EQ(report.cycle.at("complete"), report.reason().empty());
        if (std::ranges::count(Strings{"full", "away", "reload", "shutdown"}, report.cycle.at("stopped-by").text()) >
            0) {
            EXPECT_EQ(report.cycle.at("complete"), false) << report.outline();
        }

        Event expected = to_json(report.cycle);
        expected.update({{"event", "report"}, {"station", report.station}, {"time", expected.at("end")}});
        std::ranges::transform(report.tags, std::back_inserter(expected["tags"] = Event::array()), to_json);
        Event event = events_.value().wait_for("report");
        EXPECT_EQ(event.erase("cursor"), 1);
        EXPECT_EQ(event, expected);
        return report;
    }

    /// Sets an input, counting from 1, and waits until rfidd has seen it.
    void set_input(Simulator& simulator, int pin, bool level) {
        simulator(fmt::format("input {} {:d}", pin, level));
        client.wait_signal("PinChanged", [&](const Message& signal) {
            return signal.text().ends_with(std::to_string(pin)) && signal.arguments.at(1) == level;
        });
    }
    void pulse_input(Simulator& simulator, int pin) {
        set_input(simulator, pin, true);
        set_input(simulator, pin, false);
    }

    /// Waits until each of these tags is read anew.
    void hear(Strings epcs) {
        Subscription reads(client, {{"events", Strings{"read"}}});
        eventually("the tags to be read", [&] {
            for (int taken = 0; taken < 50 && !epcs.empty(); ++taken) {
                std::erase(epcs, reads.next().value("epc", ""));
            }
            return epcs.empty();
        });
    }

    static void wait_for_silence(Simulator& simulator) {
        simulator("wait inventory=off");
        simulator("wait rf=off");
    }

    const std::string stations_file = rig.path("conf.d/stations.toml");
    std::map<std::string, Simulator> simulators;

private:
    static Event to_json(const Values& values) {
        Event object = Event::object();
        for (const auto& entry : values) {
            const auto put = [&]<typename T>(const T& content) {
                if constexpr (!std::same_as<T, Value::Rows>) {
                    object[entry.first] = content;
                }
            };
            std::visit(put, entry.second.content());
        }
        return object;
    }

    std::map<std::string, std::string> sections_;
    Client witness_{rig.address(), false};
    std::deque<Message> signals_;
    std::optional<Subscription> events_;
    std::map<std::string, std::int64_t> numbers_;
};

}  // namespace rfidd::test
