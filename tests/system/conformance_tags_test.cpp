// One client program must work unchanged on every family: tag operations.

#include <fmt/core.h>

#include "tests/system/tag_calls.h"

namespace rfidd::test {
namespace {

class TagConformance : public EveryTagReader {};

TEST_P(TagConformance, ReadsEveryBank) {
    simulator("add " + tag_a + " user=0102030405060708 tid=E2801105200074CC11110001 access=00000000 kill=12345678");
    simulator("add " + tag_b);
    EXPECT_EQ(read(tag_a, "user", 1, 3).text(), "030405060708");
    EXPECT_EQ(read(tag_a, "tid", 0, 6).text(), "E2801105200074CC11110001");
    EXPECT_EQ(read(tag_a, "reserved", 0, 2).text(), "12345678");
    EXPECT_EQ(read("0x3000 1111 2222-3333:44445555", "epc", 2, 6).text(), tag_a);
}

TEST_P(TagConformance, ACountOfZeroReadsToTheEndOfTheBank) {
    for (const int words : {1, 31, 32, 33, 300}) {
        std::string data;
        for (int word = 0; word < words; ++word) {
            data += fmt::format("{:04X}", 0x1000 + word);
        }
        simulator("clear");
        simulator(fmt::format("add {} tid=E200341200000001 kill=12345678 user={}", tag_a, data));
        EXPECT_EQ(read(tag_a, "user", 0, 0).text(), data);
        EXPECT_EQ(read(tag_a, "user", words - 1, 0).text(), data.substr(data.size() - 4));
        EXPECT_THAT(read(tag_a, "user", words, 0), refused_with("MemoryOverrun"));
    }
    EXPECT_EQ(read(tag_a, "tid", 1, 0).text(), "341200000001");
    EXPECT_EQ(read(tag_a, "reserved", 0, 0).text(), "1234567800000000");
    EXPECT_THAT(read(tag_a, "epc", 2, 0).text(), ::testing::StartsWith(tag_a));
    simulator("add " + tag_b + " access=1234ABCD locks=access:lock");
    EXPECT_THAT(read(tag_b, "reserved", 0, 0), refused_with("MemoryLocked"));
}

TEST_P(TagConformance, ARangeThatWouldWrapIsRefused) {
    for (const unsigned count : {0U, 1U, 2U}) {
        EXPECT_THAT(read(tag_a, "user", 0xFFFF'FFFF, count), FailsWith("InvalidArgument", "words 4294967295 to"));
    }
    EXPECT_THAT(write(tag_a, "user", 0xFFFF'FFFF, "11112222"), FailsWith("InvalidArgument", "to 4294967296"));
}

TEST_P(TagConformance, BytesWithoutTheirLeadingZeroArePadded) {
    simulator("add " + tag_a + " name=it user=00000000");
    EXPECT_THAT(write(tag_a, "user", 0, "0x1 0x2 0x3 0x4"), Succeeds());
    EXPECT_THAT(write_epc("", "0xe2 0x0 0x0 0x1d"), Succeeds());
    EXPECT_EQ(simulator.tag("it", "user") + " " + simulator.tag("it", "epc"), "01020304 E200001D");
}

TEST_P(TagConformance, LongReadsAndWritesAreSplit) {
    std::string data;
    for (int word = 0; word < 300; ++word) {
        data += fmt::format("{:04X}", 0x1000 + word);
    }
    simulator("add " + tag_a + " user=" + std::string(data.size(), '0'));
    ASSERT_THAT(write(tag_a, "user", 0, data), Succeeds());
    EXPECT_EQ(simulator.tag(tag_a, "user"), data);
    EXPECT_EQ(simulator.tag(tag_a, "words-written"), "300");
    EXPECT_EQ(read(tag_a, "user", 0, 300).text(), data);
}

TEST_P(TagConformance, WritesWithoutReadingBackAndInBlocks) {
    simulator("add " + tag_a + " user=00000000");
    EXPECT_THAT(write(tag_a, "user", 0, "ab cd", {{"verify", false}}), Succeeds());
    const Message block = write(tag_a, "user", 1, "1234", {{"block", true}});
    EXPECT_EQ(block.error, can("block-write") ? "" : "NotSupported");
    EXPECT_EQ(simulator.tag(tag_a, "user"), block.ok() ? "ABCD1234" : "ABCD0000");
}

TEST_P(TagConformance, AWriteThatTheTagConfirmsButDoesNotStoreIsFoundOut) {
    simulator("add " + tag_a + " user=000000000000 worn=1");
    EXPECT_THAT(write(tag_a, "user", 1, "CAFEBEEF"), FailsWith("VerifyFailed", "word 2 of the user bank"));
    EXPECT_EQ(simulator.tag(tag_a, "user"), "0000CAFEBEEE");
    EXPECT_THAT(write(tag_a, "user", 1, "CAFEBEEF", {{"verify", false}}), Succeeds());
}

TEST_P(TagConformance, WriteEpcSetsTheLength) {
    simulator("add " + tag_a + " name=it");
    simulator("add " + tag_b);
    std::string old = tag_a;
    for (const std::string& epc : Strings{"ABCD1234", std::string(64, 'E'), "300099998888777766665555"}) {
        ASSERT_THAT(try_call("Tags.WriteEpc", {old, epc, no_options}), Succeeds());
        EXPECT_EQ(simulator.tag("it", "epc"), old = epc);
        EXPECT_EQ(read(epc, "epc", 2, 1).text(), epc.substr(0, 4));
    }
    EXPECT_EQ(simulator.tag(tag_b, "words-written"), "0");
}

TEST_P(TagConformance, AWriteToTheEpcBankFollowsTheTag) {
    simulator("add " + tag_a + " name=it");
    EXPECT_THAT(write(tag_a, "epc", 7, "9999"), Succeeds());
    EXPECT_EQ(simulator.tag("it", "epc"), "300011112222333344449999");
}

TEST_P(TagConformance, AWriteToAnUnlockedTidFollowsTheTag) {
    simulator("add " + tag_a + " tid=E2801105200074CC11110001 locks=tid:unlock");
    EXPECT_THAT(write(tag_a, "tid", 5, "9999"), Succeeds());
    EXPECT_EQ(simulator.tag(tag_a, "tid"), "E2801105200074CC11119999");
}

TEST_P(TagConformance, ALongerEpcWithTheSameStartIsNeverHit) {
    simulator("add " + tag_a + "0001 name=before user=0000 kill=11112222");
    simulator("add " + tag_a + " name=named user=0000 kill=11112222");
    simulator("add " + tag_a + "0002 name=after user=0000 kill=11112222");
    if (is_switched("id-match=epc")) {
        EXPECT_THAT(write(tag_a, "user", 0, "BEEF"), FailsWith("Ambiguous", "cannot tell"));
        EXPECT_THAT(kill(tag_a), FailsWith("Ambiguous", "cannot tell"));
        EXPECT_EQ(changed(), "none");
        return;
    }
    // An IUR may match just the start of an EPC, so where it has to go by that, it can only refuse.
    if (is_bound_to_epcs()) {
        EXPECT_THAT(write(tag_a, "user", 0, "DEAD"), FailsWith("Ambiguous", "iur.identifier"));
        EXPECT_THAT(kill(tag_a), FailsWith("Ambiguous", "iur.identifier"));
        EXPECT_EQ(changed(), "none");
        return;
    }
    ASSERT_THAT(write(tag_a, "user", 0, "BEEF"), Succeeds());
    EXPECT_EQ(simulator.tag("named", "user"), "BEEF");
    EXPECT_EQ(read(tag_a, "user", 0, 1).text(), "BEEF");
    if (is_switched("lock-id=epc")) {
        EXPECT_THAT(kill(tag_a), FailsWith("Ambiguous", "request B3 18"));
        EXPECT_EQ(changed(), "named");
        return;
    }
    EXPECT_THAT(try_call("Tags.Kill", {tag_a, "11112222", no_options}), Succeeds());
    EXPECT_THAT(write(tag_a, "user", 0, "DEAD"), FailsWith("NoTag", tag_a));
    EXPECT_THAT(read(tag_a, "user", 0, 1), FailsWith("NoTag", tag_a));
    for (const char* other : {"before", "after"}) {
        EXPECT_EQ(simulator.tag(other, "words-written"), "0");
        EXPECT_EQ(simulator.tag(other, "killed"), "0");
    }
}

TEST_P(TagConformance, AnEmptyEpcMeansTheOnlyTag) {
    EXPECT_THAT(read("", "user", 0, 1), FailsWith("NoTag", ""));
    simulator("add " + tag_a + " user=0000");
    EXPECT_THAT(write("", "user", 0, "CAFE"), Succeeds());
    simulator("add " + tag_b + " user=0000");
    EXPECT_THAT(write("", "user", 0, "DEAD"), FailsWith("Ambiguous", tag_b));
    EXPECT_EQ(simulator.tag(tag_a, "user"), "CAFE");
    EXPECT_EQ(simulator.tag(tag_b, "user"), "0000");
}

TEST_P(TagConformance, LabelsThatShareAnEpcAreChosenByTid) {
    simulator("add " + tag_a + " name=one tid=E2801105200074CC11110001");
    simulator("add " + tag_a + " name=two tid=E2801105200074CC11110002");
    const Values by_tid{{"tid", "E2801105200074CC11110001"}};
    if (!chooses_by_tid()) {
        EXPECT_THAT(write(tag_a, "user", 0, "DEAD", by_tid), FailsWith("NotSupported", "TID"));
        return;
    }
    EXPECT_THAT(write(tag_a, "user", 0, "DEAD"), FailsWith("Ambiguous", "tid"));
    EXPECT_THAT(try_call("Tags.WriteEpc", {tag_a, tag_b, by_tid}), Succeeds());
    EXPECT_EQ(simulator.tag("one", "epc"), tag_b);
    EXPECT_EQ(simulator.tag("two", "words-written"), "0");
    EXPECT_EQ(read("", "epc", 2, 6, by_tid).text(), tag_b);
}

TEST_P(TagConformance, ATagIsReachedOnAnyAntennaInUseOrOnTheOneGiven) {
    if (GetParam().has_one_antenna) {
        GTEST_SKIP() << "it has one antenna";
    }
    simulator("add " + tag_a + " antennas=2 user=CAFE");
    const Message chosen = read(tag_a, "user", 0, 1, {{"antenna", 2}});
    EXPECT_EQ(chosen.error, can("choose-antenna") ? "" : "NotSupported");
    set({{"antennas", std::vector{1, 2}}});
    EXPECT_THAT(write(tag_a, "user", 0, "BEEF"), Succeeds());
    EXPECT_EQ(read(tag_a, "user", 0, 1, {{"antenna", 1}}).error, can("choose-antenna") ? "NoTag" : "NotSupported");
}

TEST_P(TagConformance, ATagsRefusalHasItsName) {
    simulator("add " + tag_a + " user=0000 access=1234ABCD locks=user:lock");
    simulator("add " + tag_b + " weak=1");
    EXPECT_THAT(read(tag_a, "user", 5, 1), refused_with("MemoryOverrun"));
    EXPECT_THAT(write(tag_a, "user", 0, "BEEF"), write_refused_as_locked());
    EXPECT_THAT(write(tag_a, "user", 0, "BEEF", {{"password", "ABCD1234"}}).error,
                ::testing::AnyOfArray(can("lock") ? Strings{"WrongPassword"} : Strings{"TagFailed", "PartialWrite"}));
    EXPECT_THAT(write(tag_b, "user", 0, "BEEF"), refused_with("InsufficientPower"));
    EXPECT_THAT(write(tag_a, "user", 0, "BEEF", {{"password", "1234ABCD"}}), Succeeds());
    EXPECT_EQ(simulator.tag(tag_a, "user"), "BEEF");
    EXPECT_THAT(rig.log(), ::testing::Not(::testing::HasSubstr("1234ABCD")));
}

TEST_P(TagConformance, ANewAccessPasswordIsReadBackWithItself) {
    simulator("add " + tag_a + " access=1234ABCD locks=access:lock");
    EXPECT_THAT(write(tag_a, "reserved", 2, "0BADF00D", {{"password", "1234ABCD"}}), Succeeds());
    EXPECT_EQ(simulator.tag(tag_a, "access"), "0BADF00D");
}

TEST_P(TagConformance, Locks) {
    simulator("add " + tag_a + " access=1234ABCD");
    simulator("add " + tag_b);
    const Values password{{"password", "1234ABCD"}};
    const Message locked = try_call(
        "Tags.Lock", {tag_a, Actions{{"user", "lock"}, {"epc", "permalock"}, {"kill", "permaunlock"}}, password});
    if (!can("lock")) {
        EXPECT_THAT(locked, FailsWith("NotSupported", "lock"));
        return;
    }
    EXPECT_THAT(locked, Succeeds());
    EXPECT_EQ(simulator.tag(tag_a, "locks"), "kill:permaunlock,access:unlock,epc:permalock,tid:permalock,user:lock");
    EXPECT_THAT(try_call("Tags.Lock", {tag_a, Actions{{"user", "unlock"}}, password}), Succeeds());
    EXPECT_THAT(write(tag_a, "user", 0, "BEEF"), Succeeds());
    EXPECT_THAT(try_call("Tags.Lock", {tag_a, Actions{{"epc", "unlock"}}, password}), refused_with("MemoryLocked"));
    EXPECT_EQ(simulator.tag(tag_b, "lock-commands"), "0");
}

TEST_P(TagConformance, KillsOnlyWithTheRightPassword) {
    simulator("add " + tag_a + " kill=1234ABCD");
    simulator("add " + tag_b + " kill=1234ABCD");
    EXPECT_FALSE(try_call("Tags.Kill", {tag_a, "ABCD1234", no_options}).ok());
    EXPECT_EQ(simulator.tag(tag_a, "killed"), "0");
    EXPECT_THAT(try_call("Tags.Kill", {tag_a, "1234ABCD", no_options}), Succeeds());
    EXPECT_EQ(simulator.tag(tag_a, "killed"), "1");
    EXPECT_EQ(column(scan(), "epc"), Strings{tag_b});
}

INSTANTIATE_TEST_SUITE_P(, TagConformance, ::testing::ValuesIn(subjects), subject_name);

}  // namespace
}  // namespace rfidd::test
