// What the docs show has to work, so it is run against the demo or a simulator.

#include <csignal>

#include <fmt/core.h>

#include "tests/support/markdown.h"
#include "tests/support/system_test.h"

namespace rfidd::test {
namespace {

using ::testing::HasSubstr;

Outcome demo(const Strings& arguments, std::string_view input = {}) {
    return run(Strings{RFIDD_SOURCE "/tools/demo"} + arguments, {{"RFIDD_BIN=" RFIDD_BIN}}, input);
}

std::string how_to(const std::string& job) {
    return read_file(RFIDD_SOURCE "/docs/howto/" + job + ".md");
}

/// A reader that rfidd finds again after a replug or a restart, and a history on disk.
class StreamingClient : public SystemTest {
protected:
    void SetUp() override {
        rig.configure(
            fmt::format("broadcast-reads = false\n[history]\nstore = true\n[[reader]]\nname = 'dock'\ndriver = "
                        "'nur'\nport = '{}'\n[[station]]\nname = 'door'\nantennas = ['dock']\nstop.count = 1\n",
                        rig.path("link")));
        plug(0);
        rig.start();
    }

    static std::string epc(int number) { return fmt::format("3074257BF7194E4000001A8{}", number); }

    void plug(int tag) {
        simulator.emplace("nur",
                          Strings{"--no-pace", "--read-rate", "100", "--link", rig.path("link"), "--tag", epc(tag)});
    }

    /// Shows tag 1 after a replug, 2 after a restart and 3 after a crash. `hear` returns when the client has the tag.
    void disturb(const std::function<void(const std::string& epc)>& hear) {
        hear(epc(0));
        simulator->unplug();
        client.wait_for_readers(0);
        plug(1);
        hear(epc(1));
        for (const int tag : {2, 3}) {
            if (tag == 2) {
                EXPECT_EQ(rig.stop(), 0);
            } else {
                rig.crash();
            }
            (*simulator)("clear");
            (*simulator)("add " + epc(tag));
            rig.start();
            hear(epc(tag));
        }
    }

    std::optional<Simulator> simulator;
};

class HowTo : public SystemTest {
protected:
    static inline const std::string tag = "3074257BF7194E4000001A85";

