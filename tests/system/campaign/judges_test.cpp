// The campaign's checks must be able to fail. Each gets here the misdeed that it is to find.

#include <gmock/gmock.h>
#include <systemd/sd-bus.h>

#include "tests/system/campaign/campaign.h"
#include "tests/system/campaign/field.h"
#include "tests/system/campaign/soak.h"

namespace rfidd::test {
namespace {

using ::testing::Contains;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

int reply_twice(sd_bus_message* call, void* /*data*/, sd_bus_error* /*error*/) {
    sd_bus_reply_method_return(call, "");
    return sd_bus_reply_method_return(call, "");
}

TEST(CampaignJudges, ASecondReplyIsCounted) {
    const Rig rig(passes_every_reply);
    sd_bus* raw = nullptr;
    ASSERT_GE(sd_bus_new(&raw), 0);
    const std::shared_ptr<sd_bus> impostor(raw, sd_bus_close_unref);
    ASSERT_GE(sd_bus_set_address(raw, rig.address().c_str()), 0);
    ASSERT_GE(sd_bus_set_bus_client(raw, 1), 0);
    ASSERT_GE(sd_bus_start(raw), 0);
    ASSERT_GE(sd_bus_add_object(raw, nullptr, manager.c_str(), reply_twice, nullptr), 0);
    ASSERT_GE(sd_bus_request_name(raw, "org.rfidd1", 0), 0);

    Client client(rig.address(), false);
    const Client::Pending call = client.begin(manager, "Manager.ListPorts");
    client.wait_until("the second reply",
                      [&] { return sd_bus_process(raw, nullptr) == 0 && client.stray_replies() > 0; });
    EXPECT_TRUE(call->has_value());
    EXPECT_EQ(client.stray_replies(), 1);
}

class CampaignAudit : public ::testing::Test {
protected:
    /// As if the daemon had answered so, without having touched the tag.
    Strings audit(Order order, const Message& answer) {
        order.call = std::make_shared<Switchboard::Call>(Switchboard::Call{.answer = answer});
        return field.audit({order}, false);
    }

    Simulator simulator{"nur"};
    Dice dice{1, 1};
    TagField field{simulator, dice};
};

TEST_F(CampaignAudit, FindsWorkThatIsReportedButNotDone) {
    field.add_beacon();
    for (const Order& order : {field.write(), field.lock(), field.kill(), field.rename()}) {
        EXPECT_THAT(audit(order, {}), ElementsAre(HasSubstr("was asked for"))) << order.member;
        EXPECT_THAT(audit(order, {.error = "NoTag"}), IsEmpty()) << order.member;
    }
}

TEST_F(CampaignAudit, FindsDataThatIsNotOnTheTag) {
    EXPECT_THAT(audit(field.read(), {.arguments = {"0"}}), ElementsAre(HasSubstr("but the tag holds")));
}

TEST_F(CampaignAudit, FindsAChangeThatNobodyAskedFor) {
    simulator("remove witness");
    simulator("add 1234 name=witness");
    EXPECT_THAT(field.audit({}, false), Contains(HasSubstr("epc of 'witness'")));
}

TEST(SoakJudge, FindsALeakOfMemoryOrDescriptors) {
    std::vector<Soak::Sample> samples(10, {.resident_kib = 10'000, .descriptors = 20});
    EXPECT_THAT(Soak::judge(samples), IsEmpty());
    for (std::size_t stage = 0; stage < samples.size(); ++stage) {
        samples[stage].resident_kib += 2000 * stage;
        samples[stage].descriptors += stage;
    }
    EXPECT_THAT(Soak::judge(samples), ElementsAre(HasSubstr("memory grew"), HasSubstr("descriptors grew")));
}

}  // namespace
}  // namespace rfidd::test
