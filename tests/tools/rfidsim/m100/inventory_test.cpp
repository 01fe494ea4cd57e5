#include "tests/tools/rfidsim/m100/fixture.h"

namespace rfidsim::m100 {
namespace {

struct M100SimInventory : M100Sim {
    gen2::TagPtr tag = add("AAAA");
};

TEST_F(M100SimInventory, NothingMarksTheStartOrTheEnd) {
    EXPECT_EQ(ask("27 22 0004"), "AAAA, AAAA, AAAA, FF 15, AAAA");
    EXPECT_FALSE(reader->status().rf);
    EXPECT_EQ(ask("22"), "AAAA");
    set("closing-frame", "1");
    EXPECT_EQ(ask("22"), "AAAA, 22 00");
    set("notification-code", "27");
    EXPECT_EQ(exchange(request("27 22 0001")).at(2), 0x27);
    EXPECT_EQ(board.counters.reads_sent, 7);
}

TEST_F(M100SimInventory, LeftPollingItObeysOnlyStop) {
    set("stray-15", "0");
    set("polling", "65535");
    EXPECT_EQ(ask("08", 60ms), "AAAA, AAAA");
    EXPECT_EQ(board.counters.overlaps, 1);
    EXPECT_TRUE(reader->status().inventory);
    EXPECT_EQ(ask("28"), "AAAA, AAAA, 28 00");
    EXPECT_FALSE(reader->status().inventory);
    EXPECT_EQ(ask("28"), "28 00");
    set("idle-stop", "silent");
    EXPECT_EQ(ask("28"), "");

    set("while-polling", "obeys");
    set("stop-reply", "first");
    set("polling", "65535");
    EXPECT_EQ(ask("08", 30ms), "08 01, AAAA");
    EXPECT_EQ(ask("28"), "28 00, AAAA");
}

TEST_F(M100SimInventory, ANewCountReplacesTheOld) {
    ask("27 22 0080", 100ms);
    ask("27 22 0002");
    EXPECT_EQ(status("rounds"), "6");
    set("renewal", "ignored");
    ask("27 22 0005", 100ms);
    ask("27 22 0080");
    EXPECT_EQ(status("rounds"), "11");
    EXPECT_EQ(ask("27 22 0000"), "FF 0E");
    set("zero-rounds", "endless");
    ask("27 22 0000");
    EXPECT_TRUE(reader->status().rf);
}

TEST_F(M100SimInventory, RoundsTakeTheirTimeWithoutPaceAndMayPause) {
    board.paced = false;
    set("stream-pause-ms", "1500");
    ask("27 22 0080", 1s);
    EXPECT_EQ(status("rounds"), "40");
    heard(2900ms);
    EXPECT_EQ(status("rounds"), "100");
    heard(1s);
    EXPECT_EQ(status("rounds"), "128");
}

TEST_F(M100SimInventory, AStreamWaitsForTheLine) {
    congest(true);
    EXPECT_EQ(ask("27 22 0002"), "");
    congest(false);
    EXPECT_EQ(heard(), "AAAA, AAAA");
}

TEST_F(M100SimInventory, OnlyMode0FiltersIt) {
    ask("0C 01 00000020 10 00 BBBB");
    EXPECT_EQ(ask("22"), "AAAA");
    ask("12 00");
    EXPECT_EQ(ask("22"), "FF 15");
}

TEST_F(M100SimInventory, ATagRestsInOtherSessionsAndUnderTheCarrier) {
    ask("B0 FF");
    EXPECT_EQ(ask("27 22 0002"), "AAAA, FF 15");
    EXPECT_TRUE(reader->status().rf);
    ask("B0 00");
    ask("0E 1220");
    EXPECT_EQ(ask("27 22 0002"), "AAAA, FF 15");
}

TEST_F(M100SimInventory, ACrowdNeedsAQThatAdapts) {
    field.generate(299);
    set("q-algorithm", "fixed");
    EXPECT_EQ(ask("22"), "FF 15");
    set("q-algorithm", "adapts");
    ask("22", 2s);
    EXPECT_GT(board.counters.reads_sent, 250);

    const std::uint64_t before = board.counters.reads_sent;
    ask("22", 26ms);
    reader->overflow();
    EXPECT_EQ(heard(), "");
    EXPECT_EQ(board.counters.reads_sent, before + 1);
}

TEST_F(M100SimInventory, TroubleLooksLikeAnEmptyField) {
    for (bool* fault : {&board.antenna_fault, &board.overheated}) {
        *fault = true;
        EXPECT_EQ(ask("22"), "FF 15");
        *fault = false;
    }
    ask("04 01 01 00");
    EXPECT_EQ(ask("22"), "FF 15");
    EXPECT_EQ(ask("22"), "AAAA");
    set("after-idle", "works");
    ask("04 01 01 00");
    EXPECT_EQ(ask("22"), "AAAA");
    ask("0E 0020");
    EXPECT_EQ(ask("22"), "FF 15");
    set("jammed", "1");
    EXPECT_EQ(ask("22"), "FF 20");
}

}  // namespace
}  // namespace rfidsim::m100
