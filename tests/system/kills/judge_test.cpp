#include "tests/system/kills/judge.h"

#include <fmt/core.h>
#include <gmock/gmock.h>

#include "tests/system/kills/wire.h"

namespace rfidd::test::kills {
namespace {

using namespace std::string_literals;
using ::testing::Contains;
using ::testing::ElementsAre;
using ::testing::FieldsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

std::string line(std::string_view cursor, Time time, std::string_view kind, std::string_view epc = "") {
    return fmt::format(R"({{"event":"{}","reader":"{}","time":{},"epc":"{}","cursor":"{}"}})", kind,
                       kind == "lost" ? "" : "door", time, epc, cursor);
}

/// rfidd dies at 50 with the tag C unstored, and D is reported while its successor attaches.
class KillsJudge : public ::testing::Test {
protected:
    KillsJudge() {
        give_everyone({line("a-1", 10, "reader"), line("a-2", 21, "arrived", "A"), line("a-3", 41, "arrived", "B"),
                       line("b-1", 60, "lost"), line("b-2", 70, "reader"), line("b-3", 81, "arrived", "E")});
        reports() = {{"A", 20}, {"B", 30}, {"C", 40}, {"D", 65}, {"E", 80}};
        evidence.daemon_deaths = {50};
    }

    void give_everyone(const Strings& events) {
        evidence.history = evidence.subscriber = evidence.acknowledged = evidence.listener = events;
    }
    std::vector<TagReport>& reports() { return evidence.reports["door"]; }
    Strings violations() const { return judge(evidence).violations; }

    Evidence evidence;
};

TEST_F(KillsJudge, AllowsRepeatsAnnouncedGapsAndWhatAKilledBrokerForgets) {
    evidence.subscriber = evidence.subscriber + evidence.history + Strings{line("b-3.b-1.0", 90, "lost")};
    evidence.listener.erase(evidence.listener.begin());

    const Verdict verdict = judge(evidence);

    EXPECT_THAT(verdict.violations, IsEmpty());
    EXPECT_THAT(verdict.subscriber, FieldsAre(0, 6));
    EXPECT_THAT(verdict.listener, FieldsAre(1, 0));
    EXPECT_EQ(verdict.tags_reported, 5U);
    EXPECT_EQ(verdict.tags_in_gaps, 2U);
}

TEST_F(KillsJudge, FindsAnEventThatAnyoneSawAndTheHistoryLacks) {
    for (Strings* seen : {&evidence.subscriber, &evidence.acknowledged, &evidence.listener}) {
        seen->push_back(line("a-4", 42, "arrived", "C"));
        EXPECT_THAT(violations(), ElementsAre(HasSubstr("cannot be replayed")));
        seen->pop_back();
    }
}

TEST_F(KillsJudge, FindsAnEventThatDiffersByAByte) {
    evidence.listener[1] += ' ';
    EXPECT_THAT(violations(), Contains(HasSubstr("cannot be replayed")));
}

TEST_F(KillsJudge, FindsACursorThatIsUsedTwice) {
    give_everyone(evidence.history + Strings{line("a-2", 90, "departed", "E")});
    evidence.subscriber = evidence.subscriber + Strings{line("b-3.b-1.0", 91, "lost"), line("b-3.b-1.0", 92, "lost")};
    EXPECT_THAT(violations(), ElementsAre(HasSubstr("one cursor"), HasSubstr("one cursor")));
}

TEST_F(KillsJudge, FindsAnEventThatIsSkippedOrLate) {
    for (Strings* seen : {&evidence.subscriber, &evidence.acknowledged}) {
        seen->erase(seen->begin() + 1);
        EXPECT_THAT(violations(), ElementsAre(HasSubstr("never got")));
        seen->push_back(evidence.history[1]);
        EXPECT_THAT(violations(), ElementsAre(HasSubstr("after a later one")));
        *seen = evidence.history;
    }
}

TEST_F(KillsJudge, FindsAGapThatIsNotAnnounced) {
    evidence.history.erase(evidence.history.begin() + 3);
    give_everyone(Strings(evidence.history));
    EXPECT_THAT(violations(), ElementsAre(HasSubstr("death at 50"), HasSubstr("reported C"), HasSubstr("reported D")));
}

TEST_F(KillsJudge, FindsATagThatIsMissedJustOutsideAGap) {
    reports() = {{"A", 20}, {"X", 29}, {"B", 30}, {"Y", 71}, {"E", 80}, {"Z", 90}};
    EXPECT_THAT(violations(), ElementsAre(HasSubstr("reported X"), HasSubstr("reported Y"), HasSubstr("reported Z")));
}

TEST_F(KillsJudge, FindsAnArrivalThatNoReaderReported) {
    reports().pop_back();
    EXPECT_THAT(violations(), ElementsAre(HasSubstr("had not reported it")));
}

TEST(KillsWire, APayloadCountsOnlyOnceTheBrokerHasTakenIt) {
    const auto publish = [](char id, const char* payload) { return "\x32\x09\0\1t\0"s + id + '\0' + payload; };
    const Recording recording{.from_client = publish(1, "yes") + publish(2, "bad") + publish(3, "cut"),
                              .from_server = "\x40\2\0\1"s + "\x40\3\0\2\x87"s + "\x40\2\0"s};

    EXPECT_THAT(acknowledged_payloads({recording}), ElementsAre("yes"));
}

TEST(KillsWire, ATagIsReportedWithTheLastByteOfItsEpc) {
    const Recording recording{.from_server = "..numbered\0\0\0\7..numbered\0"s, .times = {{13, 100}, {25, 200}}};

    EXPECT_THAT(tag_reports({recording}), ElementsAre(FieldsAre(numbered_epc(7), 200)));
}

}  // namespace
}  // namespace rfidd::test::kills
