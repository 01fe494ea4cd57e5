// A mistake in a [[station]] is given with its file and line.

#include "tests/system/station_test.h"

namespace rfidd::test {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;

class StationMistake : public StationTest {
protected:
    Outcome run_rfidd(const Strings& options) {
        return run(Strings{program("rfidd"), "--config", rig.path("rfidd.toml")} + options, {rig.environment()});
    }
};

TEST_F(StationMistake, IsFoundWithNoReader) {
    rig.configure(
        "[[reader]]\nname = 'left'\nserial = '1'\ndriver = 'iur'\n"
        "[[reader]]\nname = 'bare'\nserial = '2'\ndriver = 'indy'\n");
    write_file(rig.path("conf.d/the-last.toml"), "[[reader]]\nname = 'any'\nserial = '3'\n");
    const auto check = [&](const std::string& stations) {
        write_file(stations_file, stations);
        return run_rfidd({"--check-config"});
    };
    const auto door = [](const std::string& keys) { return station("door", keys); };
    const std::string right = door("antennas = ['left']\nstop.after-ms = 1");
    EXPECT_EQ(check(right + "start.pin = 'any:gpio1'\noutputs.found = 'any:relay1'").errors, "");

    struct Case {
        std::string text;
        int line;
        std::string cause;
    };
    const std::vector<Case> cases{
        {door("stop.count = 1\nantennas = ['lift']"), 4, "'lift'"},
        {door("stop.count = 1\nantennas = ['left:5']"), 4, "antenna"},
        {door("stop.count = 1\nantennas = ['bare:3']"), 4, "antenna"},
        {door("stop.count = 1\nantennas = ['left:one']"), 4, "one"},
        {door("stop.count = 1\noutside = ['left']\ninside = ['left:2']"), 5, "share an antenna"},
        {door("stop.count = 1\noutside = ['left:1']"), 1, "inside"},
        {door("stop.count = 1"), 1, "antennas"},
        {door("antennas = ['left']"), 1, "stop"},
        {door("antennas = ['left']\nstop = {}"), 4, "stop"},
        {right + "outside = ['left:1']\ninside = ['left:2']", 1, "antennas"},
        {right + "start.pin = 'lift:in1'", 5, "'lift'"},
        {right + "start.pin = 'in1'", 5, "'in1'"},
        {right + "start.pin = 'left:in3'", 5, "'in3'"},
        {right + "start.pin = 'left:gpio1'", 5, "'gpio1'"},
        {right + "start.pin = 'any:in9'", 5, "'in9'"},
        {right + "stop.pin = 'bare:in1'", 5, "no indy reader has an input 'in1'"},
        {right + "stop.pin = 'left:out1'", 5, "out1"},
        {right + "outputs.found = 'left:in1'", 5, "in1"},
        {right + "start.level = false", 5, "needs a 'pin'"},
        {right + "start.pin = 'any:gpio1'\noutputs.found = 'any:gpio1'", 6, "both an input and an output"},
        {right + "outputs = { reading = 'left:out1', empty = 'left:out1' }", 5, "'reading'"},
        {door("stop.count = 1\nantennas = []"), 4, "at least one"},
        {right + "start.every-ms = 0", 5, "every-ms"},
        {right + "stop.quite-ms = 5", 5, "did you mean 'quiet-ms'"},
        {right + "epc-prefix = 'XY'", 5, "hex digit"},
        {right + right, 6, "'door'"},
        {station("dock 1", "antennas = ['left']\nstop.count = 1"), 2, "'dock 1'"},
        {"[[station]]\nantennas = ['left']\nstop.count = 1", 1, "name"},
    };
    for (const auto& [text, line, cause] : cases) {
        const Outcome outcome = check(text);
        EXPECT_EQ(outcome.status, 1) << text;
        EXPECT_THAT(outcome.errors, AllOf(HasSubstr(fmt::format("{}:{}: ", stations_file, line)), HasSubstr(cause)))
            << text;
    }
}

TEST_F(StationMistake, KeepsRfiddFromStartingButLeavesARunningCycleAlone) {
    Simulator& left = add_reader("left", "nur");
    const std::string wrong = station("door", "antennas = ['lift']\nstop.count = 1");
    configure(wrong);
    const Outcome refused = run_rfidd({"--session", "--probe", "none", "--state-dir", rig.path("state")});
    EXPECT_EQ(refused.status, 1);
    EXPECT_THAT(refused.errors, HasSubstr(stations_file + ":3: "));

    arm("antennas = ['left']\nstop.count = 1");
    const auto cycle = begin_cycle();
    configure(wrong);
    rig.reload();
    EXPECT_THAT(rig.log(), HasSubstr(stations_file + ":3: "));
    left("add AAAA");
    EXPECT_EQ(finish_cycle(cycle).outline(), "1: trigger to count");
}

TEST_F(StationMistake, ThatOnlyTheReaderCanShowDegradesTheStationUntilItIsMended) {
    add_reader("left", "nur");
    const Simulator stick("nur", {"--no-pace", "--set", "module=STIX"});
    const std::string stop = "stop.count = 1\n";
    configure(station("door", stop + "antennas = ['left']\nstart.pin = 'left:gpio3'") +
              station("lamp", stop + "antennas = ['left']\noutputs.found = 'left:gpio1'") +
              station("no_pin", stop + "antennas = ['left']\nstart.pin = 'stick:gpio1'") +
              station("no_antenna", stop + "antennas = ['stick:2']") +
              fmt::format("[[reader]]\nname = 'stick'\ndriver = 'nur'\nport = '{}'", stick.port()));
    start();
    EXPECT_THAT(wait_for_trouble(stations_file + ":5: "), HasSubstr("gpio3"));
    EXPECT_THAT(wait_for_trouble(stations_file + ":10: ", "lamp"), HasSubstr("gpio1"));
    EXPECT_THAT(wait_for_trouble(stations_file + ":15: ", "no_pin"), HasSubstr("stick"));
    EXPECT_THAT(wait_for_trouble(stations_file + ":19: ", "no_antenna"), HasSubstr("antenna"));

    reader = reader_path("left");
    set({{"nur.gpio3-mode", "input"}, {"nur.gpio1-mode", "output"}});
    wait_for_state("armed", "lamp");
    wait_for_state("armed");
    set_input(simulators.at("left"), 3, true);
    EXPECT_EQ(state(), "reading");
}

}  // namespace
}  // namespace rfidd::test
