// What a station does whatever its readers are: how cycles start and end, and what is in a report.

#include "tests/system/station_test.h"

namespace rfidd::test {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::UnorderedElementsAre;

std::chrono::microseconds since_the_epoch() {
    return std::chrono::floor<std::chrono::microseconds>(std::chrono::system_clock::now().time_since_epoch());
}

/// The keys of `values`, each with its D-Bus type.
Strings typed_keys(const Values& values) {
    Strings keys;
    for (const auto& [key, value] : values) {
        keys.push_back(key + " " + (value.is_text() ? 's' : value.code()));
    }
    return keys;
}

class StationCycle : public StationTest {
protected:
    const std::string on_left = "antennas = ['left']\n";
    Simulator& left = add_reader("left", "nur", "settings = { antennas = [1, 2], depart-after-ms = 200 }");
};

TEST_F(StationCycle, TheObjectDescribesTheStationAndAnnouncesItsState) {
    configure(station("door", "outside = ['left:1']\ninside = ['left:2', 'left:3']\nstop.count = 1") +
              station("belt", on_left + "stop.count = 1"));
    start();
    wait_for_state("armed");
    const Values objects = client.call(manager, "org.freedesktop.DBus.ObjectManager.GetManagedObjects").values();
    const auto only_row = [](const Value& value) { return std::get<Value::Rows>(value.content()).at(0); };
    EXPECT_EQ(only_row(only_row(objects.at(path_of("door"))).at("org.rfidd1.Station")),
              (Values{{"Name", "door"},
                      {"State", "armed"},
                      {"StateReason", ""},
                      {"Antennas", Strings{"left:1", "left:2", "left:3"}},
                      {"Outside", Strings{"left:1"}},
                      {"Inside", Strings{"left:2", "left:3"}}}));
    EXPECT_THAT(client.property(path_of("belt"), "Station.Antennas").texts(), ElementsAre("left"));
    EXPECT_THAT(client.property(path_of("belt"), "Station.Outside").texts(), IsEmpty());
    EXPECT_THAT(client.try_call(path_of("door"), "Station.Trigger", {Values{{"after-ms", 1}}}),
                FailsWith("InvalidArgument", "after-ms"));

    left("add AAAA");
    run_cycle();
    for (const char* wanted : {"reading", "armed"}) {
        client.wait_signal("PropertiesChanged", [&](const Message& signal) {
            return signal.path == path_of("door") && value_or(signal.values(1), "State", "") == wanted;
        });
    }
}

TEST_F(StationCycle, ATagHasItsStrongestReadAndItsTimesAndComesInTheOrderOfHearing) {
    arm(on_left + "stop.count = 3");
    const auto before = since_the_epoch();
    const auto cycle = begin_cycle();
    left("add CCCC name=near antennas=1 rssi=-60");
    hear({"CCCC"});
    left("add AAAA");
    hear({"AAAA"});
    Subscription reads(client, {{"events", Strings{"read"}}});
    left("move near antennas=2 rssi=-40");
    reads.wait_for("read", {{"epc", "CCCC"}, {"antenna", 2}});
    left("move near antennas=1 rssi=-70");
    reads.wait_for("read", {{"epc", "CCCC"}, {"rssi", -70}});
    left("add BBBB");

    const Report report = finish_cycle(cycle);
    EXPECT_EQ(report.outline(), "1: trigger to count");
    EXPECT_THAT(typed_keys(report.cycle),
                UnorderedElementsAre("number t", "start t", "end t", "started-by s", "stopped-by s", "complete b"));
    ASSERT_THAT(report.epcs(), ElementsAre("CCCC", "AAAA", "BBBB"));
    const Values& tag = report.tags[0];
    EXPECT_THAT(typed_keys(tag), ::testing::IsSupersetOf({"epc s", "reader s", "antenna q", "rssi d", "count u",
                                                          "time t", "first-time t", "last-time t"}));
    EXPECT_EQ(tag.at("antenna"), 2);
    EXPECT_EQ(tag.at("rssi"), -40.0);
    EXPECT_GE(tag.at("count").integer(), 3);
    const std::vector times{(before - rounding).count(),           report.start().count(),
                            tag.at("first-time").integer(),        tag.at("time").integer(),
                            tag.at("last-time").integer(),         report.end().count(),
                            (since_the_epoch() + rounding).count()};
    EXPECT_TRUE(std::ranges::is_sorted(times)) << ::testing::PrintToString(times);
}

TEST_F(StationCycle, TheFirstStopWinsAndFoundPulsesForHalfASecond) {
    left("add AAAA");
    arm(on_left + "stop = { after-ms = 300, quiet-ms = 60000, count = 2 }\noutputs.found = 'left:gpio3'");
    Report report;
    eventually("a cycle with the tag", [&] { return !(report = run_cycle()).tags.empty(); });
    EXPECT_THAT(report.outline(), ::testing::EndsWith("trigger to time"));
    EXPECT_GE(report.end() - report.start(), 300ms - rounding);
    left("wait pulse-us>=400000");
    left("wait outputs=0000");
}

TEST_F(StationCycle, FoundAndEmptyTellWhetherThereWasATag) {
    arm(on_left + "stop = { pin = 'left:gpio2', count = 1 }\n" +
        "outputs = { found = 'left:gpio3', empty = 'left:gpio4', pulse-ms = 60000 }");
    const auto cycle = begin_cycle();
    pulse_input(left, 2);
    EXPECT_THAT(finish_cycle(cycle).tags, IsEmpty());
    left("wait outputs=0001");
    left("add AAAA");
    run_cycle();
    left("wait gpio3-rises=1");
    EXPECT_EQ(left.count("gpio4-rises"), 1);
}

TEST_F(StationCycle, APulseWhoseReplyIsLostIsNotGivenAgain) {
    Simulator& right = add_reader("right", "nur");
    arm(on_left + "stop.after-ms = 500\noutputs = { found = 'right:gpio3', empty = 'right:gpio4', pulse-ms = 10 }");
    run_cycle();
    right("wait gpio4-rises=1");
    right("wait outputs=0000");
    const auto cycle = begin_cycle();
    right("fault lose skip=1");  // A ping goes first.
    finish_cycle(cycle);
    right("wait gpio4-rises>=2");
    left("add AAAA");
    eventually("a pulse for a tag", [&] {
        run_cycle();
        return right.count("gpio3-rises") > 0;
    });
    EXPECT_EQ(right.count("gpio4-rises"), 2);
}

TEST_F(StationCycle, APulseThatACrashHasLeftHighEndsAtTheNextStart) {
    arm(on_left + "stop.after-ms = 50\noutputs = { empty = 'left:gpio4', pulse-ms = 60000 }");
    run_cycle();
    left("wait outputs=0001");
    rig.crash();
    rig.start();
    left("wait outputs=0000");
}

TEST_F(StationCycle, AWholeReaderDoesNotIncludeAnAntennaThatOnlyAnotherStationSwitchesOn) {
    configure(station("door", on_left + "stop.count = 1") + station("belt", "antennas = ['left:3']\nstop.count = 2"));
    start();
    wait_for_state("armed", "belt");
    const auto door = begin_cycle();
    begin_cycle("belt");
    left("add CCCC antennas=3");
    hear({"CCCC"});
    left("add AAAA antennas=2");
    EXPECT_THAT(finish_cycle(door).epcs(), ElementsAre("AAAA"));
}

TEST_F(StationCycle, APeriodStartsAtOnceAndDropsATickThatComesDuringACycle) {
    configure(station("door", on_left + "start.every-ms = 3600000\nstop.after-ms = 50"));
    start();
    EXPECT_EQ(next_report().outline(), "1: period to time");

    configure(station("belt", on_left + "start.every-ms = 400\nstop.after-ms = 500"));
    const auto before = since_the_epoch();
    rig.reload();
    next_report();
    const Report second = next_report();
    EXPECT_EQ(second.outline(), "2: period to time");
    EXPECT_GE(second.start() - before, 800ms - rounding);
}

TEST_F(StationCycle, OnePinCanStartOnItsFallAndStopOnItsRise) {
    arm(on_left + "start = { pin = 'left:gpio1', level = false }\nstop.pin = 'left:gpio1'");
    set_input(left, 1, true);
    EXPECT_EQ(state(), "armed");
    set_input(left, 1, false);
    EXPECT_EQ(state(), "reading");
    set_input(left, 1, true);
    EXPECT_EQ(next_report().outline(), "1: pin to pin");
}

TEST_F(StationCycle, APinThatIsAlreadyAtItsLevelStartsNothing) {
    left("input 1 1");
    arm(on_left + "start.pin = 'left:gpio1'\nstop.after-ms = 50");
    EXPECT_EQ(run_cycle().outline(), "1: trigger to time");
    set_input(left, 1, false);
    set_input(left, 1, true);
    EXPECT_EQ(next_report().outline(), "2: pin to time");
    EXPECT_EQ(run_cycle().outline(), "3: trigger to time");
}

TEST_F(StationCycle, ADebouncedPinMustHoldItsLevel) {
    arm(on_left + "start.pin = 'left:gpio1'\nstop.after-ms = 100\ndebounce-ms = 1500");
    left("input 1 1");
    set_input(left, 1, false);
    EXPECT_EQ(run_cycle().outline(), "1: trigger to time");
    const auto before = since_the_epoch();
    left("input 1 1");
    const Report report = next_report();
    EXPECT_EQ(report.outline(), "2: pin to time");
    EXPECT_GE(report.start() - before, 1500ms - rounding);
}

TEST_F(StationCycle, TriggerJoinsTheRunningCycleAndACallerMayLeave) {
    arm(on_left + "start.pin = 'left:gpio1'\nstop.count = 1");
    pulse_input(left, 1);
    {
        Client impatient(rig.address(), false);
        impatient.begin(path_of("door"), "Station.Trigger", {no_options});
        impatient.property(path_of("door"), "Station.State");
    }
    const auto first = begin_cycle();
    const auto second = begin_cycle();
    left("add AAAA");
    EXPECT_EQ(finish_cycle(first).outline(), "1: pin to count");
    EXPECT_EQ(client.finish(second).arguments, client.finish(first).arguments);
    EXPECT_EQ(state(), "armed");
}

TEST_F(StationCycle, ACycleGoesOnAfterItsTriggerHasTimedOut) {
    arm(on_left + "stop.count = 1");
    EXPECT_EQ(client.finish(begin_cycle()).error, "Timeout");
    EXPECT_EQ(state(), "reading");
    left("add AAAA");
    EXPECT_EQ(next_report().outline(), "1: trigger to count");
}

TEST_F(StationCycle, ATagThatIsFilteredOutNeitherStartsACycleNorCountsInOne) {
    left("add 2000 rssi=-40");
    left("add 3000 rssi=-70");
    arm(on_left + "start.tag = true\nstop.count = 2\nepc-prefix = '30'\nmin-rssi = -60");
    hear({"2000", "3000"});
    EXPECT_EQ(state(), "armed");
    left("add 3001 rssi=-60");
    wait_for_state("reading");
    hear({"2000", "3000"});
    left("add 3002 rssi=-40");
    EXPECT_THAT(next_report().epcs(), ElementsAre("3001", "3002"));
}

TEST_F(StationCycle, ATagStartsAnotherCycleOnceItHasDepartedAndOtherStartsWorkBesideIt) {
    arm(on_left + "start = { tag = true, pin = 'left:gpio1' }\nstop = { count = 2, pin = 'left:gpio2' }");
    for (const char* outline : {"1: tag to pin", "2: tag to pin"}) {
        left("add AAAA");
        wait_for_state("reading");
        left("clear");
        wait_for_tag("TagsDeparted", "AAAA");
        pulse_input(left, 2);
        EXPECT_EQ(next_report().outline(), outline);
    }
    pulse_input(left, 1);
    pulse_input(left, 2);
    EXPECT_EQ(next_report().outline(), "3: pin to pin");
}

TEST_F(StationCycle, ALampThatTwoStationsShareIsLitWhileEitherReads) {
    const std::string lamp = on_left + "outputs.reading = 'left:gpio3'\n";
    configure(station("door", lamp + "stop.pin = 'left:gpio1'") + station("belt", lamp + "stop.pin = 'left:gpio2'"));
    start();
    wait_for_state("armed");
    wait_for_state("armed", "belt");
    const auto door = begin_cycle();
    const auto belt = begin_cycle("belt");
    left("wait outputs=0010");
    pulse_input(left, 1);
    finish_cycle(door);
    EXPECT_EQ(client.call(reader_path("left"), "Gpio.GetPins").values().at("gpio3"), true);
    pulse_input(left, 2);
    finish_cycle(belt);
    left("wait outputs=0000");
}

TEST_F(StationCycle, ReportsAreInTheHistoryAmongTheOtherEventsAndNoTagFilterThinsThem) {
    configure(station("door", on_left + "stop.count = 1") + station("belt", on_left + "stop.after-ms = 50"));
    start();
    wait_for_state("armed");
    left("add AAAA");
    run_cycle();
    run_cycle("belt");
    const auto replay = [&](Values options) {
        options.insert({{"after", ""}, {"follow", false}});
        Strings lines;
        for (const Event& event : Subscription(client, options).rest()) {
            const Event tags = event.value("tags", Event::array({event}));
            lines.push_back(event.value("station", event.value("reader", "")) + " " +
                            (tags.empty() ? "" : tags[0].value("epc", "")));
        }
        return lines;
    };
    EXPECT_THAT(replay({{"events", Strings{"arrived", "report"}}}),
                ::testing::IsSupersetOf({"left AAAA", "door AAAA"}));
    EXPECT_THAT(replay({{"events", Strings{"report"}}}), ElementsAre("door AAAA", ::testing::StartsWith("belt")));
    EXPECT_THAT(replay({{"events", Strings{"report"}}, {"stations", Strings{"door"}}, {"epc-prefix", "30"}}),
                ElementsAre("door AAAA"));
}

TEST_F(StationCycle, OnlyItsOwnAntennasAreOnAndAClientCanUseTheReaderMeanwhile) {
    arm("antennas = ['left:2']\nstop.count = 2");
    left("add AAAA antennas=2 user=CAFE");
    left("add 1111 antennas=1");
    const auto cycle = begin_cycle();
    left.wait_for_more_reads(20);
    for (const Message& reads : client.take_signals("TagsRead")) {
        EXPECT_THAT(column(reads.rows(1), "epc"), ::testing::Each("AAAA"));
    }
    reader = reader_path("left");
    EXPECT_EQ(call("Tags.Read", {"AAAA", "user", 0U, 1U, no_options}).text(), "CAFE");
    left("add BBBB antennas=2");
    EXPECT_THAT(finish_cycle(cycle).epcs(), ElementsAre("AAAA", "BBBB"));
}

TEST_F(StationCycle, AfterItsReaderHasRestartedTheLampIsLitAgainAndAMissedEdgeCounts) {
    arm(on_left + "stop = { pin = 'left:gpio2', after-ms = 600000 }\noutputs.reading = 'left:gpio3'");
    const auto cycle = begin_cycle();
    left("wait gpio3-rises=1");
    left("fault reboot");
    left("wait gpio3-rises=2");
    left("fault silence on");
    left("input 2 1");
    wait_for_state("degraded");
    left("fault silence off");
    const Report report = finish_cycle(cycle);
    EXPECT_EQ(report.outline(), "1: trigger to pin");
    EXPECT_THAT(report.reason(), HasSubstr("left"));
    left("wait outputs=0000");
}

TEST_F(StationCycle, TheLampGoesOutEvenIfItsReaderHasRefusedItsSettings) {
    arm(on_left + "stop.pin = 'left:gpio2'\noutputs.reading = 'left:gpio3'");
    const auto cycle = begin_cycle();
    left("wait outputs=0010");
    write_file(rig.path("conf.d/sensor.toml"), "defaults.settings.nur.tap-sensor = 'notify'");
    rig.reload();
    wait_for_trouble("failed");
    EXPECT_EQ(finish_cycle(cycle).outline(), "1: trigger to away");
    left("wait outputs=0000");
}

TEST_F(StationCycle, AnEmptyReportOfAReaderWithNoAntennaIsIncompleteEachTime) {
    left("fault antenna on");
    arm(on_left + "stop.after-ms = 200");
    for (int cycle = 0; cycle < 2; ++cycle) {
        EXPECT_NE(run_cycle().reason(), "");
    }
}

TEST_F(StationCycle, AReaderThatFallsSilentMakesAReportIncomplete) {
    arm(on_left + "stop.quiet-ms = 2000");
    left("add AAAA");
    const auto cycle = begin_cycle();
    hear({"AAAA"});
    left("fault silence on");
    EXPECT_NE(finish_cycle(cycle).reason(), "");
    left("fault silence off");
}

TEST_F(StationCycle, ACycleThatEndsBeforeItsReaderHasAnsweredIsIncomplete) {
    arm(on_left + "stop.after-ms = 50");
    left("add AAAA");
    left("set latency-ms 200");
    EXPECT_THAT(run_cycle().reason(), HasSubstr("too short"));
}

TEST_F(StationCycle, LostReadsMakeAReportIncomplete) {
    arm(on_left + "stop.count = 2");
    left("add AAAA");
    const auto cycle = begin_cycle();
    hear({"AAAA"});
    left("fault overflow");
    client.wait_signal("ReadsLost");
    left("add BBBB");
    const Report report = finish_cycle(cycle);
    EXPECT_EQ(report.outline(), "1: trigger to count");
    EXPECT_THAT(report.reason(), HasSubstr("lost"));
    EXPECT_EQ(run_cycle().reason(), "");
}

TEST_F(StationCycle, ACycleEndsWhenItHasTenThousandTags) {
    left("generate 200");
    left("churn 1");
    left("set read-rate 0");
    arm(on_left + "start.pin = 'left:gpio1'\nstop.pin = 'left:gpio2'");
    left("input 1 1");
    left.wait_for_more_reads(10'000);
    const Report report = next_report();
    EXPECT_EQ(report.outline(), "1: pin to full");
    EXPECT_EQ(report.tags.size(), 10'000);
    wait_for_silence(left);
}

TEST_F(StationCycle, AStationRunsWithTheReadersThatAreThere) {
    add_reader("right", "nur").unplug();
    left("add AAAA");
    configure(station("door", "antennas = ['left', 'right']\nstop.count = 2"));
    start();
    client.wait_for(reader_path("left"), "Reader.State", "ready");
    wait_for_trouble("right");
    const auto cycle = begin_cycle();
    hear({"AAAA"});
    EXPECT_EQ(state(), "degraded");
    left("add BBBB");
    const Report report = finish_cycle(cycle);
    EXPECT_EQ(report.outline(), "1: trigger to count");
    EXPECT_THAT(report.reason(), HasSubstr("right"));
}

TEST_F(StationCycle, ACycleThatOnlyAPinWouldEndEndsWhenThatPinGoesAway) {
    add_reader("barrier", "nur");
    arm(on_left + "stop.pin = 'barrier:gpio1'");
    left("add AAAA");
    const auto cycle = begin_cycle();
    hear({"AAAA"});
    simulators.at("barrier").unplug();
    const Report report = finish_cycle(cycle);
    EXPECT_EQ(report.outline(), "1: trigger to away");
    EXPECT_THAT(report.epcs(), ElementsAre("AAAA"));
    wait_for_silence(left);
    EXPECT_EQ(run_cycle().outline(), "2: trigger to away");
}

TEST_F(StationCycle, AReloadDisturbsOnlyTheStationsThatChanged) {
    const std::string steady = station("door", on_left + "stop.count = 2");
    const std::string with_lamp =
        on_left + "stop.count = 9\noutputs = { reading = 'left:gpio3', found = 'left:gpio4' }";
    configure(steady + station("changed", with_lamp) + station("dropped", on_left + "stop.count = 9"));
    start();
    wait_for_state("armed");
    left("add AAAA name=early");
    const auto door = begin_cycle();
    const auto changed = begin_cycle("changed");
    const auto dropped = begin_cycle("dropped");
    hear({"AAAA"});
    left("remove early");
    left("wait outputs=0010");
    client.take_signals("InterfacesAdded");

    // The steady one moves down its file.
    configure(station("changed", on_left + "stop.after-ms = 50") + station("dropped", on_left + "stop.count = 9") +
              steady);
    rig.reload();
    const Report cut_short = finish_cycle(changed);
    EXPECT_EQ(cut_short.outline(), "1: trigger to reload");
    EXPECT_THAT(cut_short.epcs(), ElementsAre("AAAA"));
    left("wait outputs=0000");
    EXPECT_EQ(run_cycle("changed").outline(), "2: trigger to time");

    configure(steady + station("added", on_left + "stop.after-ms = 50"));
    rig.reload();
    EXPECT_THAT(client.finish(dropped), FailsWith("Gone", "the station dropped"));
    EXPECT_EQ(next_report().outline(), "1: trigger to reload");
    client.wait_signal("InterfacesRemoved", [](const Message& signal) { return signal.text() == path_of("dropped"); });
    client.wait_signal("InterfacesAdded", [](const Message& signal) { return signal.text() == path_of("added"); });
    EXPECT_EQ(run_cycle("added").outline(), "1: trigger to time");

    left("add BBBB");
    const Report undisturbed = finish_cycle(door);
    EXPECT_EQ(undisturbed.outline(), "1: trigger to count");
    EXPECT_EQ(undisturbed.reason(), "");
    EXPECT_THAT(undisturbed.epcs(), ElementsAre("AAAA", "BBBB"));
    EXPECT_EQ(left.count("gpio4-rises"), 0);
}

TEST_F(StationCycle, ATriggerIsAnsweredWhenRfiddStops) {
    arm(on_left + "stop.count = 1");
    const auto cycle = begin_cycle();
    EXPECT_EQ(rig.stop(), 0);
    EXPECT_EQ(finish_cycle(cycle).outline(), "1: trigger to shutdown");
}

}  // namespace
}  // namespace rfidd::test
