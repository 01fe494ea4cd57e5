#include <random>

#include <gtest/gtest.h>

#include "drivers/ex10/wire/config.h"
#include "drivers/ex10/wire/frame.h"
#include "drivers/ex10/wire/tag_list.h"

namespace rfidd::ex10 {
namespace {

struct Heard {
    std::vector<std::string> replies;  ///< Opcode, status and data, in hex.
    int naks = 0;
    int damage = 0;
};

Heard feed(Decoder&& decoder, ByteView bytes) {
    Heard heard;
    for (const std::uint8_t byte : bytes) {
        const Decoded decoded = decoder.push(byte);
        heard.naks += decoded == Decoded::Nak ? 1 : 0;
        heard.damage += decoded == Decoded::Damage ? 1 : 0;
        if (decoded == Decoded::Reply) {
            const Reply reply = decoder.reply();
            heard.replies.push_back(fmt::format("{:02X}{:02X}{}", std::to_underlying(reply.opcode),
                                                std::to_underlying(reply.status), to_hex(reply.data)));
        }
    }
    return heard;
}

/// The XOR is given, so that the decoder is not checked against the encoder.
Bytes envelope_of(std::string_view address, std::string_view text, std::uint8_t check) {
    const std::string frame = fmt::format("\x01{}\x02{}\x03{:c}\r", address, text, check);
    return {frame.begin(), frame.end()};
}

using Replies = std::vector<std::string>;
constexpr auto empty_inventory = "01-46-46-02-30-32-30-30-31-38-30-30-03-0B-0D";

TEST(Ex10Envelope, EncodesTheRequestsOfTheManual) {
    EXPECT_EQ(to_hex(encode_envelope(request::read_config(Section::General), 0xFF), "-"),
              "01-46-46-02-30-32-30-30-33-45-30-30-03-74-0D");
    EXPECT_EQ(to_hex(encode_envelope(request::inventory(), 0xFF), "-"),
              "01-46-46-02-30-33-30-30-31-38-30-31-30-31-03-0A-0D");
}

TEST(Ex10Envelope, DecodesTheRepliesOfTheManual) {
    EXPECT_EQ(feed(EnvelopeDecoder(), parse_hex(empty_inventory)).replies, Replies{"1800"});

    const std::string block = "FF000001" + std::string(24, '0') + "C0A80E48FFFFFF000BB8" + std::string(44, '0') +
                              "00004B000801" + std::string(92, '0');
    EXPECT_EQ(feed(EnvelopeDecoder(), envelope_of("FF", "66003E00" + block, 0x73)).replies, Replies{"3E00" + block});
    EXPECT_EQ(line_of(parse_hex(block)), factory_line);
    EXPECT_EQ(general::inventory_time.get(parse_hex(block)), 1U);
}

TEST(Ex10Envelope, TheCheckStepsOverItsThreeReservedValues) {
    // To address FF the XOR of this request is 06; an address 0x adds x to it.
    for (const auto& [address, check] : {std::pair{0x07, 0x02}, {0x02, 0x05}, {0x83, 0x0E}, {0x06, 0x00}}) {
        const Bytes frame = encode_envelope(request::plain(Opcode::Version), static_cast<std::uint8_t>(address));
        EXPECT_EQ(frame[frame.size() - 2], check) << address;
    }
}

TEST(Ex10Envelope, TakesLowerCaseANakAndALengthThatLeavesOutTheData) {
    EXPECT_EQ(feed(EnvelopeDecoder(), envelope_of("ff", "02001a00", 0x52)).replies, Replies{"1A00"});
    EXPECT_EQ(feed(EnvelopeDecoder(), envelope_of("FF", "0200E9004141", 0x7E)).replies, Replies{"E9004141"});
    EXPECT_EQ(feed(EnvelopeDecoder(), parse_hex("01 46 46 15 14 0D")).naks, 1);
}

TEST(Ex10Envelope, RefusesAFrameThatLostTwoEqualDigits) {
    EXPECT_EQ(feed(EnvelopeDecoder(), envelope_of("FF", "040019000012", 0x0F)).replies, Replies{"19000012"});
    const Heard heard = feed(EnvelopeDecoder(), envelope_of("FF", "0400190012", 0x0F));
    EXPECT_EQ(heard.replies, Replies{});
    EXPECT_EQ(heard.damage, 1);
}

TEST(Ex10Envelope, NoFlippedBitGivesAnotherReply) {
    const Bytes good = parse_hex(empty_inventory);
    for (std::size_t bit = 0; bit < good.size() * 8; ++bit) {
        Bytes bytes = good;
        bytes[bit / 8] ^= static_cast<std::uint8_t>(1U << bit % 8);
        EXPECT_EQ(feed(EnvelopeDecoder(), Builder().bytes(bytes).bytes(good).view()).replies, Replies{"1800"}) << bit;
    }
}

TEST(Ex10Envelope, GivesUpOnAFrameThatNeverEnds) {
    Bytes bytes = parse_hex("01 46 46 02");
    bytes.resize(200'000, '1');
    EXPECT_EQ(feed(EnvelopeDecoder(), bytes).damage, 1);
}

/// A reply has the shape of a request whose data starts with the status.
Request random_tag_data(std::mt19937& random) {
    Request reply{Opcode::ReadTag, Bytes(1 + 2 * (random() % 65))};
    std::generate(reply.data.begin() + 1, reply.data.end(), [&] { return static_cast<std::uint8_t>(random()); });
    return reply;
}

// The decoders take one byte at a time, so where the frames are split or joined cannot matter.
TEST(Ex10Envelope, KeepsEveryGoodFrameAmongNoiseAndCutFrames) {
    std::mt19937 random(10);
    Builder stream;
    Replies sent;
    for (int i = 0; i < 2000; ++i) {
        for (auto noise = random() % 8; noise > 0; --noise) {
            stream.u8(random());
        }
        const Request reply = random_tag_data(random);
        const Bytes frame = encode_envelope(reply, static_cast<std::uint8_t>(random()));
        stream.bytes(ByteView(frame).first(random() % frame.size())).bytes(frame);
        sent.push_back("19" + to_hex(reply.data));
    }
    EXPECT_EQ(feed(EnvelopeDecoder(), stream.view()).replies, sent);
}

TEST(Ex10Bare, KeepsEveryFrameAmongNoise) {
    std::mt19937 random(11);
    Builder stream;
    Replies sent;
    for (int i = 0; i < 2000; ++i) {
        for (auto noise = random() % 8; noise > 0; --noise) {
            // Noise that reads as a short length can make a header that nothing tells from a true one.
            stream.u8(2 + random() % 254);
        }
        const Request reply = random_tag_data(random);
        stream.bytes(encode_bare(reply));
        sent.push_back("19" + to_hex(reply.data));
    }
    EXPECT_EQ(feed(BareDecoder(), stream.view()).replies, sent);
}

TEST(Ex10Bare, DecodesTheRepliesOfTheManual) {
    const std::string code(32, '4');
    const Bytes bytes = parse_hex("02001800 0300061501 0600070002010000 0200E900" + code + "02003315");
    EXPECT_EQ(feed(BareDecoder(), bytes).replies, (Replies{"1800", "061501", "070002010000", "E900" + code, "3315"}));
}

TEST(Ex10Framing, AnEchoOfTheProbeIsNoReply) {
    const Request version = request::plain(Opcode::Version);
    const Bytes probe = Builder().bytes(encode_bare(version)).bytes(encode_envelope(version, factory_address));
    EXPECT_EQ(feed(BareDecoder(), probe).replies, Replies{});
    EXPECT_EQ(feed(EnvelopeDecoder(), probe).replies, Replies{});
}

}  // namespace
}  // namespace rfidd::ex10
