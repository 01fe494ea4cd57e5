#include "drivers/iur/wire/frame.h"

#include <random>

#include <gmock/gmock.h>

namespace rfidd::iur {
namespace {

Bytes reply_frame(Op op, const Bytes& data) {
    return encode(0, {op, Builder().u8(0).bytes(data)});
}

class IurDecoder : public testing::Test {
protected:
    std::vector<Bytes> frames;
    std::size_t damaged = 0;
    Bytes other;
    FrameDecoder decoder{{
        .frame = [this](const Frame& frame) { frames.emplace_back(frame.data.begin(), frame.data.end()); },
        .damaged = [this](Op) { ++damaged; },
        .other = [this](ByteView bytes) { other.insert(other.end(), bytes.begin(), bytes.end()); },
    }};
};

TEST(IurCrc, HasItsCheckValue) {
    EXPECT_EQ(frame_crc(parse_hex("313233343536373839")), 0x6F91);
}

TEST_F(IurDecoder, TakesFramesSplitAndJoinedAnywhereWithNoiseBetween) {
    std::mt19937 random(800);
    const auto some_bytes = [&](std::size_t most) {
        Bytes bytes(random() % most);
        std::ranges::generate(bytes, [&] { return static_cast<std::uint8_t>(random() % 4 == 0 ? 2 : random()); });
        return bytes;
    };
    std::vector<Bytes> sent;
    Builder stream;
    for (int i = 0; i < 1000; ++i) {
        sent.push_back(some_bytes(300));
        const Bytes frame = reply_frame(Op::Host, sent.back());
        stream.bytes(some_bytes(12));
        if (i % 10 == 0) {
            stream.bytes(ByteView(frame).first(random() % (frame.size() - 2)));
        }
        stream.bytes(frame);
    }
    for (Cursor cursor(stream.view()); !cursor.empty();) {
        decoder.feed(cursor.take(std::min<std::size_t>(1 + random() % 400, cursor.remaining())));
    }
    decoder.flush();
    EXPECT_EQ(frames, sent);
}

TEST_F(IurDecoder, DropsAnEchoOnlyOnALineThatHasShownOne) {
    const auto exchange = [&](const Request& request, bool echoes) {
        const Bytes sent = encode(0, request);
        decoder.expect_echo(sent);
        const Bytes line = Builder().bytes(echoes ? sent : Bytes()).bytes(reply_frame(request.op, {}));
        std::ranges::for_each(line, [&](const std::uint8_t& byte) { decoder.feed({&byte, 1}); });
        return std::exchange(frames, {}).size();
    };
    const Request like_its_reply{Op::RfOutput, {0}};
    EXPECT_EQ(exchange({Op::GetInput}, false), 1);
    EXPECT_EQ(exchange(like_its_reply, false), 1);
    EXPECT_EQ(exchange({Op::GetInput}, true), 1);
    EXPECT_EQ(exchange(like_its_reply, true), 1);
    EXPECT_EQ(other, Bytes());
}

TEST_F(IurDecoder, KeepsAShortFrameThatFollowsACutLongOne) {
    const Bytes cut = reply_frame(Op::Host, Bytes(200));
    decoder.feed(ByteView(cut).first(20));
    decoder.feed(reply_frame(Op::GetInput, {3}));
    decoder.flush();
    EXPECT_THAT(frames, testing::ElementsAre(Bytes{3}));
    EXPECT_EQ(damaged, 1);
}

TEST_F(IurDecoder, DoesNotTakeTagMemoryForAFrame) {
    const Bytes inner = reply_frame(Op::Host, {1, 2, 3});
    for (const std::uint8_t byte : reply_frame(Op::Host, inner)) {
        decoder.feed({&byte, 1});
    }
    EXPECT_THAT(frames, testing::ElementsAre(inner));
}

TEST_F(IurDecoder, RefusesAFrameWithAnyBitFlipped) {
    const Bytes good = reply_frame(Op::Host, {1, 3, 5, 7});
    for (std::size_t bit = 0; bit < good.size() * 8; ++bit) {
        Bytes bad = good;
        bad[bit / 8] ^= static_cast<std::uint8_t>(1U << bit % 8);
        decoder.feed(bad);
        decoder.flush();
    }
    EXPECT_THAT(frames, testing::IsEmpty());
}

TEST_F(IurDecoder, HoldsLessThanOneFrameOfBabble) {
    const Bytes header = parse_hex("02 1F FF 00 B0");
    for (int i = 0; i < 1800; ++i) {
        decoder.feed(header);
        ASSERT_LT(decoder.pending(), FrameDecoder::longest_frame);
    }
}

TEST_F(IurDecoder, PassesOnTheTextAroundAFrame) {
    decoder.feed(Builder().u8('A').bytes(reply_frame(Op::GetInput, {0})).u8('B').view());
    EXPECT_EQ(other, (Bytes{'A', 'B'}));
    EXPECT_EQ(frames.size(), 1);
}

}  // namespace
}  // namespace rfidd::iur
