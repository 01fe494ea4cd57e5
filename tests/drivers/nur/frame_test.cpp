#include <random>

#include <gtest/gtest.h>

#include "tests/drivers/nur/frames.h"

namespace rfidd::nur {
namespace {

using testing::reader_frame;

void drain(Decoder& decoder, std::vector<Bytes>& payloads) {
    while (const auto frame = decoder.next()) {
        payloads.push_back(Builder().u8(frame->code).u8(std::to_underlying(frame->status)).bytes(frame->data));
    }
}

/// As the dialog does once the line has gone quiet.
void drain_when_quiet(Decoder& decoder, std::vector<Bytes>& payloads) {
    drain(decoder, payloads);
    while (decoder.missing() > 0 && decoder.skip_cut_frame()) {
        drain(decoder, payloads);
    }
}

TEST(NurDecoder, NoiseThatPassesForALongHeaderDoesNotHoldUpTheNextFrame) {
    const Bytes noise = reader_frame(0x5A01, Bytes(40'000));
    const Bytes payload{0x01, 0x00};
    Decoder decoder;
    decoder.feed(ByteView(noise).first(10));
    decoder.feed(reader_frame(0, payload));
    std::vector<Bytes> payloads;
    drain(decoder, payloads);
    EXPECT_EQ(payloads, std::vector<Bytes>{payload});
}

TEST(NurDecoder, TakesFramesSplitAndJoinedAtAnyByteWithNoiseAndCutFramesBetween) {
    for (unsigned seed = 0; seed < 200; ++seed) {
        std::mt19937 random(seed);
        const auto random_bytes = [&](std::size_t count) {
            Bytes bytes(count);
            std::ranges::generate(bytes,
                                  [&] { return static_cast<std::uint8_t>(random() % 8 == 0 ? 0xA5 : random()); });
            return bytes;
        };
        std::vector<Bytes> sent;
        Builder line;
        for (int i = 0; i < 20; ++i) {
            line.bytes(random_bytes(random() % 12));
            if (random() % 4 == 0) {
                const Bytes cut = reader_frame(1, random_bytes(2 + random() % 300));
                line.bytes(ByteView(cut).first(random() % (cut.size() - 2)));
            }
            line.bytes(reader_frame(random() % 8, sent.emplace_back(random_bytes(2 + random() % 300))));
        }
        Decoder decoder;
        std::vector<Bytes> received;
        for (Cursor in(line.view()); !in.empty();) {
            decoder.feed(in.take(std::min<std::size_t>(in.remaining(), 1 + random() % (1 + seed * 3))));
            drain(decoder, received);
        }
        drain_when_quiet(decoder, received);
        ASSERT_EQ(received, sent) << "seed " << seed;
    }
}

TEST(NurDecoder, DropsAFrameWithAnyOneBitFlippedAndKeepsTheNext) {
    const Bytes payload = parse_hex("01 00 4F 4B");
    const Bytes good = reader_frame(0, payload);
    for (std::size_t bit = 0; bit < good.size() * 8; ++bit) {
        Bytes bad = good;
        bad[bit / 8] ^= static_cast<std::uint8_t>(1U << bit % 8);
        Decoder decoder;
        decoder.feed(Builder().bytes(bad).bytes(good).view());
        std::vector<Bytes> received;
        drain_when_quiet(decoder, received);
        EXPECT_EQ(received, std::vector<Bytes>{payload}) << "bit " << bit;
        EXPECT_EQ(decoder.take_damage(), 1U);
    }
}

TEST(NurDecoder, DoesNotTakeTheImageOfAFrameInTagMemoryForAFrame) {
    const Bytes payload = Builder().u8(0x33).u8(0).bytes(reader_frame(1, parse_hex("80 00 41 50 50"))).u32le(0);
    Decoder decoder;
    std::vector<Bytes> received;
    for (const std::uint8_t byte : reader_frame(0, payload)) {
        decoder.feed({&byte, 1});
        drain(decoder, received);
    }
    EXPECT_EQ(received, std::vector<Bytes>{payload});
}

TEST(NurDecoder, FindsTheLongestFrameBehindBabbleMadeOfHeaders) {
    const Bytes payload(65533, 0x07);
    const Bytes frame = reader_frame(0, payload);
    Decoder decoder;
    std::vector<Bytes> received;
    for (int i = 0; i < 50'000; ++i) {
        decoder.feed(ByteView(frame).first(6));
        drain(decoder, received);
    }
    decoder.feed(frame);
    drain_when_quiet(decoder, received);
    EXPECT_EQ(received, std::vector<Bytes>{payload});
}

TEST(NurDecoder, DoesNotTakeAnEchoedPingForAReply) {
    Decoder decoder;
    decoder.feed(encode({Op::Ping}));
    EXPECT_FALSE(decoder.next());
}

}  // namespace
}  // namespace rfidd::nur
