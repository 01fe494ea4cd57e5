// A station works alike on every family, and on readers of two.

#include "tests/system/families.h"
#include "tests/system/station_test.h"

namespace rfidd::test {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::UnorderedElementsAre;

/// Two inputs and two outputs of a family, and how its simulator shows an output.
struct Pins {
    Strings inputs;
    Strings outputs;
    bool (*is_high)(Simulator& simulator, const std::string& output);
    std::string settings;  ///< That make them so.
};

bool is_high_among_outputs(Simulator& simulator, const std::string& pin) {
    return simulator.status("outputs").at(pin.back() - '1') == '1';
}

/// A family that is not here gets a NUR beside it for its pins.
const std::map<std::string, Pins> pins_of_families{
    {"nur", {{"gpio1", "gpio2"}, {"gpio3", "gpio4"}, is_high_among_outputs}},
    {"mercury",
     {{"gpio1", "gpio2"},
      {"gpio3", "gpio4"},
      is_high_among_outputs,
      ", mercury.gpio3-mode = 'output', mercury.gpio4-mode = 'output'"}},
    {"iur",
     {{"in1", "in2"},
      {"out1", "relay1"},
      [](Simulator& iur, const std::string& pin) { return iur.status(pin) == "on"; }}},
    {"m100",
     {{"gpio1", "gpio2"},
      {"gpio3", "gpio4"},
      is_high_among_outputs,
      ", m100.gpio1-mode = 'input', m100.gpio2-mode = 'input', m100.gpio3-mode = 'output', m100.gpio4-mode = "
      "'output'"}},
};

/// What docs/stations.md asks of a door.
const std::string settings_for_direction =
    "indy.dwell-ms = 50\nex10.unique-by-antenna = true\niur.antenna1-persistence-ms = 5\niur.antenna2-persistence-ms = "
    "5";

/// One family, whose reader has both sides of the door, or one for each side.
std::vector<Strings> doors() {
    std::vector<Strings> all{{"indy", "iur"}};
    for (const Subject& subject : serial_subjects()) {
        all.emplace_back(subject.has_one_antenna ? 2 : 1, subject.family);
    }
    return all;
}

/// Outside is antenna 1 of the first reader, and inside is antenna 2 of the last, or its only one.
class StationOf : public StationTest, public ::testing::WithParamInterface<Strings> {
protected:
    void add_readers(const std::string& more = "", bool with_both_antennas = true) {
        const std::string settings = (with_both_antennas && !is_pair ? "antennas = [1, 2]" : "antennas = [1]") + more;
        const auto add_one = [&](const std::string& name, const std::string& family) {
            add_reader(name, family, "settings = { " + settings + (name == wired ? pins.settings : "") + " }");
        };
        add_one(outer, GetParam().front());
        if (inner != outer) {
            add_one(inner, GetParam().back());
        }
    }
    void add_readers_and_pins() {
        add_readers();
        if (!simulators.contains(wired)) {
            add_reader(wired, wired);
        }
    }
    void put_inside(const std::string& tag) { inside()(fmt::format("add {} antennas={}", tag, inner_antenna)); }

    Simulator& outside() { return simulators.at(outer); }
    Simulator& inside() { return simulators.at(inner); }
    Simulator& terminals() { return simulators.at(wired); }

    std::string input(int number) const { return fmt::format("'{}:{}'", wired, pins.inputs.at(number - 1)); }
    std::string output(int number) const { return fmt::format("'{}:{}'", wired, pins.outputs.at(number - 1)); }
    bool is_high(int number) { return pins.is_high(terminals(), pins.outputs.at(number - 1)); }
    void wait_for_output(int number, bool level) {
        eventually(fmt::format("{} to be {}", output(number), level), [&] { return is_high(number) == level; });
    }

    void put_a_tag_on_each_side() {
        outside()("add AAAA antennas=1 rssi=-45");
        put_inside("BBBB rssi=-55");
    }
    void wait_for_both_to_rest() {
        wait_for_silence(outside());
        wait_for_silence(inside());
    }

