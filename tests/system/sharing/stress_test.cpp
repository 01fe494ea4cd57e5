#include "tests/system/sharing/stress.h"

#include "tests/system/families.h"

namespace rfidd::test::sharing {
namespace {

class ShortStress : public ::testing::TestWithParam<Subject> {};

TEST_P(ShortStress, NoClientSpoilsTheInventoryOrAnothersCalls) {
    Score score;
    const std::string log = Stress{.family = GetParam().family}.run(score);

    EXPECT_THAT(score.violations(), ::testing::IsEmpty()) << score.table() << log;
    EXPECT_GT(score.times(GetParam().has_one_antenna ? "arrivals on antenna 1" : "arrivals on antenna 2"), 0U);
    EXPECT_GT(score.times("reloads"), 0U);
}

INSTANTIATE_TEST_SUITE_P(, ShortStress, ::testing::ValuesIn(serial_subjects()), subject_name);

}  // namespace
}  // namespace rfidd::test::sharing
