#include "tests/system/campaign/campaign.h"

#include <gmock/gmock.h>

#include "tests/system/campaign/faults.h"
#include "tests/system/campaign/soak.h"

namespace rfidd::test {
namespace {

class ShortCampaign : public ::testing::TestWithParam<FaultTraits> {};

TEST_P(ShortCampaign, EveryKindOfFaultStrikesAndTheInvariantsHold) {
    const Campaign campaign{.traits = GetParam(), .faults = 30};
    Tally tally;
    const std::string log = campaign.run(tally);

    EXPECT_THAT(tally.violations(), ::testing::IsEmpty()) << tally.report() << log;
    const Build serial{&campaign.traits, false, campaign.traits.name == std::string_view("iur")};
    const Build networked{&campaign.traits, campaign.traits.has_tcp};
    for (const FaultKind& kind : fault_kinds()) {
        EXPECT_EQ(tally.faults(kind.name) > 0, kind.fits(serial) || kind.fits(networked)) << kind.name;
    }
}

INSTANTIATE_TEST_SUITE_P(Families, ShortCampaign, ::testing::ValuesIn(fault_traits),
                         ::testing::PrintToStringParamName());

TEST(ShortSoak, MemoryAndDescriptorsStayFlat) {
    const Soak::Result result = Soak{.reads = 70'000, .epcs = 5000, .replugs = 20}.run();

    EXPECT_THAT(result.violations, ::testing::IsEmpty()) << result.report();
}

}  // namespace
}  // namespace rfidd::test
