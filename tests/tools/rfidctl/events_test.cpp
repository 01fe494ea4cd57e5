#include <csignal>

#include "tests/tools/rfidctl/fixture.h"

namespace rfidd::test {
namespace {

class EventsCommand : public Rfidctl {
protected:
    /// Leaves three arrivals in the history, in the order of `epcs`.
    Simulator& make_history() {
        Simulator& simulator = plug("nur");
        call("Inventory.Start", {no_options});
        wait_for_tag("TagsArrived", sgtin);
        for (const std::string& epc : {epcs[1], epcs[2]}) {
            simulator("add " + epc + (epc == plain_epc ? " rssi=-70" : ""));
            wait_for_tag("TagsArrived", epc);
        }
        return simulator;
    }

    /// The EPCs of the arrivals in the history.
    Strings replay(const Strings& flags) {
        Strings found = lines_of(output(Strings{"events", "--no-follow", "--events", "arrived"} + flags));
        for (std::string& line : found) {
            line = line.substr(line.find(" arrived ") + 9, sgtin.size());
        }
        return found;
    }

    std::int64_t status(const std::string& key) {
        return client.call(manager, "Events.GetStatus").values().at(key).integer();
    }

    static std::string cursor_of(const std::string& json) {
        const std::size_t start = json.find(R"("cursor":")") + 10;
        return json.substr(start, json.find('"', start) - start);
    }

