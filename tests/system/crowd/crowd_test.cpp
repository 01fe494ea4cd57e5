#include "tests/system/crowd/crowd.h"

#include <gmock/gmock.h>

namespace rfidd::test::crowd {
namespace {

class ShortCrowd : public ::testing::TestWithParam<FaultTraits> {};

TEST_P(ShortCrowd, OnlyTheNamedTagChangesAndEverySuccessIsTrue) {
    const Crowd crowd{.traits = GetParam(), .operations = 192, .operations_per_field = 8, .lanes = 12};
    Score score;
    const std::string log = crowd.run(score);

    EXPECT_THAT(score.violations(), ::testing::IsEmpty()) << score.table() << log;
    EXPECT_GT(score.calls(Case::Sound), 40U) << score.table();
    EXPECT_GT(score.calls(Case::AnyInCrowd), 0U) << score.table();
}

INSTANTIATE_TEST_SUITE_P(Families, ShortCrowd, ::testing::ValuesIn(fault_traits), ::testing::PrintToStringParamName());

}  // namespace
}  // namespace rfidd::test::crowd
