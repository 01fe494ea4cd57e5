// What the docs show has to work, so it is run against the demo.

#include <csignal>
#include <sstream>

#include <fmt/core.h>

#include "tests/support/system_test.h"

namespace rfidd::test {
namespace {

using ::testing::HasSubstr;

Outcome demo(const Strings& arguments, std::string_view input = {}) {
    return run(Strings{RFIDD_SOURCE "/tools/demo"} + arguments, {{"RFIDD_BIN=" RFIDD_BIN}}, input);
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

TEST(Docs, TheDemoShowsEveryFamilyAWrittenTagAndAPalletAndThenGivesAShell) {
    const Outcome outcome = demo({"--shell"}, "rfidctl --reader ex10 read 3174257BF4499602D2000000 epc 2 2\n");
    EXPECT_EQ(outcome.status, 0) << outcome.errors;
    for (const char* text : {"Indy R2000", "NUR-05WL2", "IUR-F800", "EX10", "urn:epc:id:sgtin:0614141.812345.6789",
                             "s \"CAFEF00D\"", "\n3174257B\n"}) {
        EXPECT_THAT(outcome.output, HasSubstr(text));
    }
    EXPECT_THAT(outcome.output, ::testing::ContainsRegex("door, cycle 1: 7 tags: [1-4] in, [3-6] none"));
}

TEST(Docs, TheBusctlLinesOfTheReadmeWork) {
    std::istringstream readme(read_file(RFIDD_SOURCE "/README.md"));
    std::string script;
    for (std::string line; std::getline(readme, line);) {
        script += line.starts_with("busctl ") || line.starts_with("R=") ? line + "\n" : "";
    }
    EXPECT_EQ(std::ranges::count(script, '\n'), 7);
    const Outcome outcome = demo({"--", "sh", "-ec", script});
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

TEST_F(StreamingClient, TheOneInTheReadmeLosesAndRepeatsNoEvent) {
    const std::string readme = read_file(RFIDD_SOURCE "/README.md");
    constexpr std::string_view fence = "```python\n";
    const std::size_t start = readme.find(fence) + fence.size();
    Process python({"/usr/bin/python3", "-c", readme.substr(start, readme.find("```", start) - start)},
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
