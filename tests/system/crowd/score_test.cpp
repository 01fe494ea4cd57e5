#include "tests/system/crowd/score.h"

#include <cmath>

#include <gmock/gmock.h>

namespace rfidd::test::crowd {
namespace {

bool passes(Case kind, std::size_t done, std::size_t refused) {
    Score score;
    for (std::size_t i = 0; i < done + refused; ++i) {
        score.add(kind, {i < done ? "" : "Ambiguous"}, false, "");
    }
    return score.violations().empty();
}

TEST(CrowdScore, TheBinomialTailIsExact) {
    EXPECT_NEAR(binomial_tail(0, 10, 0.5), 1, 1e-12);
    EXPECT_NEAR(binomial_tail(8, 10, 0.5), 56.0 / 1024, 1e-12);
    EXPECT_NEAR(binomial_tail(1, 20'000, 0.0001), 1 - std::pow(0.9999, 20'000), 1e-9);
}

TEST(CrowdScore, ALongRunNeeds99PercentOfSoundCallsToSucceed) {
    EXPECT_TRUE(passes(Case::Sound, 9900, 100));
    EXPECT_FALSE(passes(Case::Sound, 9899, 101));
}

TEST(CrowdScore, AShortRunIsAllowedBadLuckButNoMore) {
    EXPECT_TRUE(passes(Case::Sound, 96, 4));
    EXPECT_FALSE(passes(Case::Sound, 92, 8));
}

TEST(CrowdScore, TwinsMustBeRefusedAndMoreSurelyBeforeWhatCannotBeUndone) {
    for (const Case kind : {Case::FaintPair, Case::Several}) {
        EXPECT_TRUE(passes(kind, 12, 988));
        EXPECT_FALSE(passes(kind, 30, 970));
    }
    for (const Case kind : {Case::FaintPairForGood, Case::SeveralForGood}) {
        EXPECT_TRUE(passes(kind, 1, 299));
        EXPECT_FALSE(passes(kind, 3, 297));
    }
    EXPECT_TRUE(passes(Case::Indistinguishable, 300, 0));
}

TEST(CrowdScore, AnErrorAfterATagChangedIsNoRefusal) {
    Score score;
    for (int i = 0; i < 3; ++i) {
        score.add(Case::Several, {"Uncertain"}, true, "the call");
    }
    EXPECT_THAT(score.violations(),
                ::testing::ElementsAre(::testing::HasSubstr("3 of 3 were not refused\n  the call")));
}

TEST(CrowdScore, OneBreachOrOneBrokenLaneIsAViolation) {
    Score score;
    score.breached(Breach::WrongTag, "the call");
    score.broke("the lane");
    EXPECT_THAT(score.violations(), ::testing::ElementsAre("VIOLATED, wrong tag: the call", "BROKEN: the lane"));
}

}  // namespace
}  // namespace rfidd::test::crowd
