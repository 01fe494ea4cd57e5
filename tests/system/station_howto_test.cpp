// Each how-to's trial without a reader, with the file and the commands that its page shows.

#include <sstream>

#include "tests/support/markdown.h"
#include "tests/system/station_test.h"

namespace rfidd::test {
namespace {

using ::testing::ElementsAre;

class StationHowTo : public StationTest {
protected:
    /// Goes through the three terminals, with /tmp replaced by a directory of the test's own.
    void set_up(const std::string& job, const std::string& name) {
        const std::string page = read_file(fmt::format("{}/docs/howto/{}.md", RFIDD_SOURCE, job));
        const std::string example = "examples/" + job + ".toml";
        const std::string file = read_file(RFIDD_SOURCE "/" + example);
        const std::vector<Strings> shown = code_blocks(page, "toml");
        EXPECT_THAT(code_blocks("```toml\n" + file, "toml"), shown);

        const std::string trial = page.substr(page.find("## Try it"));
        const std::vector<Strings> terminals = code_blocks(trial, "sh");
        pasted_ = code_blocks(trial, "text");
        const Strings simulate = words_of(terminals.at(0).at(0));
        simulator_.emplace(simulate.at(1), Strings(simulate.begin() + 2, simulate.end()));

        EXPECT_THAT(terminals.at(1), ElementsAre("rfidd --session --probe none --config " + example));
        rig.configure(file);
        start();

        const Outcome added = run(words_of(terminals.at(2).at(0)), {rig.environment()});
        ASSERT_EQ(added.status, 0) << added.errors;
        wait_for_state("armed", name);
        watch.emplace(words_of(terminals.at(2).at(1)), Process::Options{rig.environment()});
        client.wait_until("rfidctl to subscribe", [&] {
            return client.call(manager, "Events.GetStatus").values().at("subscriptions").integer() > 1;
        });
    }

    void paste(std::size_t block) {
        for (const std::string& line : pasted_.at(block)) {
            simulate(line);
        }
    }
    Simulator::Fields simulate(const std::string& command) { return simulator_.value()(command); }

    std::optional<Process> watch;

private:
    Strings words_of(const std::string& command) const {
        Strings words;
        std::istringstream text(command);
        for (std::string word; text >> word;) {
            words.push_back(word.starts_with("/tmp/") ? rig.path(word.substr(5)) : word);
        }
        words.at(0) = program(words.at(0));
        return words;
    }

    std::optional<Simulator> simulator_;
    std::vector<Strings> pasted_;
};

TEST_F(StationHowTo, TheDoorReportsAPalletAndLightsItsLamps) {
    set_up("door", "dock1");
    Report report;
    // If the machine stalls while the pallet passes, "none" is the right answer.
    for (int tries = 0; tries < 3 && std::ranges::count(column(report.tags, "direction"), "in") < 5; ++tries) {
        simulate("clear");
        paste(0);
        report = next_report();
        simulate(fmt::format("wait gpio3-rises={}", tries + 1));
        simulate(fmt::format("wait gpio4-rises={}", tries + 1));
        EXPECT_THAT(column(report.tags, "direction"), ::testing::Not(::testing::Contains("out")));
    }
    EXPECT_THAT(report.outline(), ::testing::EndsWith("pin to quiet"));
    EXPECT_THAT(column(report.tags, "direction"),
                ::testing::UnorderedElementsAre("in", "in", "in", "in", "in", "none"));
    while (!watch->read_line().contains(report.epcs().back())) {
    }
}

TEST_F(StationHowTo, TheConveyorReportsEachBoxAndPushesOffOneWithNoTag) {
    set_up("conveyor", "belt1");
    paste(0);
    const Report tagged = next_report();
    EXPECT_EQ(tagged.outline(), "1: pin to pin");
    EXPECT_THAT(tagged.epcs(), ElementsAre("3074257BF7194E4000001A85"));
    simulate("wait out1-rises=1");
    simulate("wait inventory=off");

    paste(1);
    EXPECT_THAT(next_report().tags, ::testing::IsEmpty());
    simulate("wait relay1-rises=1");
    EXPECT_TRUE(watch->is_running()) << watch->errors();
}

}  // namespace
}  // namespace rfidd::test
