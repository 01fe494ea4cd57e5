#include <csignal>

#include "tests/tools/rfidctl/fixture.h"

namespace rfidd::test {

TEST_F(Rfidctl, SetsAnOutputAndReportsAnInput) {
    Simulator& simulator = plug("nur");
    output({"gpio", "set", "gpio3", "on"});
    EXPECT_THAT(output({"gpio", "--json"}), HasSubstr(R"("gpio3":true,"gpio4":false)"));
    EXPECT_THAT(ctl({"gpio", "set", "gpio3", "half"}), Exits(2, "LEVEL takes"));
    Process watch = background({"gpio", "watch", "--count", "1", "--json"});
    watch.wait_for_errors("Waiting");
    simulator("input 1 1");
    EXPECT_THAT(watch.read_line(),
                ContainsRegex(R"(^."event":"pin","level":true,"pin":"gpio1","reader":"dock","time":[0-9]{16}.$)"));
    EXPECT_EQ(watch.wait(), 0);
}

TEST_F(Rfidctl, ShowsHealthAndStatisticsAndReboots) {
    Simulator& simulator = plug("iur");
    EXPECT_THAT(output({"health"}), StartsWith("No warnings."));
    simulator("fault heat on");
    EXPECT_THAT(output({"health"}), StartsWith("Warning: "));
    EXPECT_THAT(output({"statistics", "--json"}), HasSubstr(R"("bad-frames":0)"));
    output({"reboot"});
    EXPECT_EQ(simulator.count("reboots"), 1);
}

TEST_F(Rfidctl, AntennaJudgesTheWorstFrequency) {
    Simulator& simulator = plug("ex10");
    EXPECT_THAT(output({"antenna"}),
                AllOf(ContainsRegex("865.70 +1.20 +20.8 dB +#+\\.+\n"), HasSubstr("good match on every frequency")));
    simulator("set vswr 1900");
    EXPECT_THAT(output({"antenna", "1"}), HasSubstr("poor match at 867.50 MHz"));
    simulator("fault antenna on");
    EXPECT_THAT(output({"antenna", "--json"}), HasSubstr(R"("verdict":"bad")"));
}

TEST_F(Rfidctl, AntennaJudgesReflectedPowerAlone) {
    Simulator& simulator = plug("nur");
    EXPECT_THAT(output({"antenna"}), AllOf(HasSubstr("-20.0 dBm"), HasSubstr("good match")));
    simulator("fault antenna on");
    EXPECT_THAT(output({"antenna"}), HasSubstr("disconnected"));
}

TEST_F(Rfidctl, FirmwareAsksAndShowsProgress) {
    Simulator& simulator = plug("ex10");
    write_file(rig.path("image.bin"), std::string(20'000, 'x'));
    EXPECT_THAT(ctl({"firmware", rig.path("image.bin")}), Exits(2, "--yes"));
    EXPECT_EQ(simulator.count("flash-writes"), 0);
    Console update = console({"firmware", rig.path("image.bin")});
    update.expect("[y/N]");
    update.type("yes\n");
    update.expect(" left");
    update.expect("#### 100%");
    EXPECT_EQ(update.finish(), 0) << update.output();
    EXPECT_THAT(output({"firmware"}), AllOf(HasSubstr("EX10-SIM-1.0.1"), ContainsRegex("Last update +ok")));
}

TEST_F(Rfidctl, FirmwareFailsWhenTheReaderRejectsIt) {
    plug("ex10")("set reject-firmware 1");
    write_file(rig.path("image.bin"), std::string(2000, 'x'));
    const Outcome outcome = ctl({"firmware", rig.path("image.bin"), "--yes"});
    EXPECT_THAT(outcome, Exits(1, "the update has failed"));
    EXPECT_THAT(outcome.output, HasSubstr("writing 100%"));
}

TEST_F(Rfidctl, VendorListsDescribesAndRunsCommands) {
    Simulator& simulator = plug("nur", "user=1111222233334444");
    EXPECT_THAT(output({"vendor"}), ContainsRegex("block-permalock +destroy"));
    EXPECT_THAT(output({"vendor", "block-write", "--describe"}), HasSubstr("data [required, secret]"));
    write_file(rig.path("data"), "CAFE\r\n");
    output({"vendor", "block-write", "bank=user", "word=0x1", "data=@" + rig.path("data"), "epc=" + sgtin});
    EXPECT_EQ(simulator.tag("box", "user"), "1111CAFE33334444");
    EXPECT_THAT(output({"vendor", "scan-single", "--json"}), HasSubstr(sgtin));
    EXPECT_THAT(ctl({"vendor", "bep"}), Exits(2, "did you mean 'beep'"));
    EXPECT_THAT(ctl({"vendor", "block-write"}), Exits(2, "data is missing"));
    EXPECT_THAT(ctl({"vendor", "block-erase", "epc="}), Exits(2, "epc is empty"));
}

TEST_F(Rfidctl, VendorCommandThatDestroysNeedsConsent) {
    plug("nur");
    const Strings permalock{"vendor", "block-permalock", "mask=8000", "force=true"};
    const Values before = command("read-permalocks");
    EXPECT_THAT(ctl(permalock), Exits(2, "--yes"));
    EXPECT_EQ(command("read-permalocks"), before);
    output(permalock + Strings{"--yes"});
    EXPECT_NE(command("read-permalocks"), before);
}

TEST_F(Rfidctl, VendorWatchPrintsEvents) {
    plug("nur");
    set({{"nur.hop-events", true}});
    call("Inventory.Start", {no_options});
    EXPECT_THAT(output({"vendor", "--watch", "--count", "1", "--json"}), StartsWith(R"({"name":"hop","values":{)"));
}

TEST_F(Rfidctl, TraceIsPrivateAndPlaysBack) {
    const std::string capture = rig.path("capture.txt");
    const Strings read{"read", sgtin, "user", "0", "2"};
    const std::string port = plug("nur", "user=FEEDC0DE").port();
    Process trace = background({"trace", capture});
    trace.wait_for_errors("Passwords");
    EXPECT_EQ(output(read), "FEEDC0DE\n");
    trace.signal(SIGINT);
    EXPECT_EQ(trace.wait(), 0);
    using enum std::filesystem::perms;
    EXPECT_EQ(std::filesystem::status(capture).permissions(), owner_read | owner_write);
    EXPECT_THAT(ctl({"trace", capture}), Exits(2, "File exists"));

    output({"port", "remove", port});
    const Simulator replay("replay", {capture, "--fallback", "nur", "--no-pace"});  // It has no tag.
    add(replay.port(), {{"driver", "nur"}});
    EXPECT_EQ(output(read), "FEEDC0DE\n");
}

}  // namespace rfidd::test
