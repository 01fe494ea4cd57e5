#include <csignal>

#include "base/text.h"
#include "tests/tools/rfidctl/fixture.h"

namespace rfidd::test {

TEST_F(Rfidctl, SaysHowToStartAMissingDaemon) {
    rig.stop();
    EXPECT_THAT(ctl({"list"}), Exits(1, "Start it with: rfidd --session"));
    EXPECT_THAT(run({program("rfidctl"), "list"}, {rig.environment()}), Exits(1, "systemctl start rfidd"));
    EXPECT_THAT(ctl({"list", "--json"}), Exits(1, R"({"error":"NoDaemon","message":")"));
}

TEST_F(Rfidctl, NamesTheGroupWhenTheBusRefuses) {
    Rig closed(R"(<policy context="default"><allow own="*"/><allow send_destination="*"/><allow receive_sender="*"/>
                  <deny send_destination="org.rfidd1" send_type="method_call"/></policy>)");
    closed.start();
    EXPECT_THAT(run({program("rfidctl"), "list"}, {closed.environment()}), Exits(1, "usermod -aG rfid"));
}

TEST_F(Rfidctl, ReportsUsageErrorsWithoutADaemon) {
    rig.stop();
    EXPECT_THAT(ctl({}), Exits(2, "no command"));
    EXPECT_THAT(ctl({"scna"}), Exits(2, "did you mean 'scan'"));
    EXPECT_THAT(ctl({"port", "ad"}), Exits(2, "unknown command 'ad'"));
    EXPECT_THAT(ctl({"scan", "--fast"}), Exits(2, "unknown flag '--fast'"));
    EXPECT_THAT(ctl({"scan", "now"}), Exits(2, "one too many"));
    EXPECT_THAT(ctl({"scan", "--csv", "--json"}), Exits(2, "not both"));
    EXPECT_THAT(ctl({"scan", "--duration", "nan"}), Exits(2, "--duration takes a number"));
    EXPECT_THAT(ctl({"watch", "--count", "0"}), Exits(2, "--count takes a number from 1"));
    EXPECT_THAT(ctl({"read", sgtin}), Exits(2, "BANK is required"));
    EXPECT_THAT(ctl({"scan", "--duration", "30"}), Exits(2, "--duration takes seconds, from 0.001 to 20, not '30'"));
    EXPECT_THAT(ctl({"gpio", "set", "out1", "on", "--duration", "4000"}), Exits(2, "seconds, from 0.001 to 3600"));
    EXPECT_THAT(ctl({"help", "scna"}), Exits(2, "did you mean 'scan'"));
    EXPECT_THAT(ctl({"watch", "--sort", "rsi"}), Exits(2, "did you mean 'rssi'"));
    EXPECT_THAT(ctl({"watch", "--sort", "rssi"}), Exits(2, "needs a terminal"));
    EXPECT_THAT(ctl({"find", "any"}), Exits(2, "needs the tag's EPC"));
    EXPECT_THAT(ctl({"write-epc", "any", "--text", "Süd"}), Exits(2, "printable ASCII"));
    EXPECT_THAT(ctl({"read", sgtin, "user", "4294967296", "1"}), Exits(2, "WORD takes"));
    EXPECT_THAT(ctl({"read", sgtin, "\x1B[2J", "0", "1"}), Exits(2, "\\x1B[2J"));
    EXPECT_THAT(ctl({"write", "", "user", "0", "CAFE"}), Exits(2, "say 'any'"));
    EXPECT_THAT(ctl({"lock", sgtin, "user"}), Exits(2, "AREA=ACTION"));
    EXPECT_THAT(ctl({"firmware", rig.path("none.bin")}), Exits(2, "No such file"));
}

TEST_F(Rfidctl, BreaksAnErrorBetweenWordsOnATerminalOnly) {
    const Strings command{"epc", "(01)80614141123458(21)1", "--filter", "1"};
    const Strings piped = lines_of(ctl(command).errors);
    ASSERT_THAT(piped, ElementsAre(SizeIs(::testing::Gt(40))));
    Console narrow = console(command, {}, 40);
    EXPECT_EQ(narrow.finish(), 2);
    EXPECT_THAT(narrow.screen(), Each(SizeIs(::testing::Le(40))));
    EXPECT_EQ(join(narrow.screen(), " "), piped.front());
}

TEST_F(Rfidctl, TheLastReaderFlagCounts) {
    plug("nur");
    EXPECT_THAT(output({"--reader", "gate", "-r", "dock", "info"}), HasSubstr("dock"));
    EXPECT_THAT(ctl({"--reader", "dock", "info", "-r", "gate"}), Exits(1, "no reader 'gate'"));
}

TEST_F(Rfidctl, ListSuggestsAddingAPortOnlyIfNoReaderIsExpected) {
    EXPECT_THAT(output({"list"}), AllOf(HasSubstr("No reader"), HasSubstr("rfidctl --session port add PORT")));
    rig.configure(fmt::format("[[reader]]\nport = \"{}\"\n", rig.path("unplugged")));
    rig.reload();
    wait_for_port(rig.path("unplugged"), "absent");
    EXPECT_THAT(lines_of(output({"list"})),
                AllOf(Contains(HasSubstr("cannot find")).Times(1), Each(Not(HasSubstr("port add")))));
    EXPECT_EQ(output({"list", "--json"}), "[]\n");
    EXPECT_THAT(ctl({"scan"}), Exits(1, "there is no reader"));
}

TEST_F(Rfidctl, ListAndHealthShowFaultsFailedReadersAndAbsentOnes) {
    Simulator& simulator = plug("nur");
    const Simulator other("nur");
    rig.configure(
        fmt::format("[[reader]]\nname = 'gate'\nport = '{}'\n"
                    "[[reader]]\nname = 'desk'\nport = '{}'\ndriver = 'nur'\nsettings.power-dbm = 30\n",
                    rig.path("unplugged"), other.port()));
    rig.reload();
    client.wait_for_readers(2);
    call("Inventory.Start", {no_options});
    simulator("fault antenna on");
    client.wait_until("the fault", [&] { return !call("Reader.GetFaults").rows().empty(); });
    const std::string fault = call("Reader.GetFaults").rows().at(0).at("message").text();
    EXPECT_THAT(lines_of(output({"list"})),
                AllOf(Contains(ContainsRegex("^dock .* ready +antenna$")), Contains("dock: " + fault),
                      Contains(ContainsRegex("^desk .* failed$")), Contains(ContainsRegex("^gate .* absent$"))));
    EXPECT_THAT(output({"list", "--json"}), Not(HasSubstr("gate")));
    Console narrow = console({"list"});
    EXPECT_EQ(narrow.finish(), 0);
    EXPECT_THAT(narrow.screen(), AllOf(Each(SizeIs(::testing::Le(80))), Contains(ContainsRegex("ready +antenna$"))));
    EXPECT_THAT(output({"health", "-r", "dock"}), HasSubstr("Warning: " + fault));
    EXPECT_THAT(output({"health", "-r", "dock", "--json"}), HasSubstr(R"("faults":[{"code":"antenna")"));
    EXPECT_THAT(output({"health", "-r", "desk"}), StartsWith("Warning: the reader's state is failed: "));
    EXPECT_THAT(ctl({"health", "-r", "gate"}), Exits(1, "gate is absent: "));
}

TEST_F(Rfidctl, NamesAFlagWhereTheDaemonNamesItsOption) {
    plug("ex10");
    EXPECT_THAT(ctl({"write", "any", "user", "0", "CAFE", "--block"}), Exits(1, "leave out --block"));
}

TEST_F(Rfidctl, TakesWhatPeopleTypeOutOfHabit) {
    plug("indy", "antennas=2");
    EXPECT_EQ(output({"help", "port", "add"}), output({"port", "add", "--help"}));
    EXPECT_EQ(output({"-r", "help", "help"}), output({"--help"}));
    EXPECT_THAT(output({"-r", "dock", "scan", "--antenna", "2", "--duration", "0.1"}), HasSubstr(sgtin));
    EXPECT_EQ(ctl({"scan", "--antenna", "1", "--duration", "0.1"}).status, 3);
}

TEST_F(Rfidctl, PortAddTakesARelativePathAndRemembersIt) {
    const Simulator simulator("nur", {"--no-pace", "--link", rig.path("cable")});
    const Outcome added =
        run(Strings{"env", "-C", rig.path("")} + command_line({"port", "add", "./cable", "--name", "dock"}),
            {rig.environment()});
    EXPECT_THAT(added.output, ContainsRegex("dock +nur +NUR-05WL2 .*/cable +ready")) << added;
    rig.stop();
    rig.start();
    EXPECT_THAT(client.wait_for_readers(1), ElementsAre("/org/rfidd1/reader/dock"));
    output({"port", "remove", rig.path("cable")});
    EXPECT_THAT(output({"port", "list"}), Not(HasSubstr("cable")));
}

TEST_F(Rfidctl, PortAddForgetsABarePtyAndWhatItIsToldTo) {
    const Simulator bare("nur");
    const Simulator linked("nur", {"--no-pace", "--link", rig.path("cable")});
    output({"port", "add", bare.port(), "--driver", "nur", "--baud", "115200"});
    output({"port", "add", rig.path("cable"), "--no-remember"});
    EXPECT_THAT(output({"port"}), AllOf(HasSubstr(bare.port()), HasSubstr("cable")));
    rig.stop();
    rig.start();
    EXPECT_THAT(output({"port"}), AllOf(Not(HasSubstr(bare.port())), Not(HasSubstr("cable"))));
}

TEST_F(Rfidctl, LendsAPortWhileAProgramRunsOrUntilInterrupted) {
    const std::string port = plug("nur").port();
    EXPECT_THAT(output(Strings{"port", "lend", port, "--"} + command_line({"port", "list"})), HasSubstr("inhibited"));
    client.wait_for_readers(1);
    EXPECT_THAT(ctl({"port", "lend", port, "--", "sh", "-c", "exit 7"}), Exits(1, "status 7"));
    client.wait_for_readers(1);
    Process lender = background({"port", "lend", port});
    EXPECT_THAT(lender.read_line(), HasSubstr("is free"));
    EXPECT_THAT(client.readers(), SizeIs(0));
    EXPECT_THAT(ctl({"scan"}), Exits(1, "dock is lent to another program"));
    EXPECT_THAT(ctl({"scan", "-r", "dock"}), Exits(1, "dock is lent to another program"));
    lender.signal(SIGINT);
    EXPECT_EQ(lender.wait(), 0);
    client.wait_for_readers(1);
}

TEST_F(Rfidctl, NeedsAReaderNamedOnlyAmongSeveral) {
    plug("nur");
    EXPECT_THAT(output({"info"}), ContainsRegex("Model +NUR-05WL2"));
    const Simulator second("indy");
    add(second.port(), {{"driver", "indy"}, {"name", "gate"}});
    EXPECT_THAT(ctl({"info"}), Exits(2, "--reader: dock, gate"));
    EXPECT_THAT(output({"--reader", "gate", "--json", "info"}), HasSubstr(R"("Driver":"indy")"));
    EXPECT_THAT(output({"config", "get", "--reader", "dock", "--json"}), HasSubstr(R"("nur.coding":)"));
    EXPECT_THAT(ctl({"info", "--reader", "gat"}), Exits(1, "did you mean 'gate'"));
    EXPECT_THAT(ctl({"info", "--reader", "dock,gate"}), Exits(2, "takes one reader"));
    EXPECT_THAT(ctl({"gpio", "--reader", second.port()}), Exits(1, "gate has no pins"));
}

TEST_F(Rfidctl, ConfigSetConvertsByTypeAndShowsWhatWasTaken) {
    plug("nur");
    EXPECT_THAT(output({"config", "set", "power-dbm=20.7", "antennas=2,1", "q=4", "nur.autotune=on", "epc-prefix=30",
                        "min-rssi=-70", "--json"}),
                R"({"antennas":[1,2],"epc-prefix":"30","min-rssi":-70.0,"nur.autotune":true,"power-dbm":20.0,"q":4})"
                "\n");
    EXPECT_EQ(output({"config", "get", "antennas"}), "1,2\n");
    output({"config", "set", "q=auto"});
    EXPECT_EQ(settings().at("q"), Value("auto"));
    EXPECT_THAT(output({"config", "describe", "q"}), HasSubstr("to 15, auto"));
    EXPECT_THAT(ctl({"config", "set", "session=256"}), Exits(2, "from 0 to 3, not 256"));
    EXPECT_THAT(ctl({"config", "set", "power-dbm=much"}), Exits(2, "takes a number"));
    EXPECT_THAT(ctl({"config", "set", "power-dmb=20"}), Exits(2, "did you mean 'power-dbm'"));
    EXPECT_THAT(ctl({"config", "set", "q=1", "q=2"}), Exits(2, "twice"));
}

TEST_F(Rfidctl, FactoryResetNeedsConsent) {
    plug("nur");
    const Value before = settings().at("power-dbm");
    set({{"power-dbm", 12}});
    EXPECT_THAT(ctl({"config", "reset"}, "y\n"), Exits(2, "--yes"));
    EXPECT_EQ(settings().at("power-dbm"), Value(12.0));
    output({"config", "reset", "--yes"});
    EXPECT_EQ(settings().at("power-dbm"), before);
}

class RfidctlOnFamily : public Rfidctl, public ::testing::WithParamInterface<const char*> {};

TEST_P(RfidctlOnFamily, ExportedSectionGivesAFreshReaderTheSameSettings) {
    const Strings options{"--no-pace", "--link", rig.path(R"(a "cable")")};
    Simulator first(GetParam(), options);
    add(options.back(), {{"driver", GetParam()}, {"name", "dock"}});
    set({{"power-dbm", 20}, {"session", 1}, {"min-rssi", -70.5}});
    const Values exported = settings();
    write_file(rig.path("conf.d/dock.toml"), output({"config", "export"}));
    const Outcome check = run({program("rfidd"), "--check-config", "--config", rig.path("rfidd.toml")});
    ASSERT_THAT(check.output, HasSubstr("sections: 1")) << check;

    rig.stop();
    first.unplug();
    const Simulator fresh(GetParam(), options);
    rig.start();
    EXPECT_THAT(client.wait_for_readers(1), ElementsAre(reader));
    ASSERT_EQ(property("Reader.State"), Value("ready")) << property("Reader.StateReason");
    EXPECT_EQ(settings(), exported);
}

TEST_P(RfidctlOnFamily, ScansWritesAndReadsATag) {
    Simulator& simulator = plug(GetParam());
    EXPECT_THAT(output({"scan"}), AllOf(HasSubstr(sgtin), HasSubstr(sgtin_uri)));
    output({"write", sgtin, "user", "1", "ca:fe:f0:0d"});
    EXPECT_THAT(simulator.tag("box", "user"), StartsWith("0000CAFEF00D"));
    EXPECT_EQ(output({"read", sgtin, "user", "1", "2"}), "CAFEF00D\n");
    EXPECT_THAT(output({"info", "any"}), AllOf(HasSubstr(sgtin_uri), HasSubstr("Monza 4QT")));
    output({"write-epc", "any", plain_epc});
    EXPECT_EQ(simulator.tag("box", "epc"), plain_epc);
    EXPECT_EQ(ctl({"read", sgtin, "user", "0", "1"}).status, 3);
}

INSTANTIATE_TEST_SUITE_P(Every, RfidctlOnFamily, ::testing::Values("indy", "nur", "iur", "ex10"),
                         [](const auto& each) { return std::string(each.param); });

}  // namespace rfidd::test
