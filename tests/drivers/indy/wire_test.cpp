#include <random>

#include <gmock/gmock.h>

#include "drivers/indy/wire/frame.h"
#include "drivers/indy/wire/status.h"
#include "tests/support/capture.h"

namespace rfidd::indy {
namespace {

using ::testing::ElementsAre;
using ::testing::ElementsAreArray;
using Lines = std::vector<std::string>;

struct ItemText {
    std::string operator()(const RegisterValue& item) const {
        return fmt::format("register {:04X} {:08X}", std::to_underlying(item.reg), item.value);
    }
    std::string operator()(const Begin& item) const { return fmt::format("begin {:02X}", item.command); }
    std::string operator()(const End& item) const { return fmt::format("end {:X}", item.status); }
    std::string operator()(const TagRead& item) const {
        return fmt::format("tag {:04X} {} {}", item.pc->bits, item.epc.hex(),
                           item.rssi ? fmt::format("{:.1f}", *item.rssi) : "-");
    }
    std::string operator()(const Access& item) const {
        return fmt::format("access {:02X} {} {} [{}]", std::to_underlying(item.operation),
                           item.tag_error || item.mac_error ? "failed" : "ok", item.words_written, to_hex(item.data));
    }
    std::string operator()(const SerialNumber& item) const { return "serial " + item.text; }
    std::string operator()(const Complaint& /*item*/) const { return "complaint"; }
    std::string operator()(const Noise& /*item*/) const { return "noise"; }
};

Lines decode(const std::vector<Bytes>& pieces, Decoder::Expect kinds = Decoder::Expect::Registers) {
    Decoder decoder;
    decoder.expect(kinds);
    Lines lines;
    for (const Bytes& piece : pieces) {
        decoder.feed(piece);
        while (const auto item = decoder.next()) {
            lines.push_back(std::visit(ItemText(), *item));
        }
    }
    return lines;
}

Lines decode(std::string_view hex, Decoder::Expect kinds = Decoder::Expect::Registers) {
    return decode(std::vector<Bytes>{parse_hex(hex)}, kinds);
}

Lines frames_of(const Setup& setup) {
    Lines frames;
    for (const Assignment& each : setup) {
        frames.push_back(to_hex(write_frame(each.reg, each.value), " "));
    }
    return frames;
}

constexpr std::string_view manual_tag_packet =
    "0102050007000000 C7BB4300617D0401 91FE0000 3000 AAAABBBBCCCCDDDDEEEEFFFF 4A5B";

TEST(IndyManual, VersionAnswer) {
    EXPECT_EQ(read_frame(Reg::Version), Bytes(8, 0));
    EXPECT_THAT(decode("00 00 00 00 F0 00 06 02"), ElementsAre("register 0000 020600F0"));
    EXPECT_EQ(version_text(0x020600F0), "2.6.0");
}

TEST(IndyManual, SerialNumberAnswer) {
    EXPECT_EQ(control_frame(Control::SerialNumber), parse_hex("C0 06 00 00 00 00 00 00"));
    EXPECT_THAT(decode("240349006D007000 69006E006A005300 6500720069006100 6C004E0075006D00 30003100 0000050000000000",
                       Decoder::Expect::SerialNumber),
                ElementsAre("serial ImpinjSerialNum01", "register 0005 00000000"));
}

TEST(IndyManual, Inventory) {
    EXPECT_EQ(command_frame(MacCommand::Inventory), parse_hex("01 00 00 F0 0F 00 00 00"));
    EXPECT_THAT(decode(fmt::format("0100000002000000 0F000000B0BB4300 {} 0100010002000000 C7BB430000000000",
                                   manual_tag_packet)),
                ElementsAre("begin 0F", "tag 3000 AAAABBBBCCCCDDDDEEEEFFFF -36.7", "end 0"));
}

TEST(IndyManual, ReadOfTheEpc) {
    EXPECT_THAT(
        decode("0100000002000000 10000000F9154400 0102050007000000 0F164400627D0401 9AFE00003000AAAA BBBBCCCCDDDDEEEE"
               "FFFF4A5B01000600 0600000014164400 C200000000000000 AAAABBBBCCCCDDDD EEEEFFFF01000100 0200000014164400 "
               "00000000"),
        ElementsAre("begin 10", "tag 3000 AAAABBBBCCCCDDDDEEEEFFFF -35.8", "access C2 ok 0 [AAAABBBBCCCCDDDDEEEEFFFF]",
                    "end 0"));
}

// Its level of 6A is 2^13 × 1.25, or 80.2 dB.
TEST(IndyManual, ReadOfAPasswordFromATagWithNoRssi) {
    EXPECT_THAT(
        decode("0100000002000000 1000000059BA1100 0102050007000000 6BBA11006A940401 0000000030003008 33B2DDD901400000"
               "000039BB01000600 040000006FBA1100 C200000000000000 8765432101000100 020000006FBA1100 00000000"),
        ElementsAre("begin 10", "tag 3000 300833B2DDD9014000000000 -29.8", "access C2 ok 0 [87654321]", "end 0"));
}

TEST(IndyManual, TheReceiverLevelGivesTheRssiOfAPacketThatHasBoth) {
    for (const std::string rssi : {"91FE", "0000"}) {
        EXPECT_THAT(decode("0102050007000000 C7BB4300617D0401" + rssi + "0000 3000AAAABBBBCCCCDDDDEEEEFFFF4A5B"),
                    ElementsAre("tag 3000 AAAABBBBCCCCDDDDEEEEFFFF -36.7"));
    }
}

TEST(IndyManual, WriteOfUserMemory) {
    EXPECT_THAT(frames_of(range_setup(Bank::User, 0, 3) + data_setup(parse_hex("AABBCCDDEEFF"))),
                ElementsAre("01 00 02 0A 03 00 00 00", "01 00 03 0A 00 00 00 00", "01 00 04 0A 03 00 00 00",
                            "01 00 09 0A BB AA 00 00", "01 00 0A 0A DD CC 01 00", "01 00 0B 0A FF EE 02 00"));
    EXPECT_THAT(
        decode("0100000002000000 11000000FBB16100 0112050007000000 13B261005D800401 74FE5D3F30001111 1111111111111111"
               "1111D8B201000600 0300000030B26100 C300000003000000 0100010002000000 30B2610000000000"),
        ElementsAre("begin 11", "tag 3000 111111111111111111111111 -39.6", "access C3 ok 3 []", "end 0"));
}

TEST(IndyManual, Lock) {
    LockBits bits;
    for (const char* area : {"epc", "kill", "access"}) {
        bits.add(area, "permalock");
    }
    bits.add("user", "lock");
    EXPECT_EQ(write_frame(Reg::LockBits, bits.payload()), parse_hex("01 00 05 0A F2 CF 0F 00"));
    EXPECT_EQ(write_frame(Reg::AccessPassword, parse_password("87654321", "")), parse_hex("01 00 06 0A 21 43 65 87"));
    EXPECT_THAT(
        decode("0100000002000000 1200000050126200 0112050007000000 641262005E7F0401 7BFE5D3F34001111 1111111111111111"
               "1111251701000600 0300000076126200 C500000000000000 0100010002000000 7612620000000000"),
        ElementsAre("begin 12", "tag 3400 111111111111111111111111 -38.9", "access C5 ok 0 []", "end 0"));
}

TEST(IndyManual, AntennaSetup) {
    EXPECT_THAT(frames_of(antenna_setup(1, 15, 100, 0)),
                ElementsAre("01 00 00 07 01 00 00 00", "01 00 02 07 01 00 00 00", "01 00 04 07 00 00 00 00",
                            "01 00 05 07 64 00 00 00", "01 00 06 07 96 00 00 00", "01 00 07 07 00 00 00 00"));
}

TEST(IndyRegisters, AQuotedWriteShowsNoDataForATag) {
    EXPECT_EQ(quoted(antenna_port(2)), "01 00 04 07 01 00 01 00");
    EXPECT_EQ(quoted(data_setup(parse_hex("0BAD")).front()), "01 00 09 0A ...");
}

TEST(IndyRegisters, OneTagIsSelectedAsCslDoes) {
    const Epc epc(parse_hex("AAAABBBBCCCCDDDDEEEEFFFF"));
    const indy::Setup setup =
        singulation_setup({.fixed_q = 0, .stop_after_tags = 1}, std::array{Mask::epc_prefix(epc)});
    EXPECT_THAT(setup, ::testing::IsSupersetOf(indy::Setup{{Reg::Query, 0x180},
                                                           {Reg::Inventory, 0x4040},
                                                           {Reg::SelectControl, 9},
                                                           {Reg::SelectBank, 1},
                                                           {Reg::SelectOffset, 0x20},
                                                           {Reg::SelectLength, 0x60},
                                                           {Reg::SelectMask, 0xBBBBAAAA},
                                                           {Reg::SelectControl, 0, 1}}));
    EXPECT_EQ(epc_match_setup(epc).front(), (Assignment{Reg::EpcMatch, 0x181}));
}

TEST(IndyRegisters, TheSeventeenthWordGoesOnTheSecondPage) {
    EXPECT_EQ(data_setup(Bytes(34, 0xAB)).back(), (Assignment{Reg::Data, 0x0010ABAB, 1}));
}

TEST(IndyRecordings, EveryCaseDecodes) {
    const auto capture = test::Capture::load(RFIDD_CAPTURES "/indy.txt");
    if (!capture) {
        GTEST_SKIP() << "no recordings";
    }
    const std::string b1 = "tag 3000 111122223333444455556666 ";
    const std::string before = "tag 3000 E2003411B802011504346170 ";
    const std::string after = "tag 3000 ABCD3411B802011504346170 ";
    const std::string victim = "tag 3000 35E000112233445566778899 ";
    const std::map<std::string, Lines> expected{
        {"A1", {"begin 0F", "tag 3000 E2806995000050031C73A823 -34.2", "end 0"}},
        {"A2", {"tag 3000 E28068940000501DD13601A8 -52.3", "access C2 ok 0 [E28068940000501DD13601A8]"}},
        {"A3", {"tag 3000 E2806995000050027F56CE2F -41.8"}},
        {"A4", {"register 0000 020600F0"}},
        {"B1", {"begin 0F", b1 + "-29.0", b1 + "-26.3", b1 + "-24.7", b1 + "-25.7", "end 0"}},
        {"B2", {"begin 0F", "end 0"}},
        {"B3", {"begin 10", before + "-33.5", "access C2 ok 0 [3000]", "end 0"}},
        {"B4", {"begin 11", before + "-32.3", "access C3 ok 1 []", "end 0"}},
        {"B5", {"begin 10", after + "-32.3", "access C2 ok 0 [ABCD]", "end 0"}},
        {"B6", {"begin 11", after + "-31.7", "access C3 ok 6 []", "end 0"}},
        {"B7", {"begin 10", victim + "-43.8", "access C2 ok 0 [12345678]", "end 0"}},
        {"B8", {"begin 13", victim + "-41.8", "access C4 ok 0 []", "end 0"}},
    };
    EXPECT_EQ(capture->cases().size(), expected.size());
    for (const test::CaptureCase& recorded : capture->cases()) {
        EXPECT_THAT(decode(recorded.replies()), ElementsAreArray(expected.at(recorded.id))) << recorded.id;
    }
    EXPECT_THAT(capture->at("A4").requests(), ElementsAre(read_frame(Reg::Version), control_frame(Control::Abort)));
    EXPECT_TRUE(AbortWatcher().feed(capture->at("A4").replies().at(1)));
}

TEST(IndyDecoder, NoFlippedBitMakesAnotherTag) {
    const Bytes good = parse_hex(manual_tag_packet);
    for (std::size_t bit = 0; bit < good.size() * 8; ++bit) {
        Bytes bad = good;
        bad[bit / 8] ^= static_cast<std::uint8_t>(1U << bit % 8);
        for (const std::string& line : decode({bad, good, good, good}, Decoder::Expect::Packets)) {
            EXPECT_TRUE(!line.starts_with("tag") || line.starts_with("tag 3000 AAAABBBBCCCCDDDDEEEEFFFF"))
                << bit << line;
        }
    }
}

TEST(IndyDecoder, ThePacketAfterACutOneIsKept) {
    const Bytes good = parse_hex(manual_tag_packet);
    for (std::size_t kept = 8; kept < good.size() - 1; ++kept) {
        EXPECT_THAT(decode({Bytes(good.begin(), good.begin() + kept), good}, Decoder::Expect::Packets),
                    ElementsAre("noise", "tag 3000 AAAABBBBCCCCDDDDEEEEFFFF -36.7"))
            << kept;
    }
}

TEST(IndyDecoder, TakesPacketsSplitAndJoinedAnywhereWithNoiseBetween) {
    for (unsigned seed = 0; seed < 300; ++seed) {
        std::mt19937 random(seed);
        Builder stream;
        Lines sent;
        for (int packet = 0; packet < 20; ++packet) {
            for (auto noise = random() % 12; noise > 0; --noise) {
                stream.u8(random());
            }
            const std::size_t words = 1 + (random() % 31);
            Builder tag = Builder().u16be(words << 11U);
            for (std::size_t word = 0; word < words; ++word) {
                tag.u16be(random());
            }
            const std::size_t pad = words % 2 * 2;
            stream.u8(1).u8(pad << 6U).u16le(5).u16le(3 + (((words * 2) + 4 + pad) / 4)).u16le(0).bytes(Bytes(12, 0));
            stream.bytes(tag.view()).u16be(gen2_crc(tag.view())).bytes(Bytes(pad, 0));
            sent.push_back(fmt::format("tag {:04X} {} -", words << 11U, to_hex(tag.view().subspan(2))));
        }
        std::vector<Bytes> pieces;
        for (Cursor rest(stream.view()); !rest.empty();) {
            const ByteView piece = rest.take(std::min<std::size_t>(rest.remaining(), 1 + (random() % 100)));
            pieces.emplace_back(piece.begin(), piece.end());
        }
        Lines received = decode(pieces, Decoder::Expect::Packets);
        std::erase(received, "noise");
        ASSERT_EQ(received, sent) << "seed " << seed;
    }
}

TEST(IndyDecoder, FindsTheAbortAnswerInsideACutPacket) {
    AbortWatcher watcher;
    EXPECT_FALSE(watcher.feed(parse_hex("01 02 05 00 07 40 03 BF FC")));
    EXPECT_TRUE(watcher.feed(parse_hex("BF FC BF FC 00")));
}

TEST(IndyStatus, TagErrorsHaveTheirNames) {
    const auto cause = [](std::uint8_t code) { return access_error({.tag_error = code}, MacCommand::Write)->code(); };
    EXPECT_EQ(cause(0x00), Errc::TagFailed);
    EXPECT_EQ(cause(0x03), Errc::MemoryOverrun);
    EXPECT_EQ(cause(0x04), Errc::MemoryLocked);
    EXPECT_EQ(cause(0x0B), Errc::InsufficientPower);
    EXPECT_EQ(cause(0x0F), Errc::TagFailed);
    EXPECT_FALSE(access_error({}, MacCommand::Write));
}

TEST(IndyStatus, AnUnansweredCommandIsUncertainOnlyIfItAltersTheTag) {
    const Access lost{.operation = Access::Operation::Write, .mac_error = 3};
    EXPECT_EQ(access_error(lost, MacCommand::Write)->code(), Errc::Uncertain);
    EXPECT_EQ(access_error(lost, MacCommand::Read)->code(), Errc::TagFailed);
    EXPECT_EQ(access_error({.operation = Access::Operation::Password, .mac_error = 3}, MacCommand::Write)->code(),
              Errc::WrongPassword);
    EXPECT_EQ(access_error({.mac_error = 6, .words_written = 2}, MacCommand::Write)->code(), Errc::PartialWrite);
}

TEST(IndyStatus, EveryMacErrorQuotesItsCodeAndLeavesTheLineInStep) {
    for (std::uint32_t code = 1; code < 0x900; ++code) {
        EXPECT_THAT(mac_error(code).what(), ::testing::HasSubstr(fmt::format("{:04X}", code)));
        EXPECT_FALSE(mac_error(code).disturbs_line());
    }
    EXPECT_EQ(fault_kind(0x0307), FaultKind::Heat);
    EXPECT_EQ(fault_kind(0x0309), FaultKind::Antenna);
}

}  // namespace
}  // namespace rfidd::indy
