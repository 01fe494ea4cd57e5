// What no recording shows.

#include <gmock/gmock.h>

#include "drivers/nur/wire/image.h"
#include "drivers/nur/wire/search.h"
#include "drivers/nur/wire/setup.h"
#include "drivers/nur/wire/status.h"
#include "tests/drivers/nur/frames.h"

namespace rfidd::nur {
namespace {

using testing::bytes_of;

TEST(NurStatus, EveryCodeIsQuotedAndOnlyLineTroubleDisturbsTheLine) {
    for (unsigned code = 1; code <= 0xFF; ++code) {
        const Error error = status_error(Op::Read, static_cast<Status>(code));
        EXPECT_THAT(error.what(), ::testing::HasSubstr(fmt::format("status 0x{:02X}", code)));
        EXPECT_EQ(error.disturbs_line(), code == 0x04 || code == 0x0B || code == 0x11) << code;
    }
}

TEST(NurStatus, TagFailuresHaveTheCommonNames) {
    const auto cause = [](Op op, Status status, std::string_view data = "") {
        return status_error(op, status, parse_hex(data)).code();
    };
    EXPECT_EQ(cause(Op::Read, Status::UnknownCommand), Errc::NotSupported);
    EXPECT_EQ(cause(Op::Read, Status::SelectFailed), Errc::NoTag);
    EXPECT_EQ(cause(Op::Read, Status::AccessFailed), Errc::WrongPassword);
    EXPECT_EQ(cause(Op::Read, Status::TagError, "03"), Errc::MemoryOverrun);
    EXPECT_EQ(cause(Op::Read, Status::TagError), Errc::TagFailed);
    EXPECT_EQ(cause(Op::Write, Status::TagError, "04 00"), Errc::MemoryLocked);
    EXPECT_EQ(cause(Op::Write, Status::TagError, "0B 00"), Errc::InsufficientPower);
    EXPECT_EQ(cause(Op::Write, Status::TagError, "03 02"), Errc::PartialWrite);
    EXPECT_EQ(cause(Op::Kill, Status::WriteFailed), Errc::Uncertain);
    EXPECT_EQ(cause(Op::ResetToTarget, Status::WriteFailed), Errc::TagFailed);
}

TEST(NurInfo, TheEarliestFirmwareHasNoMagicNumberOrAlternativeSerial) {
    const ReaderInfo info = parse_reader_info(parse_hex("02 4B31  03 4E5552  00  01 1B  02 01 41  05 00 07 02"));
    EXPECT_EQ(std::tie(info.serial, info.name, info.hardware, info.antennas), std::tuple("K1", "NUR", "\\x1B", 2));
    EXPECT_EQ(info.version.text(), "2.1-A");
}

TEST(NurInfo, NewerFirmwareAddsTheMostAntennas) {
    EXPECT_EQ(parse_reader_info(parse_hex("01494452 00 00 00 00 00  05 10 41  05 00 14 01 04")).antennas, 4);
}

TEST(NurInfo, PowerRoundsDown) {
    const Features half_watt;
    EXPECT_EQ(half_watt.dbm_of(half_watt.level_for(27)), 27);
    EXPECT_EQ(half_watt.dbm_of(half_watt.level_for(20.9)), 20);
    EXPECT_EQ(half_watt.dbm_of(half_watt.level_for(8)), 8);
}

TEST(NurSetup, AHopTableHasTwentyBytesBeforeItsChannels) {
    const Request request = set_hop_table({100, 5, 160000, 1, {865700}});
    EXPECT_EQ(request.data, parse_hex("01000000 64000000 05000000 00710200 01000000 A4350D00"));
    EXPECT_THAT(parse_hop_table(request.data).value().channels_khz, ::testing::ElementsAre(865700));
    EXPECT_FALSE(parse_hop_table(parse_hex("00000000")));
    EXPECT_THROW(parse_hop_table(parse_hex("FFFFFFFF 64000000 05000000 00710200 01000000")), Error);
}

TEST(NurTagRecords, XpcWordsAreNoPartOfTheEpc) {
    const Bytes record = parse_hex("14 C4 4C 0000 543A0D00 0022 02 01  8000 0001 AABBCCDD");
    TagRead read;
    ASSERT_TRUE(TagRecords(record, false).next(read));
    EXPECT_EQ(std::tuple(read.epc.hex(), read.pc->epc_words(), *read.antenna), std::tuple("AABBCCDD", 2U, 2));
}

TEST(NurTagRecords, RecordsThatMakeNoSenseAreCountedAndGiveNoTag) {
    const Bytes bytes = parse_hex(
        "02 C4 4C"
        "0F C4 4C 0000 543A0D00 09 0008 02 00 AABB"
        "0F C4 4C 0000 543A0D00 00 0008 02 00 CCDD"
        "20 C4 4C");
    TagRecords records(bytes, true);
    TagRead read;
    ASSERT_TRUE(records.next(read));
    EXPECT_EQ(read.epc.hex(), "CCDD");
    EXPECT_FALSE(records.next(read));
    EXPECT_EQ(records.malformed(), 3U);
}

Bytes image_saying(std::string_view entries, std::size_t size = 1000) {
    Bytes image = bytes_of(fmt::format("code <FWINFO> code <FWINFO>{};DATE=x</FWINFO>", entries));
    image.resize(size);
    return image;
}

std::string verdict_on(const Bytes& image, const FirmwareInfo& running = {{"nur-10w"}, false, "5.16-A"}) {
    try {
        return inspect_image(image, running).is_loader ? "loader" : "application";
    } catch (const Error& error) {
        return std::string(name_of(error.code()));
    }
}

TEST(NurImage, MustNameTheReadersModuleAndAKnownType) {
    EXPECT_EQ(verdict_on(image_saying("MODULE=NUR-05WL2,NUR-10W;TYPE=APP;VER=5.17-A")), "application");
    EXPECT_EQ(verdict_on(image_saying("MODULE=NUR-10W;TYPE=LOADER;VER=1.9-A")), "loader");
    EXPECT_EQ(verdict_on(image_saying("MODULE=NUR-10W2;TYPE=APP;VER=5.17-A")), "BadImage");
    EXPECT_EQ(verdict_on(image_saying("MODULE=NUR-10W;TYPE=RADIO;VER=5.17-A")), "BadImage");
    EXPECT_EQ(verdict_on(Bytes(1000)), "BadImage");
    EXPECT_EQ(verdict_on({}), "BadImage");
}

TEST(NurImage, MustNotCrossBetweenTheTwoProcessorsOfAnL2Module) {
    const Bytes ported = image_saying("MODULE=NUR-10W;TYPE=APP;VER=6.0-A");
    EXPECT_EQ(verdict_on(ported), "BadImage");
    EXPECT_EQ(verdict_on(ported, {{"NUR-10W"}, true, "1.9-A"}), "BadImage");
    EXPECT_EQ(verdict_on(ported, {{"NUR-10W"}, true, "2.0-A"}), "application");
    EXPECT_EQ(verdict_on(image_saying("MODULE=NUR-0W1;TYPE=APP;VER=6.0-A"), {{"NUR-0W1"}, false, "5.0-A"}),
              "application");
}

TEST(NurImage, MustFitItsPageNumbers) {
    EXPECT_EQ(verdict_on(image_saying("MODULE=NUR-10W;TYPE=LOADER;VER=1.9-A", 65536)), "loader");
    EXPECT_EQ(verdict_on(image_saying("MODULE=NUR-10W;TYPE=LOADER;VER=1.9-A", 65537)), "BadImage");
    EXPECT_EQ(verdict_on(image_saying("MODULE=NUR-10W;TYPE=APP;VER=5.17-A", 0xFF00 * 256 + 1)), "BadImage");
}

}  // namespace
}  // namespace rfidd::nur
