#include "tests/tools/rfidsim/mercury/fixture.h"

namespace rfidsim::mercury {
namespace {

using testing::Contains;
using testing::Each;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::StartsWith;

/// Cycles of 250 ms, without metadata.
constexpr std::string_view plain_stream = "2F 0000 01 22 0000 05 07 22 10 001B 00FA 0000";
constexpr std::string_view stream_stop = "2F 0000 02";
constexpr std::string_view streamed_read = "22 0000 10";

struct MercuryAir : testing::Test, Host {
    MercuryAir() { prepare("93 0005"); }

    /// The number of records that a timed read leaves in an emptied buffer.
    int count(std::string_view read) {
        prepare("2A");
        ask(read);
        return std::stoi(status("buffered"));
    }
};

TEST_F(MercuryAir, TwinsAreOneRecordUnlessDataOrAntennasTellThemApart) {
    constexpr std::string_view with_tid = "22 00 0017 0064 01 09 28 07D0 00 02 00000000 06";
    add("1111 antennas=1,2");
    add("1111");
    EXPECT_EQ(count(with_tid), 1);
    prepare("9A 01 08 00");
    EXPECT_EQ(count(with_tid), 2);
    prepare("91 02 0101 0202");
    EXPECT_EQ(count(with_tid), 3);
    prepare("9A 01 00 01");
    EXPECT_EQ(count(with_tid), 2);
}

TEST_F(MercuryAir, WithoutTheFilterOneTagFillsTheBuffer) {
    add("1111");
    prepare("9A 01 0C 00");
    EXPECT_EQ(ask("22 00 0013 03E8"), "22 0601 00001300000032");
    const std::string batch = ask("29 0000 00");
    EXPECT_EQ(status("buffered"), "20");
    EXPECT_EQ(ask("29 0000 01").substr(14), batch.substr(14));
    set("buffer=large");
    EXPECT_GT(count("22 00 0013 03E8"), 100);
}

TEST_F(MercuryAir, AFailedEmbeddedReadStillReportsTheTag) {
    add("1111 tid=E2003412");
    prepare("22 00 0017 0010 01 09 28 07D0 00 02 00000000 06");
    EXPECT_THAT(ask("29 0080 00"), StartsWith("29 0000 00800001"
                                              "0000"
                                              "0030"));
    set("embedded-failure=status");
    prepare("22 00 0017 0010 01 09 28 07D0 00 02 00000000 06");
    EXPECT_THAT(ask("29 0080 00"), StartsWith("29 0000 00800001"
                                              "80000423"
                                              "0030"));
}

TEST_F(MercuryAir, SelectionsChooseTags) {
    add("1111 tid=E2801234");
    add("11112222 tid=E2001234");
    add("3333 tid=E2801234");
    EXPECT_EQ(count("22 01 0013 0064 00000000 10 1111"), 2);
    EXPECT_EQ(count("22 09 0013 0064 00000000 10 1111"), 1);
    EXPECT_EQ(count("22 06 0013 0064 0020"), 1);
    EXPECT_EQ(count("22 88 02 0013 0064 00000000 00000000 10 E280 04 00 04 00000020 08 11 04 02 00"), 1);
    set("epc-match=exact");
    EXPECT_EQ(count("22 01 0013 0064 00000000 10 1111"), 1);
}

TEST_F(MercuryAir, ACrowdAtOnePortDoesNotHideAnother) {
    field.generate(40);
    add("2222 antennas=2");
    prepare("91 02 0101 0202,22 00 0013 0020");
    EXPECT_THAT(ask("29 0004 00"), HasSubstr("22003008002222"));
}

TEST_F(MercuryAir, AStreamReportsATagAtRestOnceUnlessTheFilterIsOff) {
    add("1111");
    EXPECT_THAT(tell(plain_stream, 510ms),
                ElementsAre("2F 0000 01220000", StartsWith(streamed_read), "22 0000 00001B0000000001",
                            "22 0400 00001B0000000000", "22 0400 00001B0000000000"));
    set("keep-alive=if-empty cycle-count=0");
    EXPECT_EQ(ask("2F 0000 04 03 9A 01 0C 00"), "2F 0000 04009A0000");
    EXPECT_THAT(listen(500ms), testing::AllOf(testing::SizeIs(testing::Gt(50)), Each(StartsWith(streamed_read))));
    EXPECT_THAT(tell(stream_stop, 1s), ElementsAre(StartsWith(streamed_read), StartsWith(streamed_read), "2F 0000 02"));
    EXPECT_FALSE(reader->status().inventory);
}

TEST_F(MercuryAir, NothingIsReadInTheOffTime) {
    add("1111");
    prepare("9A 01 0C 00");
    tell("2F 0000 01 22 0000 05 09 22 10 041B 0064 0064 0000", 110ms);
    EXPECT_FALSE(reader->status().rf);
    EXPECT_THAT(listen(80ms), IsEmpty());
    EXPECT_THAT(listen(30ms), Contains(StartsWith(streamed_read)));
}

TEST_F(MercuryAir, ABareRequestInAStreamFollowsItsSwitch) {
    set("streaming=1");
    EXPECT_EQ(ask("72"), "silence");
    set("bare-in-stream=answered");
    EXPECT_EQ(ask("72"), "72 0000 23");
    EXPECT_EQ(ask("2A"), "2A 0502");
    set("bare-in-stream=stops");
    EXPECT_EQ(ask("2A"), "2A 0000");
    EXPECT_EQ(status("running"), "none");
}

TEST_F(MercuryAir, AStreamFasterThanTheLineEndsUnlessItWaits) {
    add("1111");
    prepare("9A 01 0C 00");
    congest(true);
    EXPECT_THAT(tell(plain_stream, 1s), Contains("22 0601"));
    EXPECT_EQ(status("running"), "none");

    board.read_rate = 0;
    EXPECT_THAT(tell(plain_stream, 1s), Each(testing::Not("22 0601")));
    congest(false);
    EXPECT_GT(listen(1ms).size(), 100);
}

TEST_F(MercuryAir, AnOverflowWaitsForTheNextSearch) {
    reader->overflow();
    EXPECT_THAT(ask("22 00 0013 0064"), StartsWith("22 0601"));
    EXPECT_THAT(ask("22 00 0013 0064"), StartsWith("22 0400"));
}

TEST_F(MercuryAir, AStreamWithoutAnAntennaGoesOnOrEnds) {
    add("1111");
    board.antenna_fault = true;
    EXPECT_EQ(ask("61 06"), "61 0000 060101020103010401");
    EXPECT_THAT(tell(plain_stream, 510ms), ElementsAre("2F 0000 01220000", "22 0505", "22 0505"));
    set("after-no-antenna=ends no-antenna=0503");
    EXPECT_THAT(listen(1s), ElementsAre("22 0503"));

    set("region=none start-refusal=stream");
    EXPECT_THAT(tell(plain_stream, 1s), ElementsAre("2F 0000 01220000", "22 0401"));
}

TEST_F(MercuryAir, ATagThatASessionHasSilencedIsNotFound) {
    constexpr std::string_view read_epc = "28 0064 00 01 00000002 01";
    add("1111");
    prepare("9B 05 00 02");
    EXPECT_EQ(count("22 00 0013 0010"), 1);
    EXPECT_EQ(ask(read_epc), "28 0400");
    set("access-target=both");
    EXPECT_EQ(ask(read_epc), "28 0000 001111");
    set("access-target=setting access-silences=1");
    prepare("9B 05 01 0101");
    EXPECT_EQ(ask(read_epc), "28 0000 001111");
    EXPECT_EQ(ask(read_epc), "28 0400");
}

TEST_F(MercuryAir, AFailureIsTriedUntilItsTimeOut) {
    const gen2::TagPtr tag = add("1111 access=00000001 locks=user:lock");
    constexpr std::string_view write = "24 03E8 00 00000000 03 1234";
    EXPECT_THAT(tell(write, 1010ms), IsEmpty());
    EXPECT_THAT(listen(10ms), ElementsAre("24 0406"));
    set("failures=at-once locked-write=0424 wrong-password=0430");
    EXPECT_THAT(tell(write, 50ms), ElementsAre("24 0424"));
    EXPECT_EQ(ask("24 03E8 05 00000000 03 00000002 1234"), "24 0430");
    set("tag-errors=vague");
    EXPECT_EQ(ask("28 0064 00 03 00000040 01"), "28 040A");

    set("failures=retried final-status=last-attempt");
    tag->leave_after(1);
    EXPECT_EQ(ask("24 0064 05 00000000 03 00000001 12345678"), "24 0400");
    EXPECT_EQ(tag->counters().words_written, 1);
}

TEST_F(MercuryAir, AnswersAreMarkedForTheFaultsThatAwaitThem) {
    const gen2::TagPtr first = add("1111 pc=0801 kill=00000001");
    const gen2::TagPtr last = add("1111");
    field.conditions = {.miss_select = 100, .pick = gen2::Pick::First};
    set("write-epc-pc=build");
    for (const auto& [request, answer] : {std::pair{"23 0064 01 00000000 10 1111 11112222", Answer::Write},
                                          {"25 0064 00 00000000 0002 0002", Answer::Lock},
                                          {"26 0064 00 00000001 00", Answer::Kill},
                                          {"26 0064 01 00000001 00 10 3333", Answer::Other}}) {
        reader->receive(framed(request));
        run(1s);
        EXPECT_EQ(port.frames.back().answer, answer) << request;
    }
    EXPECT_EQ(first->pc(), 0x1000);
    EXPECT_TRUE(first->killed());
    EXPECT_THAT(field.take_changes(), ElementsAre(first->name()));
}

}  // namespace
}  // namespace rfidsim::mercury
