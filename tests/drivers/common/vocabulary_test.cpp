#include <gmock/gmock.h>

#include "base/line_buffer.h"
#include "base/text.h"
#include "drivers/common/contract/param.h"
#include "drivers/common/link/line.h"

namespace rfidd {
namespace {

using ::testing::HasSubstr;
using ::testing::ThrowsMessage;

auto is_refused(const std::string& text) {
    return ThrowsMessage<Error>(HasSubstr(text));
}

TEST(LineBuffer, GivesWholeLinesHoweverTheyAreCut) {
    const std::string_view text = "one\n\na longer line\nx\nunfinished";
    for (std::size_t piece = 1; piece <= text.size(); ++piece) {
        LineBuffer buffer;
        std::vector<std::string> lines;
        for (std::size_t at = 0; at < text.size(); at += piece) {
            buffer.append(text.substr(at, piece));
            if (const auto line = buffer.next()) {  // Any further ones wait.
                lines.emplace_back(*line);
            }
        }
        while (const auto line = buffer.next()) {
            lines.emplace_back(*line);
        }
        EXPECT_THAT(lines, ::testing::ElementsAre("one", "", "a longer line", "x")) << piece;
    }
}

TEST(Hex, TakesAnyCaseAndTheUsualSeparators) {
    for (const char* text : {"0aFF30", "0x0AFF30", "0a:ff:30", "0A-FF-30", " 0A FF30 ", "0x0a 0xff 0X30"}) {
        EXPECT_EQ(to_hex(parse_hex(text)), "0AFF30") << text;
    }
}

TEST(Hex, PadsBytesThatLackTheirZeroAndNeverJoinsThem) {
    EXPECT_EQ(to_hex(parse_hex("0xe2 0x0 0x0 0x1d")), "E200001D");
    EXPECT_EQ(to_hex(parse_hex("0x1 0x2 0x3 0x4")), "01020304");
    EXPECT_EQ(to_hex(parse_hex("a:0:ff:1")), "0A00FF01");
    EXPECT_THAT([] { parse_hex("0x3000 0x1 0x2"); }, is_refused("(1) in group 2"));
    EXPECT_THAT([] { parse_hex("123 456"); }, is_refused("(3) in group 1"));
    EXPECT_THAT([] { parse_hex("0x1"); }, is_refused("odd number"));
}

TEST(Hex, NamesThePlaceOfAMistakeButNotTheText) {
    EXPECT_THAT([] { parse_hex("12x4", "password"); },
                ThrowsMessage<Error>(::testing::StrEq("password: 'x' at position 3 is not a hex digit")));
    EXPECT_THAT([] { parse_hex("123"); }, is_refused("odd number"));
}

TEST(Cursor, RefusesToReadPastTheEnd) {
    const Bytes bytes{1, 2, 3};
    Cursor cursor(bytes);
    EXPECT_EQ(cursor.u16be(), 0x0102);
    EXPECT_THAT([&] { cursor.u16le(); }, is_refused("1 bytes too short"));
}

TEST(Text, ControlCharactersAndBrokenUtf8BecomePrintable) {
    EXPECT_EQ(printable("Mühlbauer €"), "Mühlbauer €");
    EXPECT_EQ(printable("a\x1B[2J\n"), "a\\x1B[2J\\x0A");
    EXPECT_EQ(printable("\xC2\x9B \xFF \xED\xA0\x80 \xEF\xBF\xBF \xE2\x82"),
              "\\xC2\\x9B \\xFF \\xED\\xA0\\x80 \\xEF\\xBF\\xBF \\xE2\\x82");
}

TEST(Gen2, TheCrcIsThatOfARealTag) {
    EXPECT_EQ(gen2_crc(parse_hex("3000 AAAABBBBCCCCDDDDEEEEFFFF")), 0x4A5B);
}

TEST(Gen2, XpcWordsAreNoPartOfTheEpc) {
    for (const auto& [pc, body] : {std::pair(0x1A00, "0001 ABCD1234"), std::pair(0x2200, "8001 0002 ABCD1234")}) {
        const auto read = TagRead::from_air(Pc{static_cast<std::uint16_t>(pc)}, parse_hex(body));
        EXPECT_EQ(read->epc.hex(), "ABCD1234");
        EXPECT_EQ(read->pc->epc_words(), 2);
    }
}

TEST(Gen2, AMaskMatchesByTheBit) {
    const Bytes memory = parse_hex("E2801105");
    EXPECT_TRUE(Mask::parse("tid:4:28/7").matches(memory, 0));
    EXPECT_FALSE(Mask::parse("tid:4:29/8").matches(memory, 0));
    EXPECT_FALSE(Mask::parse("tid:24:0500").matches(memory, 0));
    EXPECT_THAT([] { Mask::parse("tid:0:E2/9"); }, is_refused("1 to 255 bits"));
    EXPECT_THAT([] { Mask::parse("tid:0:"); }, is_refused("or end in /0"));
    EXPECT_THAT([] { Mask::parse("tid:0:E2/x"); }, is_refused("1 to 255 bits"));
    EXPECT_EQ(Mask::parse("user:224:/0").matches(TagRead()), true);
    EXPECT_THAT([] { Mask::parse("reserved:0:00"); }, is_refused("reserved"));
}

TEST(Gen2, OnePermanentActionMakesALockPermanent) {
    LockBits bits;
    bits.add("epc", "lock");
    bits.add("access", "lock");
    EXPECT_EQ(bits.payload(), 0x03C0A0);
    EXPECT_FALSE(bits.is_permanent());
    bits.add("user", "permaunlock");
    EXPECT_TRUE(bits.is_permanent());
    EXPECT_THAT([&] { bits.add("EPC", "unlock"); }, is_refused("twice"));
}

TEST(Param, GivesTheNormalForm) {
    EXPECT_EQ(Param::choice("target", {"A", "AB"}, "").check("ab"), "AB");
    EXPECT_EQ(Param::hex("mask", 0, 4, "").check("0xab:cd"), "ABCD");
    EXPECT_EQ(Param::real("power", 0, 30, "dBm", "").check(20), 20.0);
    EXPECT_EQ(Param::antennas(std::array<Antenna, 3>{1, 2, 3}, "").check(std::vector{3, 1, 3}), (std::vector{1, 3}));
}

TEST(Param, SaysWhatItTakesAndNeverShowsASecret) {
    EXPECT_THAT([] { Param::one_of("baud", {9600, 115200}, "", "").check(3); },
                is_refused("baud takes a whole number out of 9600, 115200, not 3"));
    EXPECT_THAT([] { Param::antennas(std::array<Antenna, 1>{1}, "").check(std::vector<int>()); },
                is_refused("one or more"));
    EXPECT_THAT([] { Param::password("password", "").check("C0FFEE"); },
                ThrowsMessage<Error>(::testing::StrEq("password takes a string of 8 hex digits")));
}

TEST(LineSettings, ParityCostsABit) {
    EXPECT_EQ(LineSettings{9600}.time_for(960), 1s);
    EXPECT_EQ((LineSettings{9600, Parity::Even}.time_for(960)), 1100ms);
}

}  // namespace
}  // namespace rfidd
