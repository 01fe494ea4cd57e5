// Several steps on one tag, on every family.

#include <fmt/core.h>

#include "tests/system/tag_calls.h"

namespace rfidd::test {
namespace {

Values read_step(const char* bank, unsigned word, unsigned count) {
    return {{"op", "read"}, {"bank", bank}, {"word", word}, {"count", count}};
}

Values write_step(const char* bank, unsigned word, const char* data) {
    return {{"op", "write"}, {"bank", bank}, {"word", word}, {"data", data}};
}

Values epc_step(const std::string& epc) {
    return {{"op", "write-epc"}, {"new_epc", epc}};
}

/// `code` is 's' for a{ss} and 'v' for a{sv}, which dynamic languages send.
Values lock_step(const Values& actions, char code = 's') {
    return {{"op", "lock"}, {"actions", Value(Value::Rows{actions}, code)}};
}

class ApplyConformance : public EveryTagReader {
protected:
    Message apply(const std::string& epc, const Value::Rows& steps, const Values& options = {}) {
        return try_call("Tags.Apply", {epc, steps, options});
    }
};

TEST_P(ApplyConformance, StepsFollowTheTagToItsNewEpc) {
    simulator("generate 20");
    simulator("add " + tag_a + " name=it user=00002222 tid=E2801105200074CC11110001");
    if (is_slow()) {
        // The first call on a tag also finds out how the reader addresses it, which takes a quarter of its time.
        ASSERT_THAT(apply(tag_a, {}), Succeeds());
    }
    for (const bool verify : {true, false}) {
        const std::string epc = verify ? "AAAABBBB" : tag_b;
        const Value::Rows steps{read_step("user", 1, 1), epc_step(epc), write_step("user", 0, "FFFF"),
                                read_step("user", 0, 0), write_step("user", 0, "0000")};
        const auto expect_data = [&](const Value::Rows& part, const Strings& data) {
            const std::string before = simulator.tag("it", "epc");
            const Message answer = apply(before, part, {{"verify", verify}});
            ASSERT_THAT(answer, Succeeds());
            EXPECT_EQ(answer.values(),
                      (Values{{"epc", epc}, {"old-epc", before}, {"tid", "E2801105200074CC11110001"}, {"data", data}}));
        };
        if (is_slow()) {
            // The five do not fit into one call.
            expect_data({steps.begin(), steps.begin() + 3}, {"2222"});
            expect_data({steps.begin() + 3, steps.end()}, {"FFFF2222"});
        } else {
            expect_data(steps, {"2222", "FFFF2222"});
        }
        EXPECT_EQ(simulator.tag("it", "epc"), epc);
        EXPECT_EQ(changed(), "it");
    }
}

TEST_P(ApplyConformance, WithNoStepsItIdentifiesTheTag) {
    simulator("add " + tag_a + " tid=E2001050");
    EXPECT_EQ(apply("", {}).values(),
              (Values{{"epc", tag_a}, {"old-epc", tag_a}, {"tid", "E2001050"}, {"data", Strings()}}));
}

TEST_P(ApplyConformance, ALockUsesThePasswordThatAnEarlierStepWrote) {
    simulator("add " + tag_a + " name=it");
    const Message answer = apply(tag_a, {write_step("reserved", 2, "1234ABCD"), lock_step({{"access", "lock"}}),
                                         lock_step({{"epc", "lock"}}, 'v'), read_step("reserved", 2, 2)});
    if (!can("lock")) {
        EXPECT_THAT(answer, FailsWith("NotSupported", "lock"));
        EXPECT_EQ(changed(), "none");
        return;
    }
    ASSERT_THAT(answer, Succeeds());
    EXPECT_EQ(answer.values().at("data"), Value(Strings{"1234ABCD"}));
    EXPECT_EQ(simulator.tag("it", "locks"), "kill:unlock,access:lock,epc:lock,tid:permalock,user:unlock");
}

TEST_P(ApplyConformance, AnErrorSaysHowManyStepsWereDone) {
    simulator("add " + tag_a + " name=it user=00000000");
    const Message answer =
        apply(tag_a, {write_step("user", 1, "CAFE"), read_step("user", 9, 1), write_step("user", 0, "DEAD")});
    EXPECT_THAT(answer, refused_with("MemoryOverrun"));
    EXPECT_THAT(answer.error_message, ::testing::StartsWith("1 of 3 steps were done"));
    EXPECT_EQ(simulator.tag("it", "user"), "0000CAFE");
    EXPECT_THAT(apply(tag_b, {read_step("user", 0, 1)}), FailsWith("NoTag", "0 of 1 steps were done"));
}

TEST_P(ApplyConformance, NoStepRunsIfALaterOneIsWrong) {
    simulator("add " + tag_a);
    const std::vector<std::pair<Values, std::string>> wrong{
        {{{"bank", "user"}}, "'op' is missing"},
        {{{"op", "kill"}}, "write-epc"},
        {{{"op", "read"}, {"bank", "user"}, {"word", 0}}, "'count' is missing"},
        {{{"op", "read"}, {"bank", "user"}, {"word", -1}, {"count", 1}}, "word takes"},
        {{{"op", "read"}, {"bank", Value::Rows{{}}}, {"word", 0}, {"count", 1}}, "bank takes"},
        {read_step("usr", 0, 1), "unknown bank"},
        {write_step("user", 0, "123"), "odd number"},
        {write_step("user", 0, ""), "empty"},
        {write_step("epc", 0, "1234"), "CRC"},
        {{{"op", "write-epc"}, {"new-epc", "1234"}}, "new_epc"},
        {{{"op", "lock"}, {"actions", "user=lock"}}, "dictionary"},
        {lock_step({}), "no lock action"},
        {lock_step({{"user", 1}}, 'v'), "actions takes"},
    };
    for (const auto& [step, text] : wrong) {
        const Message answer = apply(tag_a, {write_step("user", 0, "DEAD"), step});
        EXPECT_THAT(answer, FailsWith("InvalidArgument", text));
        EXPECT_THAT(answer.error_message, ::testing::StartsWith("step 2: "));
    }
    EXPECT_THAT(apply(tag_a, Value::Rows(65, write_step("user", 0, "DEAD"))), FailsWith("InvalidArgument", "64"));
    EXPECT_EQ(changed(), "none");
}

TEST_P(ApplyConformance, AGs1EpcClearsWhatThePcSaysOfIso) {
    simulator("add " + tag_a + " name=it pc=31A2");
    const Values hints{{"filter", 3}, {"prefix-length", 7}};
    EXPECT_THAT(apply(tag_a, {epc_step("(01)80614141123458(21)6789"), read_step("epc", 1, 1)}, hints), Succeeds());
    EXPECT_EQ(simulator.tag("it", "pc") + simulator.tag("it", "epc"), "30003074257BF7194E4000001A85");
}

TEST_P(ApplyConformance, LaterStepsNeverReachATagThatAlreadyHasTheNewEpc) {
    simulator("set pick first");
    for (const std::string tid : {"E2801105200074CC11110001", "E2001050"}) {
        simulator("clear");
        simulator("add " + tag_b + " name=other tid=" + (tid.size() > 8 ? "E2801105200074CC11110002" : tid));
        simulator(fmt::format("add {} name=it tid={}", tag_a, tid));
        const Message answer = apply(tag_a, {epc_step(tag_b), write_step("user", 1, "CAFE")});
        // A NUR addresses by a serial number even if its firmware cannot search for one.
        const bool by_tid = (chooses_by_tid() || family_is("nur")) && tid.size() > 8;
        EXPECT_EQ(answer.error, by_tid ? "" : "Ambiguous") << tid;
        EXPECT_EQ(changed(), by_tid ? "it" : "none");
    }
}

INSTANTIATE_TEST_SUITE_P(, ApplyConformance, ::testing::ValuesIn(serial_subjects()), subject_name);

}  // namespace
}  // namespace rfidd::test
