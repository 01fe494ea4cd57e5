#include <csignal>

#include "tests/support/quirks.h"
#include "tests/tools/rfidctl/fixture.h"

namespace rfidd::test {
namespace {

/// A plug-in's status, and its one line.
MATCHER_P2(Judges, status, text, fmt::format("exits with {}, saying '{}'", status, text)) {  // NOLINT
    return arg.status == status && arg.output.contains(text) && std::ranges::count(arg.output, '\n') == 1 &&
           std::ranges::count(arg.output, '|') <= 1 && arg.errors.empty();
}

class Monitoring : public Rfidctl {
protected:
    Simulator& plug_with_thermometer() {
        return plug("nur", "", {"--no-pace", "--read-rate", "300", "--set", "module=NUR2-1W"});
    }
    Value::Rows faults() { return call("Reader.GetFaults").rows(); }
    void wait_for_faults(const Strings& codes) {
        client.wait_until("the faults to change", [&] { return column(faults(), "code") == codes; });
    }

    /// What promtool has found nothing wrong with.
    std::string metrics(const Strings& options = {}) {
        const std::string text = output(Strings{"metrics"} + options);
        const std::string unpacked = RFIDD_SOURCE "/build/promtool/promtool";  // By tools/dev/common.sh.
        const Outcome verdict =
            run({std::filesystem::exists(unpacked) ? unpacked : "promtool", "check", "metrics"}, {}, text);
        EXPECT_EQ(verdict.status, 0) << verdict << text;
        return text;
    }
};

class MonitoringOfFaults : public Monitoring, public ::testing::WithParamInterface<const char*> {};

}  // namespace

TEST_F(Monitoring, ReportsAHealthyReaderWithItsFigures) {
    EXPECT_THAT(ctl({"check"}), Judges(1, "RFIDD WARNING - there is no reader | readers=0 "));
    plug_with_thermometer();
    scan({{"duration-ms", 50U}});
    const std::int64_t reads = statistic("reads");
    ASSERT_GT(reads, 0);
    EXPECT_EQ(output({"check"}),
              fmt::format("RFIDD OK - 1 reader ready | readers=1 ready=1 absent=0 faults=0 reads={}c "
                          "reads-lost=0c bad-frames=0c timeouts=0c reconnects=0c\n",
                          reads));
    EXPECT_THAT(output({"check", "--json"}), AllOf(HasSubstr(R"("problems":[])"), HasSubstr(R"("status":"OK")")));
    EXPECT_THAT(metrics(), AllOf(HasSubstr("\nrfidd_up 1\n"), HasSubstr("\nrfidd_reader_up{reader=\"dock\"} 1\n"),
                                 HasSubstr(fmt::format("\nrfidd_reader_reads_total{{reader=\"dock\"}} {}\n", reads)),
                                 HasSubstr("\nrfidd_reader_temperature_celsius{reader=\"dock\",sensor=\"module\"} ")));
    EXPECT_THAT(output({"metrics", "--json"}),
                HasSubstr(R"({"labels":{"reader":"dock"},"name":"rfidd_reader_up","value":1})"));
}

TEST_F(Monitoring, MissesAReaderThatIsConfiguredByPortOrSerialNumber) {
    plug("nur");
    const std::string serial = property("Reader.SerialNumber").text();
    rig.configure(
        fmt::format("[[reader]]\nport = '{}'\nname = 'gate'\n"
                    "[[reader]]\nserial = 'a\"b\\c|d'\n"
                    "[[reader]]\nserial = '{}'\n",
                    rig.path("unplugged"), serial));
    rig.reload();
    wait_for_port(rig.path("unplugged"), "absent");
    const Outcome outcome = ctl({"check"});
    EXPECT_THAT(outcome, Judges(2, "; gate (absent): cannot find " + rig.path("unplugged")));
    EXPECT_THAT(outcome, Judges(2, R"(RFIDD CRITICAL - a"b\c/d (absent): no reader has the serial number)"));
    EXPECT_THAT(outcome, Judges(2, "| readers=3 ready=1 absent=2 "));
    EXPECT_THAT(ctl({"check", "--reader", "dock"}), Judges(0, "readers=1 "));
    EXPECT_THAT(ctl({"check", "--reader", "gate", "--json"}), Judges(2, R"("problems":[{"code":"absent",)"));
    EXPECT_THAT(ctl({"check", "--reader", "attic"}), Judges(2, "attic (absent): rfidd knows no such reader"));
    EXPECT_THAT(metrics(), AllOf(HasSubstr("\nrfidd_reader_up{reader=\"gate\"} 0\n"),
                                 HasSubstr(R"(rfidd_reader_state{reader="a\"b\\c|d",state="absent"} 1)")));
}

TEST_F(Monitoring, MissesAConfiguredReaderWhosePortHasAnother) {
    const Simulator other("nur");
    rig.configure(fmt::format("[[reader]]\nport = '{}'\ndriver = 'nur'\nserial = 'K1234'\n", other.port()));
    rig.reload();
    client.wait_for_readers(1);
    EXPECT_THAT(ctl({"check"}), Judges(2, "K1234 (absent): " + other.port() + ": its reader has the serial number"));
}

TEST_F(Monitoring, MissesARememberedReaderAfterARestartUntilItIsRemoved) {
    Simulator simulator("nur");
    const std::string port = rig.path("link");
    std::filesystem::create_symlink(simulator.port(), port);
    add(port, {{"driver", "nur"}, {"name", "dock"}, {"remember", true}});
    client.call(manager, "Manager.InhibitPort", {port});
    EXPECT_THAT(ctl({"check"}), Judges(1, "dock (inhibited)"));
    EXPECT_EQ(rig.stop(), 0);
    std::filesystem::remove(port);
    rig.start();
    wait_for_port(port, "absent");
    EXPECT_THAT(ctl({"check"}), Judges(2, "dock (absent)"));
    client.call(manager, "Manager.RemovePort", {port});
    EXPECT_THAT(ctl({"check"}), Judges(1, "there is no reader"));
}

TEST_F(Monitoring, FailsForAReaderThatIsNotReady) {
    Simulator& simulator = plug_with_thermometer();
    simulator("fault silence on");
    // Whether or not rfidd has noticed yet, a reader that does not answer holds nothing up.
    EXPECT_THAT(output({"metrics"}), Not(HasSubstr("temperature")));
    client.wait_for(reader, "Reader.State", "recovering");
    EXPECT_THAT(ctl({"check"}), Judges(2, "dock (recovering): "));
}

TEST_F(Monitoring, AnswersWhileAReaderIsAcquiredOrBusy) {
    Simulator& simulator = plug("iur");
    simulator("fault heat on");
    EXPECT_THAT(ctl({"check"}), Judges(2, "dock (heat): the reader")) << "an idle reader is asked";
    simulator("fault heat off");
    call("Reader.Reboot");
    call("Reader.Acquire");
    EXPECT_THAT(ctl({"check"}), Judges(2, "dock (heat)")) << "it cannot be asked again";
    call("Reader.Release");
    EXPECT_THAT(ctl({"check"}), Judges(0, "1 reader ready"));
    const auto long_scan = client.begin(reader, "Inventory.Scan", {Values{{"duration-ms", 20'000U}}});
    simulator.wait_for_more_reads(1);
    EXPECT_THAT(ctl({"check"}), Judges(0, "1 reader ready"));
    client.pump(0s);
    EXPECT_FALSE(long_scan->has_value());
}

TEST_F(Monitoring, LeavesAReaderThatIsReadingAloneUnlessToldOtherwise) {
    plug("indy");
    call("Inventory.Start", {no_options});
    wait_for_tag("TagsRead", sgtin);
    EXPECT_THAT(output({"metrics"}), AllOf(HasSubstr("running{reader=\"dock\"} 1\n"), Not(HasSubstr("temperature"))));
    EXPECT_THAT(output({"metrics", "--interrupt"}), HasSubstr("temperature"));
}

TEST_P(MonitoringOfFaults, AnAntennaFaultLastsUntilTheInventoryWorksAgain) {
    Simulator& simulator = plug(GetParam());
    call("Inventory.Start", {no_options});
    simulator("fault antenna on");
    wait_for_faults({"antenna"});
    EXPECT_THAT(ctl({"check"}), Judges(2, "dock (antenna): "));
    EXPECT_THAT(output({"metrics"}), HasSubstr("\nrfidd_reader_fault{code=\"antenna\",reader=\"dock\"} 1\n"));
    simulator("fault antenna off");
    wait_for_faults({});
    EXPECT_THAT(ctl({"check"}), Judges(0, "faults=0 "));
}

TEST_P(MonitoringOfFaults, ThatOfAnIdleReaderLastsUntilACallWorksAgain) {
    Simulator& simulator = plug(GetParam());
    simulator("fault antenna on");
    try_call("Inventory.Scan", {no_options});
    call("Config.GetSettings");
    EXPECT_THAT(ctl({"check"}), Judges(2, "dock (antenna): "));
    simulator("fault antenna off");
    call("Tags.Read", {sgtin, "epc", 2U, 1U, no_options});
    EXPECT_THAT(faults(), SizeIs(0));
    EXPECT_THAT(ctl({"check"}), Judges(0, "faults=0 "));
}

INSTANTIATE_TEST_SUITE_P(Families, MonitoringOfFaults, ::testing::Values("indy", "nur", "iur"),
                         [](const auto& each) { return std::string(each.param); });

TEST_F(Monitoring, FailsForAHistoryThatCannotBeStored) {
    EXPECT_EQ(rig.stop(), 0);
    rig.configure("[history]\nstore = true\n");
    const Quirks quirks;
    quirks.set("full-disk");
    rig.start({"--session", "--probe", "none"}, quirks.environment());
    std::string problem;
    client.wait_until("the problem to show", [&] {
        return !(problem = client.call(manager, "Events.GetStatus").values().at("problem").text()).empty();
    });
    EXPECT_THAT(ctl({"check"}), Judges(2, "RFIDD CRITICAL - " + problem));
    EXPECT_THAT(output({"metrics"}), HasSubstr("\nrfidd_history_fault 1\n"));
}

TEST_F(Monitoring, FailsForADaemonThatHangsOrIsNotThere) {
    rig.daemon().signal(SIGSTOP);
    EXPECT_THAT(ctl({"check"}), Judges(2, "RFIDD CRITICAL - rfidd has not answered for 5 s\n"));
    rig.daemon().signal(SIGCONT);
    EXPECT_EQ(rig.stop(), 0);
    EXPECT_THAT(ctl({"check"}), Judges(2, "RFIDD CRITICAL - rfidd is not running on the session bus\n"));
    EXPECT_THAT(metrics(), ::testing::EndsWith("gauge\nrfidd_up 0\n"));
}

TEST(MonitoringPlugIn, IsUnknownWhenItCannotTell) {
    EXPECT_THAT(run({program("rfidctl"), "check", "--warning"}), Judges(3, "RFIDD UNKNOWN - unknown flag"));
    EXPECT_THAT(run({program("rfidctl"), "--json", "check", "--reader"}), Judges(3, R"("status":"UNKNOWN")"));
    Rig closed(std::string(Rig::open_policy) +
               R"(<policy context="mandatory"><deny send_interface="org.rfidd1.Events"/></policy>)");
    closed.start();
    EXPECT_THAT(run({program("rfidctl"), "--session", "check"}, {closed.environment()}),
                Judges(3, "RFIDD UNKNOWN - only root and the group rfid"));
}

}  // namespace rfidd::test
