#include <fmt/core.h>
#include <gmock/gmock.h>

#include "drivers/iur/wire/frame.h"
#include "drivers/iur/wire/records.h"
#include "drivers/iur/wire/reports.h"
#include "drivers/iur/wire/scan_text.h"
#include "tests/support/capture.h"

namespace rfidd::iur {
namespace {

using namespace std::chrono_literals;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

class IurReplies : public testing::Test {
protected:
    std::vector<std::string> epcs() const {
        std::vector<std::string> texts;
        std::ranges::transform(reads, std::back_inserter(texts), [](const TagRead& read) { return read.epc.hex(); });
        return texts;
    }

    std::size_t parse_buffer(const Bytes& data, std::size_t from = 0) {
        return BufferPage(data, clock)
            .parse(sink, [this](const TriggerState& state) { events.push_back(state); }, from);
    }

    std::size_t scan(const ScanFormat& format, std::string_view text) {
        std::size_t bad = 0;
        ScanDecoder decoder(format, sink, [&] { ++bad; });
        for (const char c : text) {
            decoder.feed(Bytes{static_cast<std::uint8_t>(c)});
        }
        return bad;
    }

    /// That of a record with these flags, and this time and date.
    std::optional<WallTime> time_of(const std::string& fields, const std::string& stamp) {
        const std::size_t length = 9 + parse_hex(stamp).size();
        reads.clear();
        EXPECT_EQ(parse_buffer(parse_hex(fmt::format("{} 0001 {:04X} 840004 0800ABCD {}", fields, length, stamp))), 0);
        return reads.at(0).reader_time;
    }

