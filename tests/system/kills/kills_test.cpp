#include "tests/system/kills/kills.h"

#include <gmock/gmock.h>

#include "tests/system/kills/judge.h"

namespace rfidd::test::kills {
namespace {

TEST(ShortKills, NoEventIsLostWithoutNotice) {
    const Verdict verdict = judge(run_kills(1, 16));

    EXPECT_THAT(verdict.violations, ::testing::IsEmpty()) << verdict.table();
    EXPECT_GT(verdict.gaps, 0U);
    EXPECT_GT(verdict.tags_reported, verdict.tags_in_gaps);
}

}  // namespace
}  // namespace rfidd::test::kills
