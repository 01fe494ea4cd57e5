#include <sstream>

#include "base/text.h"
#include "tests/tools/rfidctl/fixture.h"

namespace rfidd::test {
namespace {

struct Help {
    explicit Help(const Strings& command) {
        bool in_commands = false;
        for (const std::string& line : lines_of(run(command + Strings{"--help"}).output)) {
            width = std::max(width, line.size());
            std::string first;
            std::istringstream(line) >> first;
            const bool is_entry = line.find_first_not_of(' ') == 2;
            if (is_entry && first.starts_with('-')) {
                flags.push_back(first.substr(first.find("--")));
            } else if (is_entry && in_commands) {
                commands.push_back(first);
            }
            in_commands = line == "Commands:" || (in_commands && !line.empty());
        }
    }

    Strings flags;
    Strings commands;
    std::size_t width = 0;
};

/// Calls `check` for rfidctl itself and for each command below it, and says how many there are.
std::size_t for_each_command(const std::function<void(const Strings&, const Help&)>& check, const Strings& path = {}) {
    const Help help(Strings{program("rfidctl")} + path);
    check(path, help);
    std::size_t count = 1;
    for (const std::string& name : help.commands) {
        count += for_each_command(check, path + Strings{name});
    }
    return count;
}

/// A page's source, with plain dashes and a space for each change of font.
std::string man_page(const std::string& name) {
    std::string text = read_file(RFIDD_SOURCE "/docs/man/" + name);
    for (std::size_t at = 0; (at = text.find('\\', at)) != std::string::npos; ++at) {
        text[at + 1] == 'f' ? text.replace(at, 3, " ") : text.erase(at, 1);
    }
    return text;
}

/// Empty if there is no such heading.
std::string man_section(const std::string& page, const std::string& heading) {
    const std::size_t start = std::min(page.find(heading + " "), page.find(heading + "\n"));
    return start == std::string::npos ? "" : page.substr(start, page.find("\n.S", start) - start);
}

Strings completions(const std::string& line, const Strings& environment = {}) {
    const std::string script = R"(source "$0"; COMP_LINE=$1 COMP_POINT=${#1} COMP_WORDS=("$2"); _rfidctl
                                  for word in "${COMPREPLY[@]}"; do echo "$word"; done)";
    const std::string file = RFIDD_SOURCE "/tools/rfidctl/completion.bash";
    return lines_of(run({"bash", "-c", script, file, "rfidctl " + line, program("rfidctl")}, {environment}).output);
}

}  // namespace

TEST(Manual, DescribesEveryCommandOfRfidctlWithItsFlags) {
    const std::string page = man_page("rfidctl.1");
    const std::size_t count = for_each_command([&](const Strings& path, const Help& help) {
        std::string section = man_section(page, path.empty() ? ".SH OPTIONS" : ".SS " + join(path, " "));
        EXPECT_NE(section, "") << join(path, " ");
        EXPECT_LE(help.width, 80) << join(path, " ");
        section += section.contains("tag options") ? man_section(page, ".SH TAG OPTIONS") : "";
        for (const std::string& flag : help.flags) {
            EXPECT_THAT(section + " --help ", HasSubstr(" " + flag + " "));
        }
    });
    EXPECT_GT(count, 30);
}

TEST(Manual, DescribesEveryFlagOfTheDaemonAndTheSimulator) {
    for (const std::string page : {"rfidd.8", "rfidsim.1"}) {
        const Help help({program(page.substr(0, page.find('.')))});
        EXPECT_THAT(help.flags, Contains("--version"));
        for (const std::string& flag : help.flags) {
            EXPECT_THAT(man_section(man_page(page), ".SH OPTIONS"), HasSubstr(" " + flag + " "));
        }
    }
}

TEST(Completion, OffersExactlyTheCommandsAndFlagsOfHelp) {
    for_each_command([](const Strings& path, const Help& help) {
        const std::string line = join(path + Strings{""}, " ");
        const Strings global = path.empty() ? Strings() : Strings{"--session", "--json", "--reader"};
        EXPECT_THAT(completions(line + "--"), ::testing::UnorderedElementsAreArray(help.flags + global)) << line;
        if (!help.commands.empty()) {
            EXPECT_EQ(completions(line), help.commands) << line;
        }
    });
}

TEST_F(Rfidctl, CompletionAsksTheDaemonForNames) {
    plug("nur");
    const auto offers = [&](const std::string& line) { return completions("--session " + line, rig.environment()); };
    EXPECT_THAT(offers("scan --reader "), ElementsAre("dock"));
    EXPECT_THAT(offers("--reader dock config set q=4 pow"), ElementsAre("power-dbm="));
    EXPECT_THAT(offers("-r dock watch --sort r"), ElementsAre("rssi"));
    EXPECT_THAT(offers("vendor beep dut"), ElementsAre("duty="));
    EXPECT_THAT(offers("read --antenna 1 any u"), ElementsAre("user"));
    EXPECT_THAT(offers("lock any user=l"), ElementsAre("lock"));
    EXPECT_THAT(offers("gpio set "), Contains("gpio3"));
}

}  // namespace rfidd::test
