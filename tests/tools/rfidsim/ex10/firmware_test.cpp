#include "tests/tools/rfidsim/ex10/fixture.h"

namespace rfidsim::ex10 {
namespace {

struct Ex10Firmware : BareReader {
    std::string chunk(std::uint16_t index, std::size_t size = 2500) {
        Bytes body{0x33};
        append_be(body, index, 2);
        append(body, Bytes(size, 0x5A));
        return ask(body);
    }

    std::string finish() { return ask("33 FFFF", 1s); }
};

TEST_F(Ex10Firmware, RestartsIntoAnAcceptedImage) {
    set("next-version", "V2");
    EXPECT_EQ(chunk(0), "33 00");
    EXPECT_EQ(chunk(1), "33 00");
    EXPECT_EQ(chunk(2, 32), "33 00");
    EXPECT_EQ(status("image-size"), "0");
    EXPECT_EQ(finish(), "33 00");
    EXPECT_EQ(status("chunks"), "3");
    EXPECT_EQ(status("image-size"), "5032");
    EXPECT_EQ(status("image-crc32"), "6A726684");
    EXPECT_EQ(board.counters.reboots, 1);
    EXPECT_TRUE(ask("34").starts_with("34 00 56 32 20"));
}

TEST_F(Ex10Firmware, TakesChunksOnlyInOrderAndOnlyTheLastShort) {
    EXPECT_EQ(finish(), "33 15");
    EXPECT_EQ(chunk(1), "33 15");
    EXPECT_EQ(chunk(0, 2501), "33 15");
    EXPECT_EQ(chunk(0, 0), "33 15");
    EXPECT_EQ(chunk(0), "33 00");
    EXPECT_EQ(chunk(2), "33 15");
    EXPECT_EQ(chunk(1, 128), "33 00");
    EXPECT_EQ(chunk(1, 128), "33 15");
    EXPECT_EQ(chunk(2), "33 15");
    EXPECT_EQ(chunk(0xFFFF, 1), "33 15");
    EXPECT_EQ(status("chunks"), "2");
}

TEST_F(Ex10Firmware, AnInterruptedUpdateStartsAgainFromChunk0) {
    chunk(0);
    chunk(1);
    EXPECT_EQ(ask("33 0000 313233343536373839"), "33 00");
    EXPECT_EQ(finish(), "33 00");
    EXPECT_EQ(status("chunks"), "1");
    EXPECT_EQ(status("image-crc32"), "CBF43926");
}

TEST_F(Ex10Firmware, APowerCutLosesThePartialImage) {
    chunk(0);
    EXPECT_EQ(status("updating"), "1");
    reader->reboot();
    run(1s);
    EXPECT_EQ(chunk(1), "33 15");
    EXPECT_EQ(finish(), "33 15");
    EXPECT_EQ(chunk(0), "33 00");
}

TEST_F(Ex10Firmware, ARejectedImageLeavesTheOldOneRunning) {
    const std::string version = ask("34");
    set("reject-firmware", "1");
    EXPECT_EQ(chunk(0), "33 00");
    EXPECT_EQ(finish(), "33 02");
    EXPECT_EQ(status("image-size"), "0");
    EXPECT_EQ(board.counters.reboots, 0);
    EXPECT_EQ(ask("34"), version);
}

TEST_F(Ex10Firmware, AFlashFailureEndsTheUpdate) {
    set("fail-chunk", "1");
    EXPECT_EQ(chunk(0), "33 00");
    EXPECT_EQ(chunk(1), "33 03");
    EXPECT_EQ(finish(), "33 15");
}

TEST_F(Ex10Firmware, TakesNoByteBeyondTheLargestImage) {
    for (std::uint16_t index = 0; index < 7759; ++index) {
        ASSERT_EQ(chunk(index), "33 00");
    }
    EXPECT_EQ(chunk(7759, 565), "33 15");
    EXPECT_EQ(chunk(7759, 564), "33 00");
    EXPECT_EQ(finish(), "33 00");
    EXPECT_EQ(status("image-size"), "19398064");
}

}  // namespace
}  // namespace rfidsim::ex10
