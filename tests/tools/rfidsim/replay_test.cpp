#include "tools/rfidsim/replay.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "tests/tools/rfidsim/support/bench.h"
#include "tools/rfidsim/indy/family.h"

namespace rfidsim::test {
namespace {

class Replaying : public testing::Test, public Bench {
protected:
    Replaying() : Bench(indy::family()) {}

    void replay(std::string_view capture) { replay(capture, nullptr); }
    void replay(std::string_view capture, std::unique_ptr<Reader> fallback) {
        reader = std::make_unique<Replay>(board, parse_capture(capture, "test"), std::move(fallback));
    }
};

TEST_F(Replaying, AnswersInFileOrderAndThenRepeatsTheLast) {
    replay("> 01 02\n< A1\n< A2\n> 03\n< B1\n\n> 01 02\n< A3");
    EXPECT_EQ(exchange("01 02"), "A1 A2");
    EXPECT_EQ(exchange("01 02"), "A3");
    EXPECT_EQ(exchange("03 01 02"), "B1 A3");
}

TEST_F(Replaying, FindsARequestThatComesInPiecesBehindUnknownBytes) {
    replay("> 01 01 02\n< A1");
    EXPECT_EQ(exchange("7F 01 01"), "");
    EXPECT_EQ(exchange("01 02"), "A1");
    EXPECT_EQ(status("unmatched"), "2");
}

TEST_F(Replaying, FramesBeforeAnyRequestWaitForTheHostsFirstByte) {
    replay("< A1\n> 01\n< A2");
    run(1s);
    EXPECT_TRUE(take().empty());
    EXPECT_EQ(exchange("01"), "A1 A2");
    EXPECT_EQ(exchange("01"), "A2");
}

TEST_F(Replaying, TheFallbackGetsWhatTheCaptureDoesNotAnswer) {
    replay("> 01 00 06 07 64 00 00 00\n> 00 00 06 0B 00 00 00 00\n< 00 00 06 0B 63 00 00 00", std::move(reader));
    EXPECT_EQ(exchange("01 00 06 07 64 00 00 00"), "");
    EXPECT_EQ(status("unmatched"), "0");
    // This one ends in zeros, with which a recorded request starts.
    EXPECT_EQ(exchange("00 00 06 07 00 00 00 00"), "00 00 06 07 64 00 00 00");
    EXPECT_EQ(exchange("00 00 06 0B 00 00 00 00"), "00 00 06 0B 63 00 00 00");
    EXPECT_EQ(status("fifo"), "0");
    EXPECT_EQ(status("unmatched"), "8");
}

TEST_F(Replaying, ARecordedRequestAmidOthersKeepsTheFallbackInStep) {
    replay("> 01 00 00 F0 0F 00 00 00\n< AA", std::move(reader));
    EXPECT_EQ(exchange("01 00 00 07 01 00 00 00  01 00 00 F0 0F 00 00 00  00 00 00 07 00 00 00 00"),
              "AA 00 00 00 07 01 00 00 00");
}

TEST_F(Replaying, ARequestOutOfOrderIsAnsweredAsAfterTheSameRequests) {
    replay("> 01\n< 00\n> 0F\n< A1\n> 02\n< 00\n> 0F\n< A2");
    EXPECT_EQ(exchange("02 0F"), "00 A2");
    EXPECT_EQ(exchange("01 0F"), "00 A1");
}

TEST_F(Replaying, AnIursTimerStandsStill) {
    const std::string get_timer = "02 00 07 FF 86 00 00";
    reader = make_replay(board, parse_capture("# iur: x\n> " + get_timer + "\n< A1\n> " + get_timer + "\n< A2", "test"),
                         nullptr);
    EXPECT_EQ(exchange(get_timer), "A1");
    EXPECT_EQ(exchange(get_timer), "A1");
}

TEST_F(Replaying, AnIurAnswersByItsLastConfiguration) {
    const std::string configure = "02 00 08 FF 81 04 00 00";
    reader = make_replay(board, parse_capture("# iur: x\n> 0E\n> 0F\n< A1\n> " + configure + "\n> 0F\n< A2", "test"),
                         nullptr);
    EXPECT_EQ(exchange(configure + " 0E 0F"), "A2");
}

TEST_F(Replaying, ANurAnswersByWhatItsInventoriesWereLastToldToRead) {
    const std::string read_too = "A5 04 00 00 00 5E 41 01 00 00";
    reader = make_replay(board, parse_capture("# nur: x\n> 0E\n> 0F\n< A1\n> " + read_too + "\n> 0F\n< A2", "test"),
                         nullptr);
    EXPECT_EQ(exchange(read_too + " 0E 0F"), "A2");
}

TEST_F(Replaying, AnIndysInventoryFromBeforeTheAttachIsPassedOver) {
    const std::string inventory = "01 00 00 F0 0F 00 00 00";
    reader = make_replay(
        board,
        parse_capture("# indy: x\n> " + inventory + "\n< A1\n> 40 03 00 00 00 00 00 00\n> " + inventory + "\n< A2",
                      "test"),
        nullptr);
    EXPECT_EQ(exchange(inventory), "A2");
}

TEST_F(Replaying, AnIndysCommandIsAnsweredByItsRegistersHoweverTheyWereWritten) {
    reader = make_replay(board,
                         parse_capture(R"(# indy: x
> 01 00 02 0A 02 00 00 00  00 00 02 0A 00 00 00 00  01 00 04 0A 06 00 00 00  00 00 04 0A 00 00 00 00
< 00 00 02 0A 02 00 00 00  00 00 04
< 0A 06 00 00 00
> 01 00 00 F0 10 00 00 00
< A1
> 01 00 04 0A 02 00 00 00  01 00 00 F0 10 00 00 00
< A2
> 40 01 00 00 00 00 00 00
< E2)",
                                       "test"),
                         nullptr);
    const std::string read_tag = "01 00 00 F0 10 00 00 00";
    EXPECT_EQ(exchange("01 00 04 0A 02 00 00 00  01 00 02 0A 02 00 00 00  00 00 04 0A 00 00 00 00"),
              "00 00 04 0A 02 00 00 00");
    EXPECT_EQ(exchange(read_tag), "A2 E2");
    EXPECT_EQ(exchange("01 00 04 0A 06 00 00 00 " + read_tag), "A1");
    // The user bank was never read.
    EXPECT_EQ(exchange("01 00 02 0A 03 00 00 00 " + read_tag), "");
    EXPECT_EQ(status("unmatched"), "8");
}

TEST(CaptureFile, ReadsTheSameWithABomCrlfOrInUtf16) {
    const std::string text = "# A1: ping\r\n> 01 02 # note\r\n< a1\r\n\r\n> 03";
    std::string little;
    std::string big;
    for (const char letter : text) {
        little += {letter, '\0'};
        big += {'\0', letter};
    }
    for (const std::string& content : {text, "\xEF\xBB\xBF" + text, "\xFF\xFE" + little, "\xFE\xFF" + big, little}) {
        const Capture capture = parse_capture(content, "test");
        ASSERT_EQ(capture.size(), 2);
        EXPECT_EQ(capture[0].name, "A1");
        EXPECT_EQ(to_hex(capture[0].frames.at(0).bytes), "0102");
        EXPECT_FALSE(capture[0].frames.at(1).from_host);
    }
}

TEST(CaptureFile, ABadLineIsNamedWithItsCause) {
    const std::map<std::string, std::string> mistakes{
        {"> 01\n< 0G", "f.txt:2: '0G' is not hex"},
        {"> 012", "f.txt:1: '012' has an odd number of hex digits"},
        {"\n\n\x1B", "f.txt:3: a line must start with '>', '<' or '#', not '\\x1B'"},
        {">", "f.txt:1: the frame has no bytes"},
        {"# nothing", "f.txt: holds no frames"},
    };
    for (const auto& mistake : mistakes) {
        EXPECT_THAT([&] { parse_capture(mistake.first, "f.txt"); }, testing::ThrowsMessage<BadInput>(mistake.second));
    }
}

}  // namespace
}  // namespace rfidsim::test
