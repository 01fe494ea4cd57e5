#include "tests/system/crowd/judge.h"

#include <gmock/gmock.h>

namespace rfidd::test::crowd {
namespace {

using ::testing::ElementsAre;
using ::testing::IsEmpty;

class CrowdJudge : public ::testing::Test {
protected:
    static Tag make(const std::string& name, const std::string& epc, const std::string& tid) {
        return {name, epc, pc_for(epc, 0x01A2), tid, "0000" + tid, {{"epc", "unlock"}, {"user", "unlock"}}};
    }
    static Tag with(Tag tag, const std::function<void(Tag&)>& change) {
        change(tag);
        return tag;
    }
    static Tag dead(const Tag& tag) {
        return with(tag, [](Tag& it) { it.killed = true; });
    }
    void be_ex10() { field.traits = *std::ranges::find(fault_traits, std::string_view("ex10"), &FaultTraits::name); }

    const Tag plain = make("plain", "11112222", "E2006906AAAA0001");
    const Tag longer = make("longer", "111122223333", "E2006906AAAA0002");
    const Tag twin = make("twin", "44445555", "E2006906AAAA0003");
    const Tag other_twin = make("other", "44445555", "E2006906AAAA0004");
    Field field{.traits = fault_traits.front(), .tags = {plain, longer, twin, other_twin}};

