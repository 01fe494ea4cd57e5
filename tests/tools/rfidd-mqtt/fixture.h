#pragma once

#include <fmt/core.h>

#include "tests/support/system_test.h"
#include "tools/rig/broker.h"
#include "tools/rig/mqtt_listener.h"
#include "tools/rig/subscription.h"

namespace rfidd::test {

/// Writes NAME.pem, a certificate for 127.0.0.1 that vouches for itself, and NAME.key.
inline void make_certificate(const std::string& name) {
    const Outcome outcome = run({"openssl", "req", "-x509", "-newkey", "ed25519", "-noenc", "-subj",
                                 "/CN=" + name.substr(name.rfind('/') + 1), "-addext", "subjectAltName=IP:127.0.0.1",
                                 "-out", name + ".pem", "-keyout", name + ".key"});
    if (outcome.status != 0) {
        throw std::runtime_error("cannot make a certificate: " + outcome.errors);
    }
}

/// The real bridge beside a real rfidd, which has one reader, `door`, once the test asks for it.
class Bridge : public SystemTest {
protected:
    void TearDown() override {
        if (bridge) {
            stop_bridge();
        }
        SystemTest::TearDown();
        if (HasFailure()) {
            std::cerr << "rfidd-mqtt said:\n" << said;
        }
    }

    void start_door(const std::string& more_configuration = {}) {
        simulator.emplace("nur", Strings{"--read-rate", "2000"});
        rig.configure(
            fmt::format("{}\n[[reader]]\nname = 'door'\nport = '{}'\ndriver = 'nur'\ninventory = true\n"
                        "settings.depart-after-ms = 3600000\n",
                        more_configuration, simulator->port()));
        rig.start();
    }

    /// Puts tags in the field, and gives the lines of their arrivals once the history has them.
    Strings let_arrive(std::size_t count) {
        client.wait_for_readers(1);
        Subscription arrivals(client, {{"events", "arrived"}, {"after", last_cursor}});
        (*simulator)(fmt::format("generate {}", count));
        Strings lines;
        while (lines.size() < count) {
            lines.push_back(arrivals.next_line().value());
        }
        last_cursor = cursor_of(lines.back());
        return lines;
    }

    Strings bridge_command() const {
        return {program("rfidd-mqtt"), "--session",   "--verbose",       "--config",
                rig.path("mqtt.toml"), "--state-dir", rig.path("bridge")};
    }

    void start_bridge(const std::string& url, const std::string& more = "events = ['arrived']",
                      const Strings& environment = {}) {
        write_file(rig.path("mqtt.toml"), fmt::format("broker = '{}'\ntopic = 'site/a'\n{}\n", url, more));
        bridge.emplace(bridge_command(), Process::Options{rig.environment() + environment});
    }

    void stop_bridge() {
        bridge->signal(SIGTERM);
        EXPECT_EQ(bridge->wait(), 0);
        said += bridge->errors();
        bridge.reset();
    }

    static std::string cursor_of(const std::string& line) { return nlohmann::json::parse(line).at("cursor"); }
    std::string cursor_file() const { return rig.path("bridge/cursor.toml"); }
    bool has_saved(const std::string& line) const {
        return read_file(cursor_file()).contains('"' + cursor_of(line) + '"');
    }

    static Strings payloads(MqttListener& listener, std::size_t count) {
        Strings lines;
        while (lines.size() < count) {
            lines.push_back(listener.next().payload);
        }
        return lines;
    }

    std::optional<Simulator> simulator;
    std::string last_cursor;
    std::optional<Process> bridge;
    std::string said;  ///< By the bridges that have been stopped.
};

inline const std::string door_arrivals = "site/a/door/arrived";

}  // namespace rfidd::test