    /// Runs in the rig's directory, with this build's programs.
    Outcome shell(const std::string& script) {
        return run({"sh", "-ec", "cd \"$0\"; PATH=" RFIDD_BIN ":$PATH\n" + script, rig.path("")},
                   {rig.environment() + Strings{"XML=" RFIDD_SOURCE "/dbus/interfaces"}});
    }
};

struct Generator {
    std::string name;
    std::string heading;
};

class GeneratedClient : public HowTo, public ::testing::WithParamInterface<Generator> {};

TEST(Docs, TheDemoShowsEveryFamilyAWrittenTagAndAPalletAndThenGivesAShell) {
    const Outcome outcome = demo({"--shell"}, "rfidctl --reader ex10 read 3174257BF4499602D2000000 epc 2 2\n");
    EXPECT_EQ(outcome.status, 0) << outcome.errors;
    for (const char* text : {"Indy R2000", "NUR-05WL2", "IUR-F800", "EX10", "urn:epc:id:sgtin:0614141.812345.6789",
                             "s \"CAFEF00D\"", "\n3174257B\n"}) {
        EXPECT_THAT(outcome.output, HasSubstr(text));
    }
    EXPECT_THAT(outcome.output, ::testing::ContainsRegex("door, cycle 1: 7 tags: [1-4] in, [3-6] none"));
}

TEST_F(HowTo, ReadATagLeadsFromAPortToTheTagsMemory) {
    const Simulator simulator("nur", {"--no-pace", "--read-rate", "40", "--tag", tag + " user=CAFEF00D0000"});
    rig.start();
    const std::string page = how_to("read-a-tag");
    const Outcome added = shell(replaced(
        replaced(code_under(page, "Connect the reader", "sh"), "/dev/ttyUSB0", simulator.port()), "sudo ", ""));
    EXPECT_EQ(added.status, 0) << added.errors;
    EXPECT_THAT(added.output, HasSubstr("ready"));
    for (const auto& [heading, printed] : {std::pair("Find the tag", "urn:epc:id:sgtin:0614141.812345.6789"),
                                           {"Read its memory", "Monza"},
                                           {"Use it in a script", R"("event":"arrived")"}}) {
        const Outcome outcome = shell(code_under(page, heading, "sh"));
        EXPECT_EQ(outcome.status, 0) << outcome.errors;
        EXPECT_THAT(outcome.output, HasSubstr(printed));
    }
}

TEST_P(GeneratedClient, BuildsAsTheHowToSaysScansAndHearsASignal) {
    const Outcome built = shell("cp " RFIDD_SOURCE "/examples/generated/* .\n" +
                                code_under(how_to("write-a-client"), GetParam().heading, "sh"));
    ASSERT_EQ(built.status, 0) << built.errors;
    const Simulator simulator("nur", {"--no-pace", "--read-rate", "40", "--tag", tag});
    add(simulator.port(), {{"name", "nur"}});

    const Outcome outcome = shell("./" + GetParam().name + " nur");
    EXPECT_EQ(outcome.status, 0) << outcome.errors;
    EXPECT_THAT(outcome.output, ::testing::StartsWith(fmt::format("scanned {0}\narrived {0}\n", tag)));
    if (GetParam().name == "glib") {
        EXPECT_THAT(outcome.output, HasSubstr(R"({"event":"arrived","reader":"nur","epc":")" + tag));
    }
    const Outcome absent = shell("./" + GetParam().name + " absent");
    EXPECT_EQ(absent.status, 1);
    EXPECT_THAT(absent.errors, HasSubstr("/org/rfidd1/reader/absent"));
}

TEST_P(GeneratedClient, TheCodeForEveryInterfaceCompiles) {
    const Outcome outcome = shell(RFIDD_SOURCE "/tests/system/generate-all " + GetParam().name);
    EXPECT_EQ(outcome.status, 0) << outcome.errors;
}

INSTANTIATE_TEST_SUITE_P(Docs, GeneratedClient,
                         ::testing::Values(Generator{"qt", "With Qt"}, Generator{"glib", "With GLib"},
                                           Generator{"sdbus", "With sdbus-c++"}),
                         [](const auto& each) { return each.param.name; });

TEST(Docs, TheBusctlLinesWork) {
    const Outcome outcome = demo({"--", "sh", "-ec",
                                  code_under(read_file(RFIDD_SOURCE "/README.md"), "From a program", "sh") +
                                      code_under(how_to("write-a-client"), "From a shell", "sh")});
    EXPECT_EQ(outcome.status, 0) << outcome.errors;
    EXPECT_THAT(outcome.output, HasSubstr("\"epc\" s \"3074257BF7194E4000001A85\""));
    EXPECT_THAT(outcome.output, HasSubstr("\"data\" as 1 \"CAFEF00D0000"));
    EXPECT_THAT(outcome.output, HasSubstr("s \"CAFEF00D\""));
}

TEST(Docs, TheShellExampleReadsEachTag) {
    EXPECT_THAT(demo({"--", "examples/read-user-memory.sh", "iur"}).output,
                HasSubstr("E28011700000020F12345678 s \"00000000\""));
}

TEST_F(StreamingClient, TheExamplesCarryOnAcrossAReplugARestartAndACrash) {
    Process arrivals({RFIDD_SOURCE "/examples/arrivals.py", "dock"}, {rig.environment()});
    Process reads({program("example_reads"), "dock"}, {rig.environment()});
    std::string previous;
    disturb([&](const std::string& tag) {
        EXPECT_THAT(arrivals.read_line(), ::testing::StartsWith(tag + " urn:epc:id:sgtin:0614141.812345."));
        for (std::string line; (line = reads.read_line()) != tag;) {
            ASSERT_EQ(line, previous);
        }
        previous = tag;
    });
}

TEST_F(StreamingClient, TheOneInTheHowToLosesAndRepeatsNoEvent) {
    Process python({"/usr/bin/python3", "-c", code_under(how_to("write-a-client"), "From Python", "python")},
                   {rig.environment()});
    std::string printed;
    const auto hear = [&](const std::string& tag) {
        while (!printed.ends_with("dock arrived " + tag + "\n")) {
            printed += python.read_line() + "\n";
        }
    };
    disturb(hear);
    client.call("/org/rfidd1/station/door", "Station.Trigger", {no_options});

    // A tag comes and goes before the client is back.
    python.signal(SIGSTOP);
    EXPECT_EQ(rig.stop(), 0);
    (*simulator)("clear");
    (*simulator)("add " + epc(4));
    rig.start();
    client.call(reader = client.wait_for_readers(1).at(0), "Inventory.Start", {no_options});
    wait_for_tag("TagsArrived", epc(4));
    (*simulator)("clear");
    wait_for_tag("TagsDeparted", epc(4));
    python.signal(SIGCONT);
    (*simulator)("add " + epc(5));
    hear(epc(5));

    const Outcome history = run(
        {"sh", "-c", R"sh("$0" --json events --no-follow | jq -r '"\(.station // .reader) \(.event) \(.epc // "")"')sh",
         program("rfidctl")},
        {rig.environment()});
    EXPECT_EQ(printed, history.output);
    EXPECT_THAT(printed, HasSubstr("door report"));
    EXPECT_THAT(printed, HasSubstr("dock arrived " + epc(4) + "\ndock departed " + epc(4)));
}

TEST(Docs, TheReferencePagesAreUpToDate) {
    const Outcome outcome = demo({"--", "tools/dev/reference", "--check"});
    EXPECT_EQ(outcome.status, 0) << outcome.errors;
}

}  // namespace
}  // namespace rfidd::test
