#include <csignal>

#include "tests/tools/rfidctl/fixture.h"

namespace rfidd::test {
namespace {

class Encode : public Rfidctl {
protected:
    static inline const std::string blank = "300833B2DDD9014000000000";

    static std::string item(int serial) { return fmt::format("3034257BF7194E40{:08X}", serial); }

    Simulator& plug_empty(const std::string& family) {
        Simulator& simulator = plug(family, "", {"--no-pace"});
        simulator("clear");
        return simulator;
    }
    Strings range(const std::string& serials) const {
        return {"encode",   "--gtin", "80614141123458", "--serials", serials, "--prefix-length", "7",
                "--filter", "1",      "--log",          log};
    }
    Strings job(const std::string& text) const {
        write_file(rig.path("job.csv"), text);
        return {"encode", rig.path("job.csv"), "--log", log};
    }
    /// Leaves the log as if rfidctl had been killed before it learnt the last result.
    void forget_last_entry() const {
        const std::string text = read_file(log);
        write_file(log, text.substr(0, text.rfind('\n', text.size() - 2) + 1));
        std::filesystem::remove(log + ".count");
    }

    std::string log = rig.path("log.csv");
};

class EncodeOnEachFamily : public Encode, public ::testing::WithParamInterface<std::string> {};

TEST_F(Encode, ALabelOfAPlusSchemeLosesIsosFlagToo) {
    Simulator& simulator = plug_empty("nur");
    simulator("add " + blank + " name=a pc=31A1");
    EXPECT_EQ(background(job("epc\nF92095201234567891235000\n")).wait(), 0);
    EXPECT_EQ(simulator.tag("a", "pc"), "3000");
}

TEST_P(EncodeOnEachFamily, WritesEachNewLabelOnceAndLeavesTheGoodOnesAlone) {
    Simulator& simulator = plug_empty(GetParam());
    simulator("add " + blank + " name=a pc=31A1");
    Process encode = background(job("epc,user\n" + item(1) + ",CAFE0001\nABCD0002\n"));
    EXPECT_THAT(encode.read_line(), StartsWith("1/2  line 2  " + item(1) + "  ok"));
    simulator("changes");
    simulator("add " + blank + " name=b");
    EXPECT_THAT(encode.read_line(), ContainsRegex("^2/2  line 3  ABCD0002  ok  [0-9]+ a minute"));
    EXPECT_EQ(encode.read_to_end(), "2 of 2 labels are done.\n");
    EXPECT_EQ(encode.wait(), 0);
    EXPECT_EQ(simulator("changes").at("tags"), "b");
    EXPECT_EQ(simulator.tag("a", "epc"), item(1));
    EXPECT_EQ(simulator.tag("a", "pc"), "3400") << "ISO's flag is gone";
    EXPECT_THAT(simulator.tag("a", "user"), StartsWith("CAFE0001"));
    EXPECT_EQ(simulator.tag("b", "epc"), "ABCD0002");
}

INSTANTIATE_TEST_SUITE_P(, EncodeOnEachFamily, ::testing::Values("indy", "nur", "iur", "ex10"),
                         [](const auto& each) { return each.param; });

TEST_F(Encode, GivesNoSerialToAWornLabelOrOneThatLeaves) {
    Simulator& simulator = plug_empty("nur");
    // Written in one go, the worn one would get the second row's EPC, and so would the other after five words.
    const std::string first = "3074257AF7184E4000000003";
    const std::string second = "3074257AF7184E4000000002";
    Process encode = background(job("epc\n" + first + "\n" + second + "\n"));
    simulator("add " + blank + " name=worn worn=1");
    EXPECT_THAT(encode.read_line(), HasSubstr(first + "  failed"));
    encode.wait_for_errors("Take this label away");
    EXPECT_THAT(encode.errors(),
                AllOf(HasSubstr("its chip is worn"), Not(HasSubstr("again")), Not(HasSubstr("steps"))));
    simulator("add 300833B2DDD9014000000002 name=hasty antennas=none");
    simulator("fault leave hasty words=5");
    simulator("move hasty antennas=1");
    EXPECT_THAT(encode.read_line(), HasSubstr(first + "  failed"));
    simulator("add " + blank + " name=sound");
    EXPECT_THAT(encode.read_line(), HasSubstr(first + "  ok"));
    EXPECT_THAT(simulator.tag("worn", "epc"), StartsWith("00"));
    EXPECT_THAT(simulator.tag("hasty", "epc"), StartsWith("00"));

    encode.signal(SIGINT);
    EXPECT_THAT(encode.read_to_end(), HasSubstr("Not written: line 3."));
    EXPECT_EQ(encode.wait(), 1);
}

TEST_F(Encode, WaitsWhileTwoNewLabelsAreInTheField) {
    Simulator& simulator = plug_empty("nur");
    simulator("add " + blank + " name=a");
    simulator("add " + blank + " name=twin");
    Process encode = background(range("1"));
    encode.wait_for_errors("More than one label answers to " + blank);
    simulator("add " + plain_epc + " name=other");
    encode.wait_for_errors("There are 2 new labels");
    simulator("remove twin");
    EXPECT_EQ(simulator("changes").at("tags"), "none");
    EXPECT_THAT(ctl(range("1")), Exits(1, "another rfidctl encode is using it"));
    simulator("remove other");
    EXPECT_EQ(encode.wait(), 0);
    EXPECT_EQ(simulator.tag("a", "epc"), item(1));
}

TEST_F(Encode, GoesOnFromAReleasedLogAndKeepsRowsInDoubtForTheirOwnLabels) {
    Simulator& simulator = plug_empty("nur");
    write_file(log, read_file(RFIDD_SOURCE "/tests/release/encode-log-1.csv"));
    write_file(log + ".count", read_file(RFIDD_SOURCE "/tests/release/encode-log-1.csv.count"));
    simulator("add " + item(1) + " tid=E28011052000700000000AA1");
    simulator("add " + blank + " name=new tid=E2003412");
    const Outcome outcome = ctl(Strings{"--json"} + range("1-4"));
    EXPECT_EQ(outcome.status, 1);
    EXPECT_THAT(outcome.output, HasSubstr(fmt::format(R"("uncertain":["{}","{}"],"unwritten":[])", item(2), item(3))));
    EXPECT_EQ(simulator.tag("new", "epc"), item(4));

    simulator("add " + blank + " name=begun tid=E28011052000700000000AA4");
    Process encode = background(range("1-4"));
    EXPECT_THAT(encode.read_line(), HasSubstr(item(3) + "  ok"));
    EXPECT_EQ(simulator.tag("begun", "epc"), item(3));
    EXPECT_THAT(encode.read_to_end(), HasSubstr("  serial 2  " + item(2) + "  TID E2003412"));

    simulator("add " + item(2) + " tid=E2003412");
    EXPECT_THAT(output(range("1-4")), HasSubstr("4 of 4 labels are done"));
}

TEST_F(Encode, LetsALabelKeepAFreeRowAndRewritesACopy) {
    Simulator& simulator = plug_empty("nur");
    simulator("add " + item(2) + " name=old");
    Process encode = background(range("1-2"));
    EXPECT_THAT(encode.read_line(), HasSubstr(item(2) + "  ok"));
    encode.signal(SIGTERM);
    encode.wait();
    simulator("clear");
    simulator("add " + item(2) + " name=copy");
    output(range("1-2"));
    EXPECT_EQ(simulator.tag("copy", "epc"), item(1));
}

TEST_F(Encode, ProtectsALabelAndFinishesOneThatIsAlreadyLocked) {
    Simulator& simulator = plug_empty("nur");
    simulator("add " + blank + " name=a");
    const Strings command = job("epc,user,password\n" + item(1) + ",CAFE,5EC2E7AB\n");
    std::string said = output(command);
    EXPECT_EQ(simulator.tag("a", "access"), "5EC2E7AB");
    EXPECT_THAT(simulator.tag("a", "locks"), AllOf(HasSubstr("epc:lock"), HasSubstr("user:lock")));
    forget_last_entry();
    said += output(command);
    EXPECT_THAT(said + read_file(log), Not(HasSubstr("5EC2E7AB")));
}

TEST_F(Encode, SaysWhyALabelCannotTakeItsRowAndWhatToDoWithIt) {
    Simulator& simulator = plug_empty("nur");
    Process encode =
        background(job("epc,user,password\n" + item(1) + ",CAFE,5EC2E7AB\n" + item(2) + ",CAFE,5EC2E7AB\n"));
    const auto present = [&](const std::string& keys, const std::string& result, const std::string& advice) {
        simulator("clear");
        simulator("add " + blank + " " + keys);
        EXPECT_THAT(encode.read_line(), HasSubstr(item(1) + "  " + result));
        encode.wait_for_errors(advice);
    };
    present("user=", "failed", "no room for the user data.\nTake this label away");
    present("locks=access:permalock", "failed", "the password, because of the locks that it already has.\nTake this");
    present("locks=epc:permaunlock", "uncertain", "so no other gets that. Destroy it");
}

TEST_F(Encode, ShowsOnATerminalThatItWritesAndNoticesALogThatWasSavedOver) {
    Simulator& simulator = plug_empty("nur");
    Console shown = console(range("1-3"));
    simulator("add " + blank);
    shown.expect("Writing serial 1; keep the label there.\r\x1B[K1/3  serial 1");
    const std::string in_spreadsheet = read_file(log);
    simulator("add " + blank);
    shown.expect("2/3  serial 2");
    shown.type("\x03");
    EXPECT_EQ(shown.finish(), 1);
    write_file(log, in_spreadsheet);
    EXPECT_THAT(ctl(range("1-3")), Exits(2, "has only 2 of its 4 entries"));
}

TEST_F(Encode, RefusesPasswordsOnAReaderThatCannotLock) {
    plug("ex10");
    EXPECT_THAT(ctl(job("epc,password\nABCD,5EC2E7AB\n")), Exits(1, "cannot protect labels"));
}

TEST_F(Encode, OutlastsAReplugAndARestartOfTheDaemon) {
    Simulator& simulator = plug_configured("");
    Process encode = background(range("1-3"));
    EXPECT_THAT(encode.read_line(), HasSubstr(item(1) + "  ok"));
    simulator.unplug();
    encode.wait_for_errors("Waiting for the reader");
    Simulator& replugged = replug(blank);
    EXPECT_THAT(encode.read_line(), HasSubstr(item(2) + "  ok"));
    EXPECT_EQ(rig.stop(), 0);
    replugged("add " + blank + " name=last");
    rig.start();
    EXPECT_EQ(encode.wait(), 0);
    EXPECT_EQ(replugged.tag("last", "epc"), item(3));
}

TEST_F(Encode, WritesNoLabelThatItCannotLog) {
    Simulator& simulator = plug_empty("nur");
    Process encode = background(range("1"));
    encode.wait_for_errors("Present one label");
    std::filesystem::rename(log, rig.path("moved.csv"));
    simulator("add " + blank);
    EXPECT_EQ(encode.wait(), 1);
    EXPECT_THAT(encode.errors(), HasSubstr("changed or moved the log"));

    // The limit stands for a full disk, and lets in the heading and part of a line.
    const std::string script = R"(trap '' XFSZ; prlimit --fsize=100 "$@" 2>&1)";
    const Outcome outcome = run(Strings{"sh", "-c", script, "sh"} + command_line(range("1")), {rig.environment()});
    EXPECT_THAT(outcome.output, HasSubstr("cannot write the log"));
    EXPECT_EQ(simulator("changes").at("tags"), "none");
    EXPECT_THAT(output(range("1")), HasSubstr(item(1) + "  ok"));
}

}  // namespace
}  // namespace rfidd::test