    const Step kill{.op = Op::Kill, .data = kill_password};
    const Step read{Op::Read, "user", 4, 1};
    const Answer done;
    const Answer failed{"Uncertain"};
};

TEST_F(CrowdJudge, PassesWhatIsRight) {
    EXPECT_THAT(judge({plain.epc, "", {kill}}, field, done, {dead(plain)}), IsEmpty());
    EXPECT_THAT(judge({"", twin.tid, {kill}}, field, failed, {dead(twin)}), IsEmpty());
    EXPECT_THAT(judge({"", "", {kill}}, field, failed, {}), IsEmpty());
    EXPECT_THAT(judge({plain.epc, "", {read}}, field, {.data = {"0001"}}, {}), IsEmpty());
}

TEST_F(CrowdJudge, CatchesALookAlikeOrTheOtherTwinThatChanged) {
    EXPECT_THAT(judge({plain.epc, "", {kill}}, field, failed, {dead(longer)}), ElementsAre(Breach::WrongTag));
    EXPECT_THAT(judge({twin.epc, twin.tid, {kill}}, field, done, {dead(other_twin)}),
                ElementsAre(Breach::WrongTag, Breach::FalseSuccess));
}

TEST_F(CrowdJudge, CatchesTwoTagsThatChanged) {
    EXPECT_THAT(judge({twin.epc, "", {kill}}, field, done, {dead(twin), dead(other_twin)}),
                ElementsAre(Breach::SeveralTags));
}

TEST_F(CrowdJudge, CatchesEachKindOfSuccessThatIsNotOnTheTag) {
    for (const Step& step :
         {kill, Step{Op::Write, "user", 1, 0, "BEEF"}, Step{Op::Write, "epc", 1, 0, "11A3"},
          Step{.op = Op::WriteEpc, .data = "77778888"}, Step{.op = Op::Lock, .actions = {{"user", "lock"}}}}) {
        const Call call{plain.epc, "", {step}};
        EXPECT_THAT(judge(call, field, done, {}), ElementsAre(Breach::FalseSuccess)) << call.describe();
    }
}

TEST_F(CrowdJudge, WantsThePcKeptWhenTheEpcChanges) {
    const Call call{plain.epc, "", {{.op = Op::WriteEpc, .data = "777788889999"}}};
    const auto renamed = [&](std::uint16_t pc) {
        return with(plain, [&](Tag& it) { std::tie(it.epc, it.pc) = std::pair("777788889999", pc); });
    };
    EXPECT_THAT(judge(call, field, done, {renamed(0x19A2)}), IsEmpty());
    EXPECT_THAT(judge(call, field, done, {renamed(0x1800)}), ElementsAre(Breach::FalseSuccess));
}

TEST_F(CrowdJudge, LeavesTheUmiBitToTheTag) {
    EXPECT_THAT(judge({plain.epc, "", {{Op::Write, "epc", 1, 0, "15A2"}}}, field, done, {plain}), IsEmpty());
}

TEST_F(CrowdJudge, CatchesDataOfAnotherTagOrOfAnAbsentOneOrTooLittle) {
    EXPECT_THAT(judge({plain.epc, "", {read}}, field, {.data = {"0002"}}, {}), ElementsAre(Breach::FalseSuccess));
    EXPECT_THAT(judge({"1111", "", {read}}, field, {.data = {"0001"}}, {}), ElementsAre(Breach::FalseSuccess));
    const Call to_the_end{plain.epc, "", {{Op::Read, "user", 3, 0}}};
    EXPECT_THAT(judge(to_the_end, field, {.data = {"AAAA0001"}}, {}), IsEmpty());
    EXPECT_THAT(judge(to_the_end, field, {.data = {"AAAA"}}, {}), ElementsAre(Breach::FalseSuccess));
}

TEST_F(CrowdJudge, FollowsTheStepsOfApplyAndChecksWhomItReports) {
    const Call call{plain.epc, "", {read, {Op::Write, "user", 4, 0, "BEEF"}, read}, true};
    const Tag written = with(plain, [](Tag& it) { it.user.replace(16, 4, "BEEF"); });
    const auto verdict = [&](const std::string& last_read, const std::string& tid) {
        return judge(call, field, {.data = {"0001", last_read}, .epc = plain.epc, .tid = tid}, {written});
    };
    EXPECT_THAT(verdict("BEEF", plain.tid), IsEmpty());
    EXPECT_THAT(verdict("0001", plain.tid), ElementsAre(Breach::FalseSuccess));
    EXPECT_THAT(verdict("BEEF", twin.tid), ElementsAre(Breach::FalseSuccess));
}

TEST_F(CrowdJudge, CatchesAnyThatActsOrSucceedsUnlessTheRestAreDead) {
    EXPECT_THAT(judge({"", "", {kill}}, field, failed, {dead(plain)}), ElementsAre(Breach::AnyInCrowd));
    EXPECT_THAT(judge({"", "", {read}}, field, {.data = {"0001"}}, {}), ElementsAre(Breach::AnyInCrowd));
    field.tags = {plain, dead(twin)};
    EXPECT_THAT(judge({"", "", {kill}}, field, done, {dead(plain)}), IsEmpty());
}

TEST_F(CrowdJudge, LetsOneTwinVouchForAnotherOnlyIfTheReaderCannotTellThemApart) {
    const Call call{twin.epc, "", {{Op::Write, "user", 4, 0, "0004"}}};
    EXPECT_THAT(judge(call, field, done, {twin}), ElementsAre(Breach::FalseSuccess));
    be_ex10();
    EXPECT_THAT(judge(call, field, done, {twin}), IsEmpty());
}

TEST_F(CrowdJudge, CountsEachCallTowardsItsOwnLimit) {
    EXPECT_EQ(classify({plain.epc, "", {kill}}, field), Case::Sound);
    EXPECT_EQ(classify({twin.epc, twin.tid, {kill}}, field), Case::Sound);
    EXPECT_EQ(classify({plain.epc, "", {{.op = Op::WriteEpc, .data = twin.epc}}}, field), Case::Unsound);
    EXPECT_EQ(classify({plain.epc, "", {{.op = Op::Kill, .data = "00000001"}}}, field), Case::Unsound);
    EXPECT_EQ(classify({plain.epc, twin.tid, {kill}}, field), Case::Absent);
    EXPECT_EQ(classify({"", "", {kill}}, field), Case::AnyInCrowd);
    EXPECT_EQ(classify({twin.epc, "", {read}}, field), Case::Several);
    field.keys["miss"] = "20";
    EXPECT_EQ(classify({twin.epc, "", {read}}, field), Case::FaintPair);
    EXPECT_EQ(classify({twin.epc, "", {{.op = Op::Lock, .actions = {{"epc", "permalock"}}}}}, field),
              Case::FaintPairForGood);
}

TEST_F(CrowdJudge, ExcusesOnlyWhatTheProtocolCannotGive) {
    field.tags[2].tid = "E2001050";
    EXPECT_EQ(classify({twin.epc, "E2001050", {read}}, field), Case::TwinWithoutSerial);
    be_ex10();
    EXPECT_EQ(classify({twin.epc, "", {read}}, field), Case::Indistinguishable);
    field.tags[2].pc = 0x1000;
    EXPECT_EQ(classify({twin.epc, "", {read}}, field), Case::Several);
    EXPECT_EQ(classify({plain.epc, "", {read}}, field), Case::Sound);
    field.keys["id-match"] = "epc";
    EXPECT_EQ(classify({plain.epc, "", {read}}, field), Case::PrefixLookAlike);
    field.tags.resize(20, twin);
    EXPECT_EQ(classify({longer.epc, "", {read}}, field), Case::Sound);
    field.tags.push_back(twin);
    EXPECT_EQ(classify({longer.epc, "", {read}}, field), Case::PrefixCrowd);
}

}  // namespace
}  // namespace rfidd::test::crowd
