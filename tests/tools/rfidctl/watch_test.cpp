#include <csignal>

#include "tests/tools/rfidctl/fixture.h"

namespace rfidd::test {

TEST_F(Rfidctl, WatchPrintsAsManyReadsAsAskedFor) {
    plug("nur");
    EXPECT_THAT(lines_of(output({"watch", "--count", "3"})),
                AllOf(SizeIs(3), Each(HasSubstr("Z " + sgtin + " uri=" + sgtin_uri + " antenna=1 rssi=-50.0"))));
    EXPECT_THAT(lines_of(output({"watch", "--count", "2", "--json"})),
                AllOf(SizeIs(2), Each(StartsWith(R"({"antenna":1,"epc":")" + sgtin + R"(","event":"read")"))));
    EXPECT_THAT(lines_of(output({"watch", "--count", "1", "--csv"})),
                ElementsAre(StartsWith("time,epc,"), HasSubstr(",\"" + sgtin + "\",")));
}

TEST_F(Rfidctl, WatchEndsAfterItsDurationInAnEmptyField) {
    plug("nur")("clear");
    EXPECT_EQ(output({"watch", "--duration", "0.2"}), "");
}

TEST_F(Rfidctl, WatchEndsCleanlyOnAnInterrupt) {
    plug("nur");
    Process watch = background({"watch"});
    watch.read_line();
    watch.signal(SIGINT);
    watch.read_to_end();
    EXPECT_EQ(watch.wait(), 0);
    EXPECT_EQ(watch.errors(), "");
    client.wait_for(reader, "Inventory.Running", false);
}

TEST_F(Rfidctl, WatchEndsWithItsPipeThoughItHasNothingToPrint) {
    plug("nur");
    const Strings pipeline{"bash", "-c", R"(set -o pipefail; "$@" | head -n 1)", "bash"};
    const Outcome outcome = run(pipeline + command_line({"watch", "--presence"}), {rig.environment()});
    EXPECT_EQ(outcome.status, 0);
    EXPECT_EQ(outcome.errors, "");
    EXPECT_THAT(outcome.output, StartsWith("arrived "));
}

TEST_F(Rfidctl, WatchPresenceBeginsWithTheTagsAlreadyThere) {
    Simulator& simulator = plug("nur");
    output({"inventory", "start"});
    wait_for_tag("TagsArrived", sgtin);
    EXPECT_THAT(output({"inventory"}), AllOf(HasSubstr("running"), HasSubstr(sgtin)));
    Process watch = background({"watch", "--presence", "--count", "2"});
    EXPECT_THAT(watch.read_line(), AllOf(StartsWith("arrived "), HasSubstr(sgtin)));
    simulator("remove box");
    EXPECT_THAT(watch.read_line(), AllOf(StartsWith("departed "), HasSubstr(sgtin)));
    EXPECT_EQ(watch.wait(), 0);
    output({"inventory", "stop"});
    client.wait_for(reader, "Inventory.Running", false);
}

TEST_F(Rfidctl, WatchShowsLostReadsAndFaults) {
    Simulator& simulator = plug("nur");
    Process lines = background({"watch", "--presence"});
    Process json = background({"watch", "--presence", "--json"});
    Console table = console({"watch"});
    lines.read_line();
    json.read_line();
    table.expect(sgtin);
    simulator("fault overflow");
    lines.wait_for_errors("lost: ");
    EXPECT_THAT(json.read_line(), HasSubstr(R"("event":"lost")"));
    table.expect("lost: ");
    simulator("fault antenna on");
    lines.wait_for_errors("antenna fault: ");
    table.expect("antenna fault: ");
}

TEST_F(Rfidctl, WatchNoticesThatTheReaderHasGone) {
    const std::string port = plug("nur").port();
    Process watch = background({"watch", "--presence"});
    watch.read_line();
    output({"port", "remove", port});
    EXPECT_EQ(watch.wait(), 1);
    EXPECT_THAT(watch.errors(), HasSubstr("dock has gone away"));
}

TEST_F(Rfidctl, WatchNoticesThatTheDaemonHasGone) {
    plug("nur");
    Process watch = background({"watch", "--presence"});
    watch.read_line();
    rig.crash();
    EXPECT_EQ(watch.wait(), 1);
    EXPECT_THAT(watch.errors(), HasSubstr("rfidd has stopped"));
}

TEST_F(Rfidctl, WatchOnATerminalCarriesOnAcrossAReplugAndARestartWithNoBroadcasts) {
    Simulator& first = plug_configured("broadcast-reads = false\n");
    Console watch = console({"watch"}, {}, 120);
    watch.expect(sgtin);
    first.unplug();
    watch.expect("the reader's state is gone");
    Simulator& second = replug(plain_epc);
    watch.expect(plain_epc);
    rig.crash();
    watch.expect("rfidd has stopped");
    second("add ABCD00000000000000000002");
    rig.start();
    watch.expect("ABCD00000000000000000002");
    watch.type("\x03");
    EXPECT_EQ(watch.finish(), 0);
}

TEST_F(Rfidctl, WatchShowsAllOfSeveralReadersUntilTheLastHasGone) {
    const std::string port = plug("nur").port();
    const Simulator other("nur", {"--no-pace", "--read-rate", "300", "--tag", sgtin});
    add(other.port(), {{"driver", "nur"}, {"name", "gate"}});
    EXPECT_THAT(output({"watch", "--reader", "gate", "--count", "1", "--csv"}), Not(ContainsRegex("reader|gate")));
    EXPECT_THAT(lines_of(output({"watch", "--count", "1", "--csv"})),
                ElementsAre(::testing::EndsWith(",data,reader"), ContainsRegex(",,\"(dock|gate)\"$")));

    Console table = console({"watch"}, {}, 120);
    Process lines = background({"watch", "--presence"});
    Process json = background({"watch", "--presence", "--json"});
    table.expect("2 tags");
    table.type("\x03");
    EXPECT_EQ(table.finish(), 0);
    EXPECT_THAT(table.screen(), AllOf(Contains(StartsWith("READER  EPC")), Contains(StartsWith("dock    " + sgtin)),
                                      Contains(StartsWith("gate    " + sgtin))));
    EXPECT_THAT(lines.read_line() + lines.read_line(),
                AllOf(HasSubstr(sgtin + " reader=dock "), HasSubstr(sgtin + " reader=gate ")));

    json.read_line();
    output({"port", "remove", port});
    lines.wait_for_errors("dock: the reader's state is gone");
    output({"port", "remove", other.port()});
    EXPECT_EQ(lines.wait(), 1);
    EXPECT_THAT(lines.errors(), HasSubstr("gate has gone away"));
    EXPECT_THAT(json.read_to_end(),
                ContainsRegex(R"("State":"gone","StateReason":"[^"]*","event":"state","reader":"dock")"));
}

TEST_F(Rfidctl, WatchTakesAListOfReadersAndFilters) {
    plug("nur")("add " + plain_epc + " rssi=-70");
    const Simulator gate("nur", {"--no-pace", "--read-rate", "300", "--tag", "ABCD0002"});
    const Simulator desk("nur", {"--no-pace", "--read-rate", "300", "--tag", "ABCD0003"});
    add(gate.port(), {{"driver", "nur"}, {"name", "gate"}});
    add(desk.port(), {{"driver", "nur"}, {"name", "desk"}});
    call("Inventory.Start", {no_options});
    const Strings watch{"watch", "--reader", "dock,gate"};
    EXPECT_THAT(
        lines_of(output(watch + Strings{"--epc-prefix", "ABCD", "--presence", "--count", "2"})),
        ::testing::UnorderedElementsAre(HasSubstr(plain_epc + " reader=dock"), HasSubstr("ABCD0002 reader=gate")));
    EXPECT_THAT(output(watch + Strings{"--min-rssi", "-60", "--count", "100"}),
                AllOf(Not(HasSubstr(plain_epc)), Not(HasSubstr("desk"))));
    EXPECT_EQ(output(watch + Strings{"--antenna", "2", "--duration", "0.3"}), "");
    EXPECT_THAT(ctl({"watch", "--reader", "dock,gat"}), Exits(1, "did you mean 'gate'"));
}

TEST_F(Rfidctl, WatchOfOneReaderFailsIfItCannotStartTheInventory) {
    plug("nur");
    call("Reader.Acquire");
    EXPECT_THAT(ctl({"watch", "--json"}), Exits(1, R"("error":"Busy")"));
}

TEST_F(Rfidctl, WatchIsALiveTableOnATerminal) {
    Simulator& simulator = plug("nur", "rssi=-41");
    Console watch = console({"watch"}, {}, 120);
    watch.expect(sgtin);
    simulator("add " + plain_epc);
    watch.expect(plain_epc);
    watch.type("\x03");
    EXPECT_EQ(watch.finish(), 0);
    EXPECT_THAT(watch.output(), HasSubstr("\x1B[32m########..\x1B[0m"));
    EXPECT_THAT(watch.screen(),
                ElementsAre(StartsWith("dock: "), StartsWith("2 tags, "), "", ContainsRegex("EPC +GS1 IDENTITY +ANT"),
                            ContainsRegex(sgtin + " +sgtin:0614141.812345.6789 +1 +-41 +[#.]+ +[0-9]+ +(now|[0-9]+s)"),
                            StartsWith(plain_epc)));
}

TEST_F(Rfidctl, LiveTableKeepsEveryColumnOnAnOrdinaryTerminal) {
    plug("nur");
    Console watch = console({"watch", "--count", "1"}, {}, 80);
    EXPECT_EQ(watch.finish(), 0);
    EXPECT_THAT(watch.screen(), Contains(ContainsRegex(sgtin + " sgtin:0614141.812345.6789 +1 +-50 [#.]+ +1 ")));
}

TEST_F(Rfidctl, LiveTableFitsASmallTerminalWithoutColour) {
    plug("nur", "", {"--no-pace", "--tags", "40"});
    Console watch = console({"watch"}, {"NO_COLOR=1"}, 40);
    watch.expect("41 tags");
    watch.type("\x03");
    EXPECT_EQ(watch.finish(), 0);
    EXPECT_THAT(watch.output(), Not(HasSubstr("[0m")));
    EXPECT_THAT(watch.screen(), AllOf(SizeIs(23), Each(SizeIs(::testing::Le(40))), Contains("and 23 more")));
}

}  // namespace rfidd::test
