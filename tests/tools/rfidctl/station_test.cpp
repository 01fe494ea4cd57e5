#include <csignal>

#include <nlohmann/json.hpp>

#include "tests/tools/rfidctl/fixture.h"

namespace rfidd::test {
namespace {

/// The reader "dock" has a tag in front of its first antenna, and the station "door" is between that and the second.
class RfidctlStation : public Rfidctl {
protected:
    void SetUp() override {
        simulator.emplace("nur", Strings{"--no-pace", "--read-rate", "300", "--tag", sgtin + " antennas=1 rssi=-50"});
        configure(door);
        rig.start();
        wait_until_armed();
    }

    void configure(const std::string& stations) {
        rig.configure(
            fmt::format("[[reader]]\nname = 'dock'\ndriver = 'nur'\nport = '{}'\n{}", simulator->port(), stations));
    }
    void wait_until_armed() {
        client.wait_until("the door", [&] { return client.property(door_path, "Station.State") == "armed"; });
    }
    void trigger() { client.call(door_path, "Station.Trigger", {no_options}); }

    const std::string door_path = "/org/rfidd1/station/door";
    const std::string door =
        "[[station]]\nname = 'door'\noutside = ['dock:1']\ninside = ['dock:2']\nstop = { count = 2, quiet-ms = 500 }\n";
    const std::string belt =
        "[[station]]\nname = 'belt'\nantennas = ['gone']\nstop = { after-ms = 10 }\n"
        "[[reader]]\nname = 'gone'\nserial = 'K0'\n";
    std::optional<Simulator> simulator;
};

}  // namespace

TEST_F(RfidctlStation, ListsAndTriggersTheOnlyStation) {
    EXPECT_EQ(output({"station"}), "STATION  OUTSIDE  INSIDE  STATE\ndoor     dock:1   dock:2  armed\n");
    EXPECT_THAT(output({"--json", "station", "list"}), HasSubstr(R"("Inside":["dock:2"],"Name":"door")"));
    EXPECT_THAT(output({"list"}), Not(HasSubstr("door")));

    EXPECT_THAT(lines_of(output({"station", "trigger"})),
                AllOf(Contains("door, cycle 1: 1 tag: 1 none"), Contains(ContainsRegex(sgtin + " outside.*@.* -50$")),
                      Contains(ContainsRegex("none +inside\\| +\\| +0$"))));
    const std::string report = output({"--json", "station", "trigger", "door"});
    EXPECT_EQ(nlohmann::json::parse(report).at("tags").at(0).at("epc"), sgtin);
    EXPECT_THAT(output({"--json", "events", "--no-follow", "--events", "report", "--stations", "door"}),
                ::testing::EndsWith("\n" + report));
    EXPECT_THAT(output({"events", "--no-follow", "--stations", "door"}),
                ContainsRegex("Z door report complete=true number=2 start=[^ ]*Z .* tags=1\n"));
    EXPECT_THAT(output({"events", "--no-follow", "--stations", "other"}), Not(HasSubstr("report")));

    (*simulator)("clear");
    const Outcome empty = ctl({"station", "trigger"});
    EXPECT_THAT(empty, Exits(3, "no tag was read"));
    EXPECT_THAT(empty.output, StartsWith("door, cycle 3: no tag\n"));
}

TEST_F(RfidctlStation, SaysWhatIsWrongWithAStationOrItsName) {
    EXPECT_THAT(output({"check"}), HasSubstr(" stations=1 degraded=0\n"));
    configure(door + belt);
    rig.reload();
    EXPECT_THAT(ctl({"station", "trigger"}), Exits(2, "there are 2 stations; name one: belt, door"));
    EXPECT_THAT(ctl({"station", "watch", "door", "bolt"}),
                Exits(1, "there is no station 'bolt'; did you mean 'belt'?"));
    EXPECT_THAT(ctl({"station", "watch", "--tags", "all"}), Exits(2, "--tags takes a whole number"));
    EXPECT_THAT(output({"station"}), ContainsRegex("belt +gone +degraded\n.*\nbelt: .*gone"));
    const Outcome incomplete = ctl({"--json", "station", "trigger", "belt"});
    EXPECT_THAT(incomplete, Exits(1, R"("error":"Incomplete")"));
    EXPECT_THAT(incomplete.output, HasSubstr(R"("complete":false)"));

    const Outcome check = ctl({"check"});
    EXPECT_EQ(check.status, 2);
    EXPECT_THAT(check.output, AllOf(HasSubstr("station belt (degraded): "), HasSubstr(" stations=2 degraded=1\n")));
    EXPECT_THAT(output({"check", "--reader", "dock"}), Not(HasSubstr("station")));
    EXPECT_THAT(output({"metrics"}), AllOf(HasSubstr("\nrfidd_station_up{station=\"belt\"} 0\n"),
                                           HasSubstr("\nrfidd_station_up{station=\"door\"} 1\n"),
                                           HasSubstr("\nrfidd_station_state{state=\"armed\",station=\"door\"} 1\n")));

    configure("");
    rig.reload();
    EXPECT_THAT(output({"station"}), StartsWith("No station. Add a [[station]]"));
    EXPECT_THAT(ctl({"station", "trigger"}), Exits(1, "there is no station\n"));
}

TEST_F(RfidctlStation, WatchFollowsARestartAndAChangeOfTheStation) {
    Process json = background({"--json", "station", "watch"});
    Console person = console({"station", "watch", "door", "--count", "3"}, {"LC_ALL=C.UTF-8", "NO_COLOR=1"});
    json.wait_for_errors("door is armed");
    person.expect("door is armed (outside dock:1; inside dock:2)");
    EXPECT_EQ(client.property(client.wait_for_readers(1).at(0), "Inventory.Running"), false);
    trigger();
    EXPECT_THAT(json.read_line(), StartsWith(R"({"event":"report","station":"door")"));
    person.expect(sgtin + " outside│");
    person.expect("█");

    EXPECT_EQ(rig.stop(), 0);
    person.expect("rfidd has stopped; waiting for it to come back");
    rig.start();
    wait_until_armed();
    trigger();
    EXPECT_THAT(json.read_line(), HasSubstr(R"("event":"lost")"));
    EXPECT_THAT(json.read_line(), HasSubstr(R"("event":"report")"));
    person.expect("door, cycle 1: 1 tag");

    Simulator other("nur", {"--no-pace", "--read-rate", "300", "--tag", plain_epc + " rssi=-44"});
    configure(
        fmt::format("[[station]]\nname = 'door'\noutside = ['dock:2']\ninside = ['new']\nstop.quiet-ms = 500\n"
                    "[[reader]]\nname = 'new'\ndriver = 'nur'\nport = '{}'\n",
                    other.port()));
    rig.reload();
    person.expect("door is armed (outside dock:2; inside new)");
    trigger();
    EXPECT_EQ(person.finish(), 0);
    EXPECT_THAT(person.output(), ContainsRegex("inside│.*█.* -44"));
    json.signal(SIGINT);
    EXPECT_EQ(json.wait(), 0);
}

}  // namespace rfidd::test
