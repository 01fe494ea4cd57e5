// The how-to's two files and its subscriber, with a broker on loopback.

#include <fmt/core.h>

#include "tests/support/markdown.h"
#include "tests/support/system_test.h"
#include "tools/rig/broker.h"

namespace rfidd::test {
namespace {

using MqttHowTo = SystemTest;

TEST_F(MqttHowTo, AnArrivalReachesTheSubscriber) {
    const std::string page = read_file(RFIDD_SOURCE "/docs/howto/mqtt.md");
    const std::string files = code_under(page, "Set it up", "toml");
    const std::size_t second_file = files.find("broker =");
    const Broker broker;
    rig.configure(files.substr(0, second_file));
    write_file(rig.path("mqtt.toml"), replaced(files.substr(second_file), "mqtt://broker.example:1883", broker.url()));
    Simulator simulator("nur", {"--no-pace", "--read-rate", "40"});
    add(simulator.port(), {{"name", "door1"}});
    const Process bridge(
        {program("rfidd-mqtt"), "--session", "--config", rig.path("mqtt.toml"), "--state-dir", rig.path("")},
        {rig.environment()});

    const std::string commands = code_under(page, "Set it up", "sh");
    const std::string listen = replaced(commands.substr(commands.find("mosquitto_sub")), "-h broker.example",
                                        fmt::format("-h 127.0.0.1 -p {}", broker.port()));
    Process subscriber({"sh", "-c", "exec " + listen});
    const Strings shown = code_blocks(page, "text").at(0);
    EXPECT_EQ(subscriber.read_line(), shown.at(0));
    simulator("add 3074257BF7194E4000001A85");
    EXPECT_THAT(subscriber.read_line(), ::testing::StartsWith(shown.at(1).substr(0, shown.at(1).find("..."))));
}

}  // namespace
}  // namespace rfidd::test