    const Strings epcs{sgtin, plain_epc, "ABCD00000000000000000002"};
    const std::string file = rig.path("cursor");
};

}  // namespace

TEST_F(EventsCommand, PrintsTheHistoryOrWhatIsAskedOfIt) {
    const std::string port = make_history().port();
    const Strings lines = lines_of(output({"events", "--no-follow"}));
    ASSERT_THAT(lines, SizeIs(4));
    EXPECT_THAT(lines[0], ::testing::MatchesRegex("[-0-9]+T[:.0-9]+Z dock reader state=ready"));
    EXPECT_THAT(lines[1], HasSubstr("Z dock arrived " + sgtin + " uri=" + sgtin_uri + " antenna=1 rssi=-50.0"));
    const std::string first = output({"events", "--no-follow", "--events", "arrived", "--count", "1", "--json"});
    EXPECT_THAT(replay({"--after", cursor_of(first)}), ElementsAre(epcs[1], epcs[2]));
    EXPECT_THAT(replay({"--epc-prefix", "ABCD", "--min-rssi", "-60", "--reader", "other," + port}),
                ElementsAre(epcs[2]));
    EXPECT_THAT(replay({"--reader", "other"}), SizeIs(0));
    EXPECT_THAT(replay({"--antennas", "2"}), SizeIs(0));
}

TEST_F(EventsCommand, ACursorFileGivesEachEventOnceHoweverItWasSaved) {
    make_history();
    EXPECT_THAT(replay({"--cursor-file", file, "--count", "1"}), ElementsAre(epcs[0]));
    write_file(file, "\xEF\xBB\xBF" + lines_of(read_file(file)).at(0) + "\r\n");
    EXPECT_THAT(replay({"--cursor-file", file}), ElementsAre(epcs[1], epcs[2]));
    EXPECT_THAT(replay({"--cursor-file", file}), SizeIs(0));

    write_file(file, "");
    const Strings to_full_disk{"sh", "-c", R"("$@" >/dev/full)", "sh"};
    EXPECT_THAT(run(to_full_disk + command_line({"events", "--no-follow", "--cursor-file", file}), {rig.environment()}),
                Exits(1, "cannot write the output"));
    EXPECT_EQ(replay({"--cursor-file", file}), epcs);
}

TEST_F(EventsCommand, FollowsFromThePresentAndSavesItsCursorMeanwhile) {
    Simulator& simulator = make_history();
    simulator("remove box");
    wait_for_tag("TagsDeparted", sgtin);
    const Strings present = lines_of(output({"events", "--events", "arrived", "--count", "2"}));
    EXPECT_THAT(present, AllOf(SizeIs(2), Each(ContainsRegex("arrived ABCD.* present=true"))));

    Process events = background({"events", "--events", "departed", "--json", "--cursor-file", file});
    const std::string cursor = cursor_of(events.read_line());
    eventually("the cursor to be saved", [&] { return std::filesystem::exists(file); });
    events.signal(SIGKILL);
    events.wait();
    EXPECT_EQ(read_file(file), cursor + "\n");
}

TEST_F(EventsCommand, GoesOnAcrossARestartWithOrWithoutACursor) {
    Simulator& simulator = plug_configured("[history]\nstore = true\n[defaults]\ninventory = true\n");
    wait_for_tag("TagsArrived", sgtin);
    Process all = background({"events", "--events", "arrived"});
    EXPECT_THAT(all.read_line(), HasSubstr(sgtin));
    simulator("add " + plain_epc + " name=earlier");
    EXPECT_THAT(all.read_line(), HasSubstr(plain_epc));
    simulator("clear");
    wait_for_tag("TagsDeparted", plain_epc);
    Process idle = background({"events", "--events", "arrived", "--epc-prefix", "AB"});
    client.wait_until("both to subscribe", [&] { return status("subscriptions") == 2; });

    // A tag comes and goes before either is back.
    for (const Process* each : {&all, &idle}) {
        each->signal(SIGSTOP);
    }
    ASSERT_EQ(rig.stop(), 0);
    simulator("add " + epcs[2]);
    rig.start();
    wait_for_tag("TagsArrived", epcs[2]);
    simulator("clear");
    wait_for_tag("TagsDeparted", epcs[2]);
    for (Process* each : {&all, &idle}) {
        each->signal(SIGCONT);
        EXPECT_THAT(each->read_line(), AllOf(HasSubstr("arrived " + epcs[2]), Not(HasSubstr("present"))));
        each->signal(SIGINT);
        EXPECT_EQ(each->wait(), 0);
        EXPECT_THAT(each->errors(), HasSubstr("rfidd has stopped"));
    }
}

TEST_F(EventsCommand, AReplayThatTheDaemonDoesNotOutliveIsAFailure) {
    plug("nur", "", {"--no-pace", "--tags", "1000"});
    call("Inventory.Start", {no_options});
    client.wait_until("more history than a pipe holds", [&] { return status("events") > 1000; });
    Process events = background({"events", "--no-follow", "--json"});
    events.read_line();
    rig.crash();
    EXPECT_THAT(lines_of(events.read_to_end()), Each(::testing::EndsWith("}")));
    EXPECT_EQ(events.wait(), 1);
    EXPECT_THAT(events.errors(), HasSubstr("the history may hold more"));
}

TEST_F(EventsCommand, NamesWhatIsWrongWithItsFlagsAndItsFile) {
    EXPECT_THAT(ctl({"events", "--after", "", "--cursor-file", file}), Exits(2, "not both"));
    EXPECT_THAT(ctl({"events", "--after", "?"}), Exits(2, "cursor"));
    EXPECT_THAT(ctl({"events", "--events", "arived"}), Exits(2, "arrived"));
    EXPECT_THAT(ctl({"events", "--reader", rig.path("port")}), Exits(1, "there is no reader on"));
    EXPECT_THAT(ctl({"events", "--cursor-file", file + "/below"}), Exits(2, "cannot write " + file));
    EXPECT_THAT(ctl({"events", "--cursor-file", rig.path("")}), Exits(2, "takes a regular file"));
    for (const char* content : {"my notes\n", "notes\n"}) {
        write_file(file, content);
        EXPECT_THAT(ctl({"events", "--cursor-file", file}), Exits(2, file));
        EXPECT_EQ(read_file(file), content);
    }
}

}  // namespace rfidd::test
