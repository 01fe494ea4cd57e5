#include "drivers/iur/wire/requests.h"

#include <gmock/gmock.h>

#include "tests/support/capture.h"

namespace rfidd::iur {
namespace {

std::string shown(const Request& request) {
    return to_hex(Builder().u8(std::to_underlying(request.op)).bytes(request.data).view(), " ");
}

const Addressee open_tag{{0xAA, 0xBB}};
const Addressee secured_tag{{0xAA, 0xBB}, 0x11223344};

TEST(IurRequests, AreThoseOfOpenClients) {
    const auto capture = test::Capture::load(RFIDD_CAPTURES "/iur.txt");
    if (!capture) {
        GTEST_SKIP() << "no recordings";
    }
    const std::map<std::string, Bytes> frames{
        {"R1", encode(any_address, request::inventory(std::nullopt))},
        {"R2", encode(any_address, request::reader_info(Info::All))},
        {"R3", encode(any_address, {Op::GetInput})},
        {"R4", encode(any_address, request::diagnostic(Diagnosis::All))},
        {"R5", encode(any_address, request::read_buffer(255))},
        {"R6", encode(any_address, {Op::BufferInfo})},
        {"R7", encode(any_address, {Op::ClearBuffer})},
        {"R8", encode(any_address, {Op::InitializeBuffer})},
        {"R9", encode(0x12, request::read_config(Cfg{7}, Memory::Ram))},
    };
    for (const auto& [id, frame] : frames) {
        EXPECT_THAT(capture->at(id).requests(), testing::ElementsAre(frame)) << id;
    }
}

TEST(IurRequests, RepeatTheAntennasForTheNextPage) {
    EXPECT_EQ(shown(request::inventory(0x05)), "B0 01 10 05");
    EXPECT_EQ(shown(request::inventory(0x05, true)), "B0 01 90 05");
}

TEST(IurRequests, FlagAPasswordInTheBank) {
    EXPECT_EQ(shown(request::read(open_tag, Bank::Tid, 0x0102, 6)), "B0 23 31 02 AA BB 02 01 02 06");
    EXPECT_EQ(shown(request::write(secured_tag, Bank::User, 1, parse_hex("C0DE"))),
              "B0 24 31 02 AA BB 83 04 11 22 33 44 00 01 01 02 C0 DE");
}

TEST(IurRequests, AlignTheLockBitsLeft) {
    LockBits bits;
    bits.add("epc", "permalock");
    EXPECT_EQ(shown(request::lock(secured_tag, bits)), "B3 22 11 02 AA BB 84 03 0C 03 00 04 11 22 33 44");
    EXPECT_EQ(shown(request::lock(open_tag, bits)), "B3 22 11 02 AA BB 84 03 0C 03 00 00");
    EXPECT_EQ(shown(request::lock(open_tag, bits, true)), "B3 22 11 02 AA BB 84 03 0C 03 00 04 00 00 00 00");
}

TEST(IurRequests, AppendRecommissioningBitsToAKill) {
    EXPECT_EQ(shown(request::kill(open_tag.id, 0x01020304)), "B3 18 11 02 AA BB 04 01 02 03 04");
    EXPECT_EQ(shown(request::kill(open_tag.id, 0x01020304, 4)), "B3 18 19 02 AA BB 04 01 02 03 04 04");
}

TEST(IurRequests, FollowTheExamplesOfTheManual) {
    EXPECT_EQ(shown(request::set_output(0x01, OutputMode::Flash, 5, 4)), "72 01 01 01 07 00 05");
    EXPECT_EQ(shown(request::block_permalock(open_tag, 0, parse_hex("6000"))), "B3 25 31 02 AA BB 03 00 00 01 60 00");
    EXPECT_EQ(shown(request::permalock_status(open_tag, 0, 1)), "B3 26 31 02 AA BB 03 00 00 01");
}

TEST(IurRequests, PackTheFieldsOfUntraceableAndTam2) {
    const Concealment what{4, true, Concealment::Part::All, true, Concealment::Range::Reduced};
    EXPECT_EQ(shown(request::untraceable(secured_tag, what)), "B3 30 31 02 AA BB 80 04 11 22 33 44 00 24 05 02");
    const CryptoMessage crypto{.time_ms = 9, .message = tam_message(1, {}, TamData{Bank::User, 0x123, 2, 1})};
    EXPECT_EQ(shown(request::authenticate(open_tag, crypto, false)),
              "B3 31 31 02 AA BB 00 04 00 09 00 05 20 01 21 23 11");
}

TEST(IurRequests, SplitADateIntoItsFields) {
    const auto time = std::chrono::sys_days(std::chrono::year(2031) / 2 / 28) + 13h + 4min + 5006ms;
    EXPECT_EQ(shown(request::set_date(time)), "87 14 1F 02 1C 00 0D 04 13 8E");
}

TEST(IurBlocks, KeepTheBitsAroundAField) {
    Block block;
    block.fill(0xFF);
    field::multiplexed_antennas.set(block, 0b1010);
    EXPECT_EQ(block[1], 0b1101'0111);
    EXPECT_EQ(antennas_of(block), (std::vector<Antenna>{2, 4}));
}

TEST(IurBlocks, RoundPowerDown) {
    EXPECT_EQ(power_level(22.9), 0x10);
    EXPECT_EQ(power_level(24.8), 0x12);
    EXPECT_EQ(power_level(33), 0x23);
    EXPECT_EQ(power_dbm(0x19), 30.0);
    EXPECT_EQ(power_dbm(0x0F), std::nullopt);
}

TEST(IurBlocks, GuardTheHigherBlocksInGroups) {
    EXPECT_EQ(to_hex(password_block(0x01020304, Bytes{1, 21, 27, 49, 63})), "0102030400000000020060090000");
}

}  // namespace
}  // namespace rfidd::iur
