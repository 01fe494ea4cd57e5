// What the docs show has to work, so it is run against the demo.

#include <sstream>

#include <gmock/gmock.h>

#include "tools/rig/rig.h"

namespace rfidd::test {
namespace {

using ::testing::HasSubstr;

Outcome demo(const Strings& arguments, std::string_view input = {}) {
    return run(Strings{RFIDD_SOURCE "/tools/demo"} + arguments, {{"RFIDD_BIN=" RFIDD_BIN}}, input);
}

/// The first lines of a program that runs until it is stopped.
std::string first_lines(const std::string& command, int count) {
    const Outcome outcome = demo(
        {"--", "bash", "-c",
         "coproc { exec " + command + "; }; head -n " + std::to_string(count) + " <&${COPROC[0]}; kill $COPROC_PID"});
    return outcome.output + outcome.errors;
}

TEST(Docs, TheDemoShowsEveryFamilyAndAWrittenTagAndThenGivesAShell) {
    const Outcome outcome = demo({"--shell"}, "rfidctl --reader ex10 read 3174257BF4499602D2000000 epc 2 2\n");
    EXPECT_EQ(outcome.status, 0) << outcome.errors;
    for (const char* text : {"Indy R2000", "NUR-05WL2", "IUR-F800", "EX10", "urn:epc:id:sgtin:0614141.812345.6789",
                             "s \"CAFEF00D\"", "\n3174257B\n"}) {
        EXPECT_THAT(outcome.output, HasSubstr(text));
    }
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

TEST(Docs, ThePythonExampleHearsTagsArrive) {
    EXPECT_THAT(first_lines("examples/arrivals.py nur", 3),
                HasSubstr("3174257BF4499602D2000000 urn:epc:id:sscc:0614141.1234567890\n"));
}

TEST(Docs, TheCppExampleHearsReads) {
    EXPECT_THAT(first_lines(program("example_reads") + " indy", 3), ::testing::MatchesRegex("([0-9A-F]{24}\n){3}"));
}

TEST(Docs, TheReferencePagesAreUpToDate) {
    const Outcome outcome = demo({"--", "tools/dev/reference", "--check"});
    EXPECT_EQ(outcome.status, 0) << outcome.errors;
}

}  // namespace
}  // namespace rfidd::test