    /// Two readers of a family that has one antenna. Any other reader is called after its family.
    const bool is_pair = GetParam() == Strings(2, GetParam().front());
    const int inner_antenna = is_pair ? 1 : 2;
    const std::string outer = GetParam().front() + (is_pair ? "_outside" : "");
    const std::string inner = GetParam().back();
    const std::string wired = pins_of_families.contains(inner) ? inner : "nur";
    const Pins& pins = pins_of_families.at(wired);
    const std::string sides = fmt::format("outside = ['{}:1']\ninside = ['{}:{}']\n", outer, inner, inner_antenna);
};

TEST_P(StationOf, ReadsFromOnePinToAnotherAndRestsInBetween) {
    add_readers_and_pins();
    put_a_tag_on_each_side();
    arm(sides + fmt::format("start.pin = {}\nstop.pin = {}\noutputs = {{ reading = {}, found = {}, pulse-ms = 60000 }}",
                            input(1), input(2), output(1), output(2)));
    EXPECT_EQ(outside().count("reads-sent") + inside().count("reads-sent"), 0);
    EXPECT_FALSE(is_high(1) || is_high(2));

    for (const char* outline : {"1: pin to pin", "2: pin to pin"}) {
        pulse_input(terminals(), 1);
        EXPECT_EQ(state(), "reading");
        wait_for_output(1, true);
        hear({"AAAA", "BBBB"});
        pulse_input(terminals(), 1);  // It is not kept for later.
        pulse_input(terminals(), 2);

        const Report report = next_report();
        EXPECT_EQ(report.outline(), outline);
        EXPECT_EQ(report.reason(), "");
        ASSERT_THAT(report.epcs(), UnorderedElementsAre("AAAA", "BBBB"));
        EXPECT_EQ(report.tag("AAAA").at("reader"), outer);
        EXPECT_EQ(report.tag("BBBB").at("reader"), inner);
        EXPECT_EQ(report.tag("BBBB").at("antenna"), inner_antenna);
        EXPECT_NEAR(report.tag("BBBB").at("rssi").real(), -55, 1);
        EXPECT_THAT(column(report.tags, "direction"), ElementsAre("none", "none"));
        wait_for_output(1, false);
        wait_for_output(2, true);
        wait_for_both_to_rest();
        EXPECT_EQ(state(), "armed");
    }

    pulse_input(terminals(), 1);
    wait_for_output(1, true);
    EXPECT_EQ(rig.stop(), 0);
    EXPECT_EQ(next_report().outline(), "3: pin to shutdown");
    EXPECT_FALSE(is_high(1) || is_high(2));
    wait_for_both_to_rest();
    EXPECT_EQ(outside().count("overlaps") + inside().count("overlaps"), 0);
}

TEST_P(StationOf, EndsOnQuietWhetherOrNotATagIsStillRead) {
    add_readers_and_pins();
    arm(sides + fmt::format("stop.quiet-ms = 500\noutputs = {{ empty = {}, pulse-ms = 200 }}", output(1)));
    Report report = run_cycle();
    EXPECT_EQ(report.outline(), "1: trigger to quiet");
    EXPECT_THAT(report.tags, IsEmpty());
    EXPECT_GE(report.end() - report.start(), 500ms - rounding);
    terminals()("wait pulse-us>=100000");
    EXPECT_EQ(terminals().count(pins.outputs[0] + "-rises"), 1);
    wait_for_output(1, false);

    put_a_tag_on_each_side();
    eventually("a cycle with both tags", [&] { return (report = run_cycle()).tags.size() == 2; });
    EXPECT_EQ(report.cycle.at("stopped-by"), "quiet");
    EXPECT_GE(report.end() - report.tags.back().at("first-time").integer() * 1us, 500ms - rounding);
}

TEST_P(StationOf, StartsOnATagThatWasNotThere) {
    add_readers(", depart-after-ms = 60000");
    arm(sides + "start.tag = true\nstop.count = 1");
    outside()("add AAAA antennas=1");
    Report report = next_report();
    EXPECT_EQ(report.outline(), "1: tag to count");
    EXPECT_THAT(report.epcs(), ElementsAre("AAAA"));

    hear({"AAAA"});
    EXPECT_EQ(state(), "armed");
    put_inside("BBBB");
    report = next_report();
    EXPECT_EQ(report.outline(), "2: tag to count");
    EXPECT_THAT(report.epcs(), ElementsAre("BBBB"));
}

TEST_P(StationOf, TellsATagThatGoesInFromOneThatGoesOutAndOneOnAShelf) {
    add_readers_and_pins();
    arm(sides + "stop.pin = " + input(1) + "\n[defaults.settings]\n" + settings_for_direction);
    const auto on_both_sides = [&](const std::string& command) {
        if (inner != outer) {
            outside()(command);
        }
        return inside()(command)["epcs"];
    };
    if (is_pair) {
        outside()("door outside=1 inside=none");
        inside()("door outside=none inside=1");
    }
    on_both_sides("door noise-db=0 miss=0");
    const std::string shelved = on_both_sides("shelf at-cm=0");

    // If the machine stalls while they pass, "none" is the right answer.
    Strings directions{"none"};
    for (int tries = 0; tries < 3 && std::ranges::count(directions, "none") > 0; ++tries) {
        const auto cycle = begin_cycle();
        hear({shelved});
        const std::string going_in = on_both_sides("pass in ms=3000");
        const std::string going_out = on_both_sides("pass out ms=3000");
        on_both_sides("wait moving=0");
        pulse_input(terminals(), 1);
        const Report report = finish_cycle(cycle);
        directions = column({report.tag(going_in), report.tag(going_out)}, "direction");
        EXPECT_THAT(directions, ElementsAre(::testing::Ne("out"), ::testing::Ne("in")));
        EXPECT_EQ(report.tag(shelved).at("direction"), "none");
    }
    EXPECT_THAT(directions, ElementsAre("in", "out"));
}

TEST_P(StationOf, SharesItsReadersWithAnotherStationAndAClient) {
    add_readers();
    configure(station("door", fmt::format("antennas = ['{}:1']\nstop.count = 1", outer)) +
              station("shelf", fmt::format("antennas = ['{}:{}']\nstop.count = 2", inner, inner_antenna)));
    start();
    wait_for_state("armed");
    wait_for_state("armed", "shelf");
    const auto door = begin_cycle();
    const auto shelf = begin_cycle("shelf");
    put_inside("BBBB");
    hear({"BBBB"});
    outside()("add AAAA antennas=1");
    const Report first = finish_cycle(door);
    ASSERT_THAT(first.epcs(), ElementsAre("AAAA"));
    EXPECT_FALSE(first.tags[0].contains("direction"));

    hear({"BBBB"});
    client.call(reader_path(inner), "Inventory.Start", {no_options});
    put_inside("CCCC");
    EXPECT_THAT(finish_cycle(shelf).epcs(), ElementsAre("BBBB", "CCCC"));

    put_inside("DDDD");
    hear({"DDDD"});
    client.call(reader_path(inner), "Inventory.Stop");
    wait_for_both_to_rest();
}

TEST_P(StationOf, UsesAnAntennaThatTheSettingsLeaveOffOrSaysThatItCannot) {
    if (is_pair) {
        GTEST_SKIP() << "it has one antenna";
    }
    add_readers("", false);
    put_a_tag_on_each_side();
    configure(station("door", sides + "stop.count = 2"));
    start();
    client.wait_for(reader = reader_path(inner), "Reader.State", "ready");
    const bool can_choose = std::ranges::count(property("Reader.Capabilities").texts(), "choose-antenna") > 0;
    if (!can_choose) {
        EXPECT_THAT(wait_for_trouble(stations_file + ":4"), HasSubstr("antennas"));
        set({{"antennas", std::vector{1, 2}}});
    }
    wait_for_state("armed");
    const Report report = run_cycle();
    EXPECT_EQ(report.outline(), "1: trigger to count");
    EXPECT_THAT(report.epcs(), UnorderedElementsAre("AAAA", "BBBB"));
    if (can_choose) {
        EXPECT_THAT(settings().at("antennas").integers(), ElementsAre(1));
        EXPECT_THAT(column(scan(), "epc"), ::testing::Not(::testing::Contains("BBBB")));
    }
}

TEST_P(StationOf, IsDegradedWhileAReaderIsAwayAndRecoversByItself) {
    add_readers_and_pins();
    arm(sides + fmt::format("start.pin = {}\nstop.count = 2\noutputs.reading = {}", input(1), output(1)));
    pulse_input(terminals(), 1);
    outside()("add AAAA antennas=1");
    hear({"AAAA"});
    inside().unplug();
    wait_for_trouble(inner);

    // It joins the cycle that is still running.
    plug(inner, inner);
    wait_for_state("reading");
    wait_for_output(1, true);
    put_inside("BBBB");
    const Report report = next_report();
    EXPECT_EQ(report.outline(), "1: pin to count");
    EXPECT_THAT(report.reason(), HasSubstr(inner));
    EXPECT_THAT(report.epcs(), ElementsAre("AAAA", "BBBB"));
    EXPECT_EQ(client.property(path_of("door"), "Station.StateReason"), "");

    outside()("add CCCC antennas=1");
    pulse_input(terminals(), 1);
    EXPECT_EQ(next_report().reason(), "");
}

INSTANTIATE_TEST_SUITE_P(, StationOf, ::testing::ValuesIn(doors()), [](const auto& info) {
    return info.param.front() + (info.param.size() > 1 ? "_and_" + info.param.back() : "");
});

}  // namespace
}  // namespace rfidd::test
