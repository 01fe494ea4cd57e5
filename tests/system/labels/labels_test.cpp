#include "tests/system/labels/labels.h"

#include <gmock/gmock.h>

namespace rfidd::test::labels {
namespace {

TEST(ShortLabels, NoSerialIsOnTwoLabels) {
    const Verdict verdict = judge(run_labels({.labels = 24, .kills = 2, .one_mishap_in = 2}));

    EXPECT_THAT(verdict.violations, ::testing::IsEmpty());
    EXPECT_GT(verdict.good, 8U);
}

TEST(LabelsJudge, NoticesEachWayInWhichLogAndLabelsCanDisagree) {
    const Content row{"3001", "AAAA", "12345678"};
    const Content label{"3001", "AAAA0000", "12345678", "E1"};
    const auto violations = [&](const std::vector<Content>& labels, const std::string& result) {
        return judge({{row}, labels, {{"E1", "3001", result}}}).violations.size();
    };
    EXPECT_EQ(violations({label}, "ok"), 0U);
    EXPECT_EQ(violations({label}, "writing"), 0U);
    EXPECT_EQ(violations({label, label}, "uncertain"), 1U);
    EXPECT_EQ(violations({label}, "failed"), 1U);
    EXPECT_EQ(violations({}, "ok"), 1U);
    EXPECT_EQ(violations({{"3001", "AAAA", "12345678", "E2"}}, "ok"), 1U);
    EXPECT_EQ(violations({{"3001", "0000", "12345678", "E1"}}, "ok"), 1U);
    EXPECT_EQ(violations({{"3001", "AAAA", "", "E1"}}, "ok"), 1U);
    EXPECT_EQ(judge({.left_in_peace = {"3001"}}).violations.size(), 1U);
}

}  // namespace
}  // namespace rfidd::test::labels
