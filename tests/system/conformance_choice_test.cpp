// The named tag or none, on every family: in crowds, among twins and look-alikes, and when tags miss rounds.

#include <fmt/core.h>

#include "tests/system/tag_calls.h"

namespace rfidd::test {
namespace {

class ChoiceConformance : public EveryTagReader {
protected:
    static inline const std::string tid_one = "E2801105200074CC11110001";
    static inline const std::string tid_two = "E2801105200074CC11110002";

    void add_twins() {
        simulator("add " + tag_a + " name=one kill=11112222 user=1111 tid=" + tid_one);
        simulator("add " + tag_a + " name=two kill=11112222 user=2222 tid=" + tid_two);
    }

    /// Writes `times` different words, and expects each on the tag and on no other.
    void expect_writes(int times, const Values& options = {}) {
        for (int i = 0; i < times; ++i) {
            const std::string data = fmt::format("{:04X}{:04X}", 0x100 + i, 0x200 + i);
            ASSERT_THAT(write(tag_a, "user", 0, data, options), Succeeds()) << i;
            ASSERT_EQ(simulator.tag("it", "user").substr(0, 8), data);
            ASSERT_EQ(changed(), "it");
        }
    }
};

TEST_P(ChoiceConformance, AnyNeverActsInACrowd) {
    simulator("generate 80");
    simulator("add " + tag_a + " rssi=-20 kill=11112222");
    for (const char* capture_db : {"0", "6"}) {
        simulator(std::string("set capture-db ") + capture_db);
        for (int i = 0; i < 20; ++i) {
            ASSERT_THAT(write("", "user", 0, "DEAD"), FailsWith("Ambiguous", "more than one")) << i;
        }
        EXPECT_THAT(kill(""), FailsWith("Ambiguous", "more than one"));
    }
    EXPECT_EQ(changed(), "none");
}

TEST_P(ChoiceConformance, AnyFindsOutASecondTagThatMissesRounds) {
    simulator("add " + tag_a + " rssi=-30");
    simulator("add " + tag_b + " miss=20");
    for (int i = 0; i < 30; ++i) {
        ASSERT_THAT(write("", "user", 0, "DEAD"), FailsWith("Ambiguous", "")) << i;
    }
    EXPECT_EQ(changed(), "none");
}

TEST_P(ChoiceConformance, TheTwinThatIsNamedByItsTidDies) {
    if (!chooses_by_tid()) {
        GTEST_SKIP() << "it cannot tell twins apart";
    }
    for (const char* pick : {"first", "last"}) {
        SCOPED_TRACE(pick);
        simulator("clear");
        simulator(std::string("set pick ") + pick);
        add_twins();
        EXPECT_THAT(write(tag_a, "user", 0, "DEAD"), FailsWith("Ambiguous", "'tid'"));
        EXPECT_THAT(read(tag_a, "user", 0, 1), FailsWith("Ambiguous", "'tid'"));
        EXPECT_THAT(kill(""), FailsWith("Ambiguous", "'tid'"));
        EXPECT_EQ(read(tag_a, "user", 0, 1, {{"tid", tid_two}}).text(), "2222");
        EXPECT_THAT(kill(tag_b, {{"tid", tid_one}}), FailsWith("NoTag", "has the EPC " + tag_a));
        EXPECT_EQ(changed(), "none");
        const bool kills_by_epc = is_switched("lock-id=epc");
        EXPECT_EQ(kill(tag_a, {{"tid", tid_one}}).error, kills_by_epc ? "Ambiguous" : "");
        EXPECT_EQ(changed(), kills_by_epc ? "none" : "one");
    }
}

TEST_P(ChoiceConformance, TheStartOfATidChoosesAmongTwinsButNeverAmongStrangers) {
    if (!chooses_by_tid()) {
        GTEST_SKIP() << "it cannot tell twins apart";
    }
    simulator("generate 30");
    simulator("add " + tag_a + " name=it tid=" + tid_one);
    simulator("add " + tag_a + " tid=E2806894200074CC11110001");
    expect_writes(3, {{"tid", "E2801105"}});
    EXPECT_THAT(write("", "user", 0, "DEAD", {{"tid", "E2801105"}}), FailsWith("Ambiguous", ""));
    // These four words could be a whole TID with its serial number, but here they are not.
    simulator("add 1111 tid=E2003412012FF40000000001");
    simulator("add 2222 tid=E2003412012FF40000000002");
    EXPECT_THAT(write("", "user", 0, "DEAD", {{"tid", "E2003412012FF400"}}), FailsWith("Ambiguous", ""));
    EXPECT_EQ(changed(), "none");
}

TEST_P(ChoiceConformance, AChipWithAClonedTidIsNotAlteredInTheNamedOnesPlace) {
    simulator("set pick first");
    simulator("add " + tag_b + " name=clone kill=11112222 tid=" + tid_one);
    simulator("add " + tag_a + " name=it kill=11112222 tid=" + tid_one);
    // These address a tag by its EPC, alone or with the TID.
    const bool is_reached = family_is("indy") || family_is("ex10") || is_bound_to_epcs();
    EXPECT_EQ(write(tag_a, "user", 0, "CAFE").error, is_reached ? "" : "Ambiguous");
    EXPECT_EQ(kill(tag_a).error, is_reached ? "" : "Ambiguous");
    EXPECT_EQ(changed(), is_reached ? "it" : "none");
}

TEST_P(ChoiceConformance, ALongerEpcIsNamedAsTheReasonForNoTag) {
    EXPECT_THAT(read(tag_a, "user", 0, 1), FailsWith("NoTag", "closer"));
    simulator("add " + tag_a + "AAAABBBB");
    EXPECT_THAT(read(tag_a, "user", 0, 1),
                FailsWith("NoTag", "longer EPC that starts the same, " + tag_a + "AAAABBBB"));
}

TEST_P(ChoiceConformance, APastedPcIsNamedAsTheReasonForNoTag) {
    simulator("add " + tag_a);
    EXPECT_THAT(read("3000" + tag_a, "user", 0, 1), FailsWith("NoTag", "PC in front, and the EPC alone is " + tag_a));
}

TEST_P(ChoiceConformance, TwinsInACrowdAreRefused) {
    simulator("generate 250");
    simulator("set read-rate 100");
    simulator("add " + tag_a + " kill=11112222");
    simulator("add " + tag_a + " kill=11112222" + (can("choose-by-tid") ? "" : " pc=3400"));
    EXPECT_THAT(kill(tag_a), FailsWith("Ambiguous", is_switched("id-match=epc") ? tag_a : "more than one"));
    EXPECT_EQ(changed(), "none");
}

TEST_P(ChoiceConformance, AWholeRollOfTwinsIsRefused) {
    if (!chooses_by_tid()) {
        GTEST_SKIP() << "it cannot tell twins apart";
    }
    for (int i = 0; i < 500; ++i) {
        simulator("add " + tag_a);
    }
    simulator("add " + tag_a + " name=it tid=" + tid_one);
    EXPECT_THAT(write(tag_a, "user", 0, "DEAD"), FailsWith("Ambiguous", ""));
    expect_writes(1, {{"tid", tid_one}});
}

TEST_P(ChoiceConformance, TwinsOnTwoAntennasAreRefusedForAReadToo) {
    if (GetParam().has_one_antenna) {
        GTEST_SKIP() << "it has one antenna";
    }
    set({{"antennas", std::vector{1, 2}}});
    simulator("add " + tag_a + " user=1111 antennas=1");
    simulator("add " + tag_a + " user=2222 antennas=2" + (can("choose-by-tid") ? "" : " pc=3001"));
    EXPECT_THAT(read(tag_a, "user", 0, 1), FailsWith("Ambiguous", "more than one"));
    if (can("choose-antenna")) {
        EXPECT_EQ(read(tag_a, "user", 0, 1, {{"antenna", 2}}).text(), "2222");
    }
    simulator("add " + tag_b + " user=3333 antennas=1,2");
    EXPECT_EQ(read(tag_b, "user", 0, 1).text(), "3333");
}

TEST_P(ChoiceConformance, AUniqueTagIsWrittenInACrowd) {
    simulator("generate 250");
    simulator("set read-rate 100");
    simulator("add " + tag_a + " name=it");
    if (is_switched("host-select=sl") || is_switched("host-select=ignored")) {
        // Only a crowd that answers shows that Select has no effect.
        ASSERT_THAT(read(tag_a, "user", 0, 1), Succeeds());
    }
    if (is_switched("id-match=epc")) {
        // A longer EPC would answer too, and this reader cannot list the whole crowd.
        EXPECT_THAT(write(tag_a, "user", 0, "DEAD"), FailsWith("Ambiguous", "cut short"));
        EXPECT_EQ(changed(), "none");
        return;
    }
    const std::uint64_t reads = simulator.count("reads-sent");
    expect_writes(10);
    if (can("choose-by-tid")) {
        // With one Select, the tag itself answers in each of the six rounds for a twin, and the six for a clone.
        const unsigned own_answers = GetParam().has_one_select ? 10 * 12 : 0;
        EXPECT_LT(simulator.count("reads-sent") - reads, 50 + own_answers) << "the crowd was listed";
    }
}

TEST_P(ChoiceConformance, ATagThatMissesOneRoundInFiveIsWritten) {
    simulator("add " + tag_a + " name=it miss=20");
    expect_writes(family_is("nur") ? 20 : 60);  // A NUR takes its whole time-out over each miss.
}

TEST_P(ChoiceConformance, ASessionFlagThatOutlastsACommandHidesNoTag) {
    simulator("set s0-persistence-ms 200");
    simulator("add " + tag_a + " name=it");
    expect_writes(5);
    EXPECT_THAT(write("", "user", 0, "CAFE"), Succeeds());
    simulator("add " + tag_b);
    for (int i = 0; i < 3; ++i) {
        EXPECT_THAT(write("", "user", 0, "DEAD"), FailsWith("Ambiguous", "more than one"));
    }
}

TEST_P(ChoiceConformance, ATagThatMissesASelectIsNotTakenForTheNamedOne) {
    simulator("generate 30");
    simulator("add " + tag_a + " name=it");
    simulator("add " + tag_b + " name=other");
    simulator("set miss-select 20");
    for (int i = 0; i < 20; ++i) {
        for (const auto& [epc, name] : {std::pair{tag_a, "it"}, std::pair{tag_b, "other"}}) {
            const Message answer = write(epc, "user", 0, fmt::format("{:04X}", i));
            EXPECT_THAT(changed(), ::testing::AnyOf(name, answer.ok() ? name : "none")) << answer;
        }
    }
}

TEST_P(ChoiceConformance, APcThatAWornTagDoesNotStoreIsFoundOut) {
    simulator("add " + tag_a + " name=it worn=1");
    EXPECT_THAT(write(tag_a, "epc", 1, "31A3"), FailsWith("VerifyFailed", "word 1 of the epc bank"));
    EXPECT_EQ(simulator.tag("it", "pc"), "31A2");
}

TEST_P(ChoiceConformance, TheBitsThatATagSetsInItsPcAreNoFailure) {
    simulator("add " + tag_a + " name=it user=FFFF");
    EXPECT_THAT(write(tag_a, "epc", 1, "31A3"), Succeeds());
    EXPECT_EQ(simulator.tag("it", "pc"), "35A3");
}

TEST_P(ChoiceConformance, ANewEpcIsNotVerifiedOnAnotherTagThatHasIt) {
    const std::string odd = "3001AAABBBBBCCCDDDDDEEEF";
    for (const char* tid : {"E2801105200074CC11110001", "E2001050"}) {
        simulator("clear");
        simulator("add " + tag_a + " name=worn worn=1 tid=" + tid);
        simulator("add " + odd + " name=other");
        EXPECT_FALSE(write_epc(tag_a, odd).ok()) << tid;
        EXPECT_THAT(changed(), ::testing::AnyOf("worn", "none"));
    }
}

TEST_P(ChoiceConformance, ANewEpcKeepsTheFlagsOfThePc) {
    if (family_is("ex10")) {
        simulator("set write-epc-pc build");
    }
    simulator("add " + tag_a + " name=it pc=31A2");
    EXPECT_THAT(write_epc(tag_a, "AAAABBBB"), Succeeds());
    EXPECT_EQ(simulator.tag("it", "pc") + simulator.tag("it", "epc"), "11A2AAAABBBB");
}

TEST_P(ChoiceConformance, AScanForAPrefixFindsItsTagInAnyCrowd) {
    if (!can("choose-by-tid")) {
        GTEST_SKIP() << "it has no Select";
    }
    simulator("generate 500");
    simulator("set read-rate 100");
    simulator("add " + tag_a);
    for (int i = 0; i < 5; ++i) {
        EXPECT_EQ(column(scan({{"epc-prefix", tag_a}, {"duration-ms", 100}}), "epc"), Strings{tag_a});
    }
}

INSTANTIATE_TEST_SUITE_P(, ChoiceConformance, ::testing::ValuesIn(serial_subjects()), subject_name);

}  // namespace
}  // namespace rfidd::test
