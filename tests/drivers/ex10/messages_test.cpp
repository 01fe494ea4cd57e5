#include "drivers/ex10/wire/messages.h"

#include <gmock/gmock.h>

#include "drivers/ex10/wire/frame.h"
#include "drivers/ex10/wire/status.h"
#include "drivers/ex10/wire/tag_list.h"

namespace rfidd::ex10 {
namespace {

std::string bare_hex(const Request& request) {
    return to_hex(encode_bare(request), " ");
}

// Gen2's annex F gives this CRC for this PC and EPC.
constexpr auto known_id = "0800 1111 CCAE";

TEST(Ex10Requests, FollowTheTablesOfTheManual) {
    EXPECT_EQ(bare_hex(request::plain(Opcode::Reset)), "01 00 30");
    EXPECT_EQ(bare_hex(request::plain(Opcode::Version)), "01 00 34");
    EXPECT_EQ(bare_hex(request::plain(Opcode::ProductCode)), "01 00 E9");
    EXPECT_EQ(bare_hex(request::plain(Opcode::CountDatabase)), "01 00 07");
    EXPECT_EQ(bare_hex({.opcode = Opcode::ClearDatabase, .printed_length = true}), "02 00 08 00");
    EXPECT_EQ(bare_hex(request::read_config(Section::Buffer)), "02 00 3E 04");
    EXPECT_EQ(bare_hex(request::reset_config(Section::Buffer)), "02 00 31 04");
    EXPECT_THAT(bare_hex(request::write_config(Section::Buffer, Bytes(16))), testing::StartsWith("12 00 3D 04 00"));
    EXPECT_EQ(bare_hex(request::set_rf(true)), "02 00 39 01");
    EXPECT_EQ(bare_hex(request::measure_vswr(1)), "02 00 FE 01");
    EXPECT_EQ(bare_hex(request::read_database(200, true)), "03 00 06 C8 01");
}

TEST(Ex10Requests, NameATagByItsWholeId) {
    const Bytes id = parse_hex(known_id);
    const Bytes data = parse_hex("ABCD");
    EXPECT_EQ(bare_hex(request::read_tag(id, 0x12345678, Bank::Tid, 0x0102, 3)),
              "12 00 19 03 08 00 11 11 CC AE 12 34 56 78 02 00 00 01 02 03");
    EXPECT_EQ(bare_hex(request::write_tag(id, 0x12345678, Bank::User, 5, data)),
              "14 00 1A 03 08 00 11 11 CC AE 12 34 56 78 03 00 00 00 05 01 AB CD");
    EXPECT_EQ(bare_hex(request::write_epc(id, 0, Epc(data))), "0E 00 1E 03 08 00 11 11 CC AE 00 00 00 00 AB CD");
    EXPECT_EQ(bare_hex(request::kill_tag(id, 0x12345678)), "0C 00 1C 03 08 00 11 11 CC AE 12 34 56 78");
}

TEST(Ex10Firmware, IsCutAsInTheExampleOfTheManual) {
    const Bytes image(1'050'200);
    EXPECT_THAT(bare_hex(request::firmware_chunk(image, 120)), testing::StartsWith("C7 09 33 00 78"));
    EXPECT_EQ(request::firmware_chunk(image, 420).data.size(), 2U + 200);
    EXPECT_EQ(encode_envelope(request::firmware_chunk(image, 0), 0xFF).size(), 5017U);
    EXPECT_EQ(bare_hex(request::firmware_end()), "03 00 33 FF FF");
}

TEST(Ex10Firmware, AnEmptyOrOversizedImageIsRefused) {
    EXPECT_THROW(check_image_size(0), Error);
    EXPECT_NO_THROW(check_image_size(19'398'064));
    EXPECT_THROW(check_image_size(19'398'065), Error);
}

TEST(Ex10Status, EachHasItsErrorAndIsQuoted) {
    using enum Opcode;
    const std::vector<std::pair<Reply, Errc>> cases{
        {{ReadTag, Status::NoTag}, Errc::NoTag},          {{ReadTag, Status::Failed}, Errc::TagFailed},
        {{WriteEpc, Status::Failed}, Errc::TagFailed},    {{KillTag, Status::Failed}, Errc::TagFailed},
        {{Firmware, Status::Failed}, Errc::BadImage},     {{Firmware, Status::FlashFailed}, Errc::ReaderFault},
        {{Inventory, Status::Nak}, Errc::ReaderFault},    {{WriteConfig, Status::Nak}, Errc::InvalidArgument},
        {{ResetConfig, Status::Nak}, Errc::NotSupported}, {{ReadDatabase, Status::Nak, {0x01}}, Errc::NotSupported},
        {{Version, Status{0x77}}, Errc::ReaderFault},
    };
    for (const auto& [reply, code] : cases) {
        const Error error = status_error(reply);
        EXPECT_EQ(error.code(), code) << error.what();
        EXPECT_THAT(error.what(), testing::HasSubstr(fmt::format("status {:02X}", std::to_underlying(reply.status))));
    }
}

TEST(Ex10Replies, TextLosesItsPaddingAndStaysText) {
    EXPECT_EQ(parse_text(parse_hex("20 31 2E 32 20 00 41")), "1.2");
    EXPECT_EQ(parse_text(Bytes(16, 0xFF)), "");
    EXPECT_THAT(parse_text(parse_hex("41 1B")), testing::StrCaseEq("A\\x1B"));
}

TEST(Ex10Replies, TheRecordCountIsLittleEndianOrMissing) {
    EXPECT_EQ(parse_record_count(parse_hex("02 01 00 00")), 258U);
    EXPECT_EQ(parse_record_count({}), 0U);
}

TEST(Ex10Replies, VswrComesInThousandths) {
    const VswrSweep sweep = parse_vswr(parse_hex("0529 000D35A4 0BB8 000D3CAC FFFF"));
    EXPECT_DOUBLE_EQ(sweep.average, 1.321);
    EXPECT_THAT(sweep.frequencies_khz, testing::ElementsAre(865'700, 867'500));
    EXPECT_THAT(sweep.ratios, testing::ElementsAre(3.0, 65.535));
    EXPECT_DOUBLE_EQ(return_loss_db(3), 6.02);
    EXPECT_LT(return_loss_db(1), 80);
    EXPECT_THROW(parse_vswr(parse_hex("0529 000D35A4")), Error);
}

TEST(Ex10TagList, GivesEachRecordInEitherOrder) {
    const Bytes data = parse_hex("03 0800 1111 CCAE 01 DB  03 CCAE 0800 1111 FF FF");
    TagList list = TagList::parse(data).value();

    const Record first = list.next().value();
    EXPECT_EQ(first.verified_order(), IdOrder::PcEpcCrc);
    EXPECT_EQ(first.read(IdOrder::PcEpcCrc).epc.hex(), "1111");
    EXPECT_EQ(first.port, 1);
    EXPECT_EQ(first.rssi, -37);

    const Record second = list.next().value();
    EXPECT_EQ(second.verified_order(), IdOrder::CrcPcEpc);
    const TagRead read = second.read(IdOrder::CrcPcEpc);
    EXPECT_EQ(to_hex(make_id(*read.pc, read.epc, IdOrder::CrcPcEpc)), "CCAE08001111");
    EXPECT_FALSE(second.port || second.rssi);
    EXPECT_FALSE(list.next());
}

TEST(Ex10TagList, MustBeFilledExactly) {
    EXPECT_FALSE(TagList::parse(parse_hex("03 0800 1111 CCAE 01")));
    EXPECT_FALSE(TagList::parse(parse_hex("03 0800 1111 CCAE 01 DB 00")));
    EXPECT_FALSE(TagList::parse(parse_hex("01 0800 01 DB")));
}

TEST(Ex10TagList, AnUnaskedOneCountsOnlyIfItsCrcsHold) {
    for (const std::string trailer : {"", "DB", "01DB"}) {
        EXPECT_TRUE(TagList::guess(parse_hex("03 0800 1111 CCAE" + trailer))) << trailer;
        EXPECT_FALSE(TagList::guess(parse_hex("03 0800 1110 CCAE" + trailer))) << trailer;
    }
}

TEST(Ex10Suspects, AnIdIsConfirmedOnlyByTheVeryNextReply) {
    const Bytes id = parse_hex(known_id);
    Suspects suspects;
    EXPECT_FALSE(suspects.confirm(id));
    EXPECT_FALSE(suspects.confirm(id));
    suspects.next_reply();
    EXPECT_TRUE(suspects.confirm(id));
    suspects.next_reply();
    suspects.next_reply();
    EXPECT_FALSE(suspects.confirm(id));
}

}  // namespace
}  // namespace rfidd::ex10