    static constexpr std::chrono::sys_days leap_day = 2024y / 2 / 29;
    std::optional<ReaderTime> clock;
    std::vector<TagRead> reads;
    std::vector<TriggerState> events;
    ReadSink sink = [this](const TagRead& read) { reads.push_back(read); };
};

TEST_F(IurReplies, RecordedNotificationsGiveTheirTags) {
    const auto capture = test::Capture::load(RFIDD_CAPTURES "/iur.txt");
    if (!capture) {
        GTEST_SKIP() << "no recordings";
    }
    Bytes data;
    FrameDecoder decoder({.frame = [&](const Frame& frame) { data.assign(frame.data.begin(), frame.data.end()); }});
    clock = leap_day + 21h;
    const std::map<std::string, std::chrono::milliseconds> times{
        {"N1", 19min + 57205ms},       {"N2", 8min + 42740ms},       {"N3", 20h + 29min + 10218ms},
        {"N4", 20h + 32min + 32413ms}, {"N5", 1h + 20min + 22640ms}, {"N6", 10min + 44615ms}};
    for (const auto& [id, time] : times) {
        const Bytes frame = capture->at(id).replies().at(0);
        reads.clear();
        decoder.feed(frame);
        EXPECT_EQ(parse_buffer(data), 0) << id;
        ASSERT_EQ(reads.size(), id == "N2" ? 2 : 1) << id;
        for (std::size_t i = 0; i < reads.size(); ++i) {
            // The records are 29 bytes long, and the first one's PC is at byte 15.
            Cursor recorded(ByteView(frame).subspan(15 + 29 * i));
            EXPECT_EQ(reads[i].pc, Pc{recorded.u16be()}) << id;
            EXPECT_EQ(reads[i].epc, Epc(recorded.take(12))) << id;
            EXPECT_EQ(reads[i].reader_time, leap_day + time) << id;
        }
    }
    decoder.feed(capture->at("N7").replies().at(0));
    EXPECT_THAT(RadioState::parse(data).warnings(), IsEmpty());
}

TEST_F(IurReplies, AnInventoryGivesAReadForEachAntenna) {
    EXPECT_TRUE(
        parse_inventory(parse_hex("01 11 840208 0800ABCD E2801160 02 01 00 48 0400 0000 03 00 30 0800 0000"), sink));
    ASSERT_THAT(epcs(), ElementsAre("ABCD", "ABCD"));
    EXPECT_EQ(reads[0].tid.hex(), "E2801160");
    EXPECT_EQ(reads[0].rssi, -72);
    EXPECT_EQ(reads[0].phase_degrees, 90);
    EXPECT_EQ(reads[1].antenna, 3);
}

TEST_F(IurReplies, ARecordWithoutIdentifierIsNoTagInEitherLayout) {
    EXPECT_TRUE(parse_inventory(parse_hex("02 10 01 02 83 00 0000 0000  01 840004 08001111"), sink));
    EXPECT_TRUE(parse_inventory(parse_hex("02 10 02 83 00 0000 0000  01 840004 08002222"), sink));
    EXPECT_THAT(epcs(), ElementsAre("1111", "2222"));
}

TEST_F(IurReplies, ABadPageKeepsItsEarlierRecords) {
    EXPECT_FALSE(parse_inventory(parse_hex("02 01 840004 08001111  01 84000E 3000"), sink));
    EXPECT_THAT(epcs(), ElementsAre("1111"));
}

TEST_F(IurReplies, AnIdentifierLosesItsXpcAndMustFitItsPc) {
    EXPECT_EQ(parse_identifier(parse_hex("1200 0001 ABCD"), false)->epc.hex(), "ABCD");
    EXPECT_FALSE(parse_identifier(parse_hex("3000 ABCD"), false));
}

TEST_F(IurReplies, ABufferedRecordHasItsFieldsInTheOrderOfTheManual) {
    EXPECT_EQ(parse_buffer(parse_hex("EB 13 0001 0026 840004 0800ABCD 0001 02 3412 01020304 1418010100 0101 "
                                     "020000000001 01 02 40 0C00 0000")),
              0);
    ASSERT_THAT(epcs(), ElementsAre("ABCD"));
    EXPECT_EQ(to_hex(reads[0].data), "1234");
    EXPECT_EQ(reads[0].antenna, 2);
    EXPECT_EQ(reads[0].rssi, -64);
    EXPECT_EQ(reads[0].phase_degrees, 270);
}

TEST_F(IurReplies, ARecordWithADateHasThatTimeWhateverItsZone) {
    clock = leap_day + 1000h;
    EXPECT_EQ(time_of("61", "173BEA5F 1418021D00"), leap_day + 24h - 1ms);
    EXPECT_EQ(time_of("61", "173BEA5F 1418021D05"), leap_day + 24h - 1ms);
}

TEST_F(IurReplies, ARecordWithoutADateIsFromTheDayThatTheClockImplies) {
    EXPECT_FALSE(time_of("21", "173B0000"));
    clock = leap_day + 1min;
    EXPECT_EQ(time_of("21", "173B0000"), leap_day - 1min);
    EXPECT_EQ(time_of("21", "01000000"), leap_day + 1h) << "summer time has ended since";
    EXPECT_EQ(time_of("21", "02000000"), leap_day - 22h);
    clock = leap_day - 1s;
    EXPECT_EQ(time_of("21", "00000001"), leap_day + 1ms) << "it was read after the clock";
}

TEST_F(IurReplies, AnImpossibleStampCostsAReadOnlyItsTime) {
    clock = leap_day;
    for (const char* stamp : {"18000000 1418021D00", "003C0000 1418021D00", "0000EA60 1418021D00",
                              "00000000 1417021D00", "00000000 0000000000", "00000000 0000010100",
                              "00000000 1464010100", "00000000 63630C1F00", "FFFFFFFF FFFFFFFFFF"}) {
        EXPECT_FALSE(time_of("61", stamp)) << stamp;
    }
    EXPECT_FALSE(time_of("41", "1418021D00")) << "a date alone";
    EXPECT_EQ(parse_clock(parse_hex("1418021D00 01020003")), leap_day + 1h + 2min + 3ms);
    EXPECT_THROW(parse_clock(parse_hex("0000000000 01020003")), Error);
}

TEST_F(IurReplies, StatisticsAreSizedByTheirRecord) {
    EXPECT_EQ(parse_buffer(parse_hex("91 09 0002 0014 840004 08001111 04 0009 30 35 00000000 0001"
                                     "0013 840004 08002222 08 0009 31 35 000000 0001")),
              0);
    ASSERT_THAT(epcs(), ElementsAre("1111", "2222"));
    EXPECT_EQ(reads[0].antenna, 3);
    EXPECT_EQ(reads[1].rssi, -49);
}

TEST_F(IurReplies, ATriggerRecordIsAnEventAndNoTag) {
    EXPECT_EQ(parse_buffer(parse_hex("81 01 0002 0007 000000 0101  000B 000004 00000000 0006")), 0);
    EXPECT_THAT(reads, IsEmpty());
    ASSERT_EQ(events.size(), 2);
    EXPECT_TRUE(events[0].reading);
    EXPECT_TRUE(events[1].no_read);
}

TEST_F(IurReplies, BufferedRecordsCanBeSkippedAndAreCountedWhenCut) {
    EXPECT_EQ(parse_buffer(parse_hex("01 0003 0009 840004 08001111 0009 840004 08002222 0009 84"), 9), 1);
    EXPECT_THAT(epcs(), ElementsAre("2222"));
}

TEST_F(IurReplies, WordsLoseTheirSecurityBytes) {
    EXPECT_EQ(to_hex(parse_words(parse_hex("02 02 00 1234 00 5678"))), "12345678");
    EXPECT_THROW(parse_words(parse_hex("02 02 00 1234")), Error);
}

TEST_F(IurReplies, ScanTextLosesOnlyAPcThatFits) {
    EXPECT_EQ(scan({}, "1000AAAABBBB,01\r\nCCCCDDDD\r\n12G4\r\n123\r\n"), 2);
    EXPECT_EQ(scan({.pc = ScanPc::Absent}, "0800EEEE\r\n"), 0);
    EXPECT_EQ(scan({.pc = ScanPc::Present}, "CCCCDDDD\r\n"), 1);
    EXPECT_THAT(epcs(), ElementsAre("AAAABBBB", "CCCCDDDD", "0800EEEE"));
}

TEST_F(IurReplies, ScanTextFollowsItsFormatAndSurvivesAnEndlessLine) {
    const ScanFormat format{
        .header = ">", .separator = ";", .end = "\n", .address_prefix = true, .data = true, .antenna_last = true};
    EXPECT_EQ(scan(format, std::string(20'000, 'A') + "\n00;>0800ABCD;1234;04\n"), 1);
    ASSERT_THAT(epcs(), ElementsAre("ABCD"));
    EXPECT_EQ(to_hex(reads[0].data), "1234");
    EXPECT_EQ(reads[0].antenna, 3);
}

TEST(IurStatus, EachHasItsErrorAndIsQuoted) {
    const std::map<Errc, Bytes> codes{
        {Errc::NoTag, {0x01, 0x92}},         {Errc::TagFailed, {0x02, 0x03, 0x83, 0x95}},
        {Errc::MemoryOverrun, {0x04}},       {Errc::NotSupported, {0x05, 0x15, 0x16, 0x80, 0x81, 0x82}},
        {Errc::WrongPassword, {0x08, 0x14}}, {Errc::InvalidArgument, {0x11, 0x94}},
        {Errc::NotAuthorized, {0x13}},       {Errc::ReaderFault, {0x10, 0x17, 0x18, 0x84, 0x85, 0x93, 0xF1, 0x77}},
    };
    for (const auto& [cause, statuses] : codes) {
        for (const std::uint8_t status : statuses) {
            const Error error = status_error(Status{status});
            EXPECT_EQ(error.code(), cause) << error.what();
            EXPECT_THAT(error.what(), HasSubstr(fmt::format("0x{:02X}", status)));
        }
    }
    EXPECT_THAT(status_error(Status::LoginRequest).what(), HasSubstr("iur.password"));
    EXPECT_EQ(status_error(Status::TagError, Bytes{0x0B}).code(), Errc::InsufficientPower);
}

TEST(IurStatus, AFailedWriteSaysHowFarItGot) {
    EXPECT_EQ(write_error(Status::TagError, Bytes{0x04, 0, 5}, 5, 4).code(), Errc::MemoryLocked);
    EXPECT_EQ(write_error(Status::TagError, Bytes{0x04, 0, 7}, 5, 4).code(), Errc::PartialWrite);
    EXPECT_EQ(write_error(Status::WriteError, Bytes{0, 6}, 5, 4).code(), Errc::PartialWrite);
    EXPECT_EQ(write_error(Status::WriteError, {}, 5, 4).code(), Errc::Uncertain);
    EXPECT_EQ(write_error(Status::RfCommunication, {}, 5, 1).code(), Errc::Uncertain);
}

TEST(IurReports, NameTheFirmwareAndEachWarning) {
    const auto firmware = FirmwareInfo::parse(parse_hex("020600 00 5B 0010 0200 0400"));
    EXPECT_EQ(firmware.version, "02.06.00");
    EXPECT_EQ(firmware.transmit_buffer, 1024);
    const auto warnings = RadioState::parse(Bytes{0x82, 0x04}).warnings();
    ASSERT_EQ(warnings.size(), 3);
    EXPECT_EQ(warnings[0].kind, FaultKind::Heat);
    EXPECT_THAT(warnings[1].text, HasSubstr("antenna 3"));
    EXPECT_EQ(warnings[2].kind, FaultKind::Noise);
}

}  // namespace
}  // namespace rfidd::iur
