#include <gmock/gmock.h>

#include "drivers/mercury/wire/image.h"
#include "drivers/mercury/wire/replies.h"
#include "drivers/mercury/wire/status.h"
#include "tests/support/capture.h"

namespace rfidd::mercury {
namespace {

using namespace request;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::ThrowsMessage;

std::vector<Reply> decode_all(ByteView bytes, std::size_t piece) {
    Decoder decoder;
    std::vector<Reply> replies;
    while (!bytes.empty() || decoder.give_up()) {
        const std::size_t size = std::min(piece, bytes.size());
        bytes = bytes.subspan(size - decoder.feed(bytes.first(size)).size());
        while (const auto frame = decoder.next()) {
            replies.push_back({frame->status, Builder().bytes(frame->data), ""});
        }
    }
    return replies;
}

Bytes section(std::uint32_t sector, std::size_t size) {
    Bytes content(size);
    std::ranges::generate(content, [next = std::uint8_t{0}]() mutable { return next++; });
    return Builder().bytes(parse_hex("544D2D535061696B")).u32be(sector).u32be(size).bytes(content);
}

Selection by_epc(std::string_view epc, Password password = 0) {
    return {.epc = Epc(parse_hex(epc)), .password = password};
}

std::string outline(const std::optional<Record>& record) {
    const TagRead& read = record.value().read;
    return fmt::format("{}x {} dBm on {} at {} kHz, phase {}: {:04X} {} {}", record.value().count,
                       read.rssi.value_or(0), read.antenna.value_or(0), read.frequency_khz.value_or(0),
                       read.phase_degrees.value_or(0), read.pc.value().bits, read.epc.hex(), read.tid.hex());
}

TEST(MercuryFrame, TheCrcIsNotCcitts) {
    EXPECT_EQ(crc_of(parse_hex("313233343536373839")), 0xA69D);
}

TEST(MercuryFrame, AGoodFrameSurvivesAnyCutOrDamagedOneBeforeIt) {
    const Bytes good = parse_hex("FF 01 0C 00 00 52 63 03");
    for (std::size_t at = 0; at < good.size(); ++at) {
        Bytes damaged = good;
        damaged[at] ^= 0x40;
        for (const ByteView noise : {ByteView(good).first(at), ByteView(damaged)}) {
            EXPECT_EQ(decode_all(Builder().bytes(noise).bytes(good).view(), 3).size(), 1) << to_hex(noise);
        }
    }
}

TEST(MercuryStatus, AnErrorQuotesTheStatusButNoPassword) {
    const std::string asked = quoted(kill_tag({by_epc("1234")}, 0x87654321));
    EXPECT_THAT((Reply{Status{0x040C}, {}, asked}.error().what()),
                HasSubstr("(request 26, answer Mercury status 040C)"));
    EXPECT_EQ((Reply{Status{0x042B}, {}, ""}.error().code()), Errc::InsufficientPower);
    EXPECT_EQ((Reply{Status{0x1234}, {}, ""}.error().code()), Errc::ReaderFault);
}

TEST(MercuryImage, OneThatIsCutOrForeignIsRefused) {
    const Bytes whole = section(2, 10);
    const auto refusal = [](const char* text) { return ThrowsMessage<Error>(HasSubstr(text)); };
    EXPECT_THAT([] { parse_image({}); }, refusal("no ThingMagic .sim file"));
    EXPECT_THAT([&] { parse_image(ByteView(whole).first(20)); }, refusal("announces 10 bytes, but 4 follow"));
    EXPECT_THAT([&] { parse_image(Builder().bytes(whole).u8(0).view()); }, refusal("byte 26"));
    EXPECT_THAT([] { parse_image(section(4, 10)); }, refusal("sector 4"));
}

class MercuryRecorded : public testing::Test {
protected:
    void SetUp() override {
        const auto loaded = test::Capture::load(RFIDD_CAPTURES "/mercury.txt");
        if (!loaded) {
            GTEST_SKIP() << "no recordings at " RFIDD_CAPTURES;
        }
        capture = *loaded;
    }

    /// Each of these cases has all these requests.
    void sends(std::initializer_list<const char*> ids, const std::vector<Request>& requests) const {
        for (const char* id : ids) {
            for (const Request& request : requests) {
                EXPECT_THAT(capture.at(id).requests(), testing::Contains(encode(request)))
                    << id << " lacks " << to_hex(encode(request), " ");
            }
        }
    }
    Reply reply(const char* id, std::size_t index = 0) const {
        return decode_all(capture.at(id).replies().at(index), longest_frame).at(0);
    }
    Bytes data(const char* id, std::size_t index = 0) const { return reply(id, index).value(); }
    std::string streamed(const char* id, std::size_t index = 0) const {
        return outline(parse_stream_item(data(id, index)).record);
    }

    test::Capture capture;
    const std::string usual_epc = "300000000789004000000002";
    const Mask filter{Bank::Epc, 32, 12, {0x30, 0x00}};
    const Mask exact = Mask::pc_and_epc({0x3000}, Epc(parse_hex(usual_epc)));
};

TEST_F(MercuryRecorded, EveryFrameIsEncodedOrDecodedInPiecesOfAnySize) {
    for (const test::CaptureCase& each : capture.cases()) {
        for (const Bytes& frame : each.requests()) {
            EXPECT_EQ(encode({Op{frame[2]}, Bytes(frame.begin() + 3, frame.end() - 2)}), frame) << each.id;
        }
        Builder all;
        std::ranges::for_each(each.replies(), [&](const Bytes& frame) { all.bytes(frame); });
        for (const std::size_t piece : {1, 7, 4096}) {
            const std::vector<Reply> replies = decode_all(all.view(), piece);
            EXPECT_EQ(replies.size(), each.replies().size()) << each.id;
            for (const Reply& reply : replies) {
                EXPECT_TRUE(reply.ok() || !std::string_view(reply.error().what()).contains("no source")) << each.id;
            }
        }
    }
}

TEST_F(MercuryRecorded, RequestsForTheModule) {
    const auto to = [](Key key, const Bytes& value) { return set(key, value); };
    const std::vector<Antenna> first{1};
    sends({"A3", "C1"}, {serial_number()});
    sends({"C1", "C2"}, {use_gen2()});
    sends({"A8"}, {get_ports(PortList::Detected), get(key::check_antenna)});
    sends({"A9", "C7"}, {get_read_power(), get_write_power()});
    sends({"A11"}, {get(key::read_filter), get(key::merge_data)});
    sends({"A12"}, {get(key::link_frequency), get(key::tari)});
    sends({"A14", "C43"}, {get_pins()});
    sends({"A15"}, {set_pin_direction(1, false)});
    sends({"A16", "C43"}, {set_pin_direction(1, true), set_pin(1, true)});
    sends({"A17"}, {set_power(Op::SetReadPower, 2200), set_power(Op::SetWritePower, 2200)});
    sends({"A17", "C10"}, {set_access_port(1, false), set_port_list(first, false)});
    sends({"C11"}, {set_access_port(1, true), set_port_list(first, true)});
    sends({"C12"}, {set_port_list(std::vector<Antenna>{1, 3}, false)});
    sends({"C8", "D7"}, {get_port_powers(1)});
    sends({"C9", "D8"}, {get_ports(PortList::Powers)});
    sends({"C13", "D7"}, {get_ports(PortList::ReturnLoss)});
    sends({"C14"}, {to(key::session, {1}), to(key::target, {0, 0}), to(key::q, {1, 4}), to(key::q, {0})});
    sends({"C14", "D9"}, {get(key::session), get(key::target), get(key::q)});
    sends({"C15"}, {to(key::encoding, {3}), to(key::link_frequency, {0}), to(key::tari, {0}), get(key::encoding)});
    sends({"C16"}, {to(key::rf_mode, {0, 241}), get(key::rf_mode)});
    sends({"C17"}, {full_power_mode(), set_baud(921600), set_baud(115200)});
    sends({"C18"}, {to(key::merge_data, {0}), to(key::read_filter, {0})});
    sends({"C44", "D25"}, {profile(ProfileAction::Save), profile(ProfileAction::Clear)});
    sends({"D22"}, {inside_stream(get_pins()), inside_stream({Op::Temperature})});

    const Bytes image = Builder().bytes(section(2, 250)).bytes(section(4, 240));
    const std::vector<ImageSection> sections = parse_image(image);
    sends({"C46"}, {erase_application(), write_piece(sections.at(0), 0), write_piece(sections.at(0), 240)});
    sends({"C48"}, {write_piece(sections.at(1), 0), end_section()});
}

TEST_F(MercuryRecorded, RequestsForInventories) {
    const Selection any{.is_multi = true};
    const Selection epc = by_epc(usual_epc);
    Mask inverse = filter;
    inverse.negated = true;
    const auto multi = [](std::vector<Mask> masks) { return Selection{.masks = std::move(masks), .is_multi = true}; };
    sends({"A18"}, {timed_read({.on = 1000ms}), fetch_records(0x01FF)});
    sends({"A20"}, {timed_read({{.masks = {Mask::parse("user:0:0000")}}, 1000ms})});
    sends({"C19", "D11", "D16"}, {timed_read({any, 100ms, {}, 0x0FFF})});
    sends({"C22"}, {timed_read({epc, 100ms, {}, 0x0FFF})});
    sends({"C23"},
          {timed_read({multi({filter}), 100ms, {}, 0x0FFF}), timed_read({multi({inverse}), 100ms, {}, 0x0FFF})});
    sends({"C24"}, {timed_read({{.masks = {filter}}, 100ms}), timed_read({{.masks = {inverse}}, 100ms})});
    sends({"C25"}, {timed_read({multi({Mask::parse("tid:0:E280"), filter}), 100ms, {}, 0x0FFF})});
    sends({"C26", "D12", "D13"}, {timed_read({epc, 100ms, {}, 0x0FFF, 6})});
    sends({"C26"}, {timed_read({any, 100ms, {}, 0x0FFF, 6})});
    sends({"C27"}, {timed_read({epc, 100ms, {}, {}, 6}), timed_read({.on = 100ms, .tid_words = 6})});
    sends({"A41"}, {start_stream({.on = 1000ms, .fields = 0}), stop_stream()});
    sends({"C28", "D17", "D20", "D21"}, {start_stream({any, 250ms, 0ms, 0x0FFF})});
    sends({"C29"}, {start_stream({.on = 250ms, .fields = 0x01FF})});
    sends({"C30"}, {start_stream({epc, 250ms, 0ms, 0x0FFF}), start_stream({any, 250ms, 0ms, 0x0FFF, 6}),
                    start_stream({multi({filter}), 250ms, 100ms, 0x0FFF})});
    sends({"C31"}, {start_stream({epc, 250ms, {}, 0x01FF}), start_stream({{.masks = {filter}}, 250ms, 100ms, 0x01FF})});
    sends({"C31", "D18"}, {start_stream({{}, 250ms, {}, 0x01FF, 6})});
}

TEST_F(MercuryRecorded, RequestsForTags) {
    const auto user = [](const Access& access, std::uint32_t word, const char* hex) {
        return write_tag(access, Bank::User, word, parse_hex(hex));
    };
    const Access groot{by_epc("E2005186010701870770C4C1"), 1000ms};
    const Access secured{by_epc("E2005186010701870770C4C1", 0x3039), 1000ms};
    const Access doomed{by_epc("E2000015860E01861050B205"), 1000ms};
    sends({"A21"}, {user(groot, 0, "4920616D2047726F6F74")});
    sends({"A23"}, {block_write(groot, Bank::User, 0, parse_hex("0001020304050607"))});
    sends({"A25"}, {write_tag(groot, Bank::Reserved, 2, parse_hex("00003039")), lock_tag(secured, {2, 2})});
    sends({"A26"}, {user(groot, 0, "546869732073686F756C64206661696C")});
    sends({"A27"}, {lock_tag(secured, {2, 0})});
    sends({"A28"}, {write_tag(doomed, Bank::Reserved, 0, parse_hex("BEADEAD1")), kill_tag(doomed, 0xBEADEAD1)});
    sends({"A30"}, {user(doomed, 0, "0000"), user(doomed, 4, "0004")});
    sends({"B6"}, {read_tag({{.masks = {Mask::parse("epc:120:34")}}, 1000ms}, Bank::Reserved, 2, 2, 0x0014)});

    constexpr std::uint16_t fields = 0x00C0;
    const Bytes words = parse_hex("11223344");
    const auto by_mask = [](const Mask& mask, bool is_multi, Password password = 0) {
        return Access{{{}, {mask}, password, is_multi}, 250ms};
    };
    const Access epc{by_epc(usual_epc), 250ms};
    sends({"C32", "D23"},
          {read_tag(epc, Bank::Tid, 0, 6, fields), read_tag({{.is_multi = true}, 250ms}, Bank::Tid, 0, 6, fields)});
    sends({"C33"}, {read_tag(by_mask(exact, true), Bank::User, 0, 2, fields),
                    read_tag(by_mask({Bank::User, 0, 256, Bytes(32)}, true), Bank::User, 0, 2, fields)});
    sends({"C34"}, {read_tag(by_mask(exact, false), Bank::User, 0, 2, fields)});
    sends({"C35"}, {user(epc, 2, "11223344"), user({by_epc(usual_epc, 0xACDCABBA), 250ms}, 2, "11223344"),
                    user(by_mask(exact, true), 2, "11223344")});
    sends({"C36"}, {block_write(epc, Bank::User, 4, words), block_write(by_mask(exact, true), Bank::User, 4, words)});
    sends({"C37"}, {lock_tag(by_mask(exact, true, 0xACDCABBA), {3, 2})});
    sends({"C38"},
          {user(by_mask(exact, false), 2, "11223344"), block_write(by_mask(exact, false), Bank::User, 4, words),
           lock_tag(by_mask(exact, false, 0xACDCABBA), {3, 2})});
    sends({"C42"}, {kill_tag({by_epc("0123456789ABCDEF"), 250ms}, 0x87654321)});
}

TEST_F(MercuryRecorded, RepliesOfTheModule) {
    const auto version = [this](const char* id, std::size_t index = 0) {
        const Version found = parse_version(data(id, index));
        return found.model + " " + found.firmware + (found.in_loader ? " loader" : "");
    };
    EXPECT_EQ(version("A1"), "M6e Nano 01.07.01.02");
    EXPECT_EQ(version("A31"), "M6e Nano 01.09.02.02");
    EXPECT_EQ(version("A32"), "M6e Nano 01.0B.01.25");
    EXPECT_EQ(version("A33"), "M7e Hecto 02.01.06.08");
    EXPECT_EQ(version("D26", 1), "M7e Hecto 02.01.06.08 loader");
    for (std::size_t index = 0; index < 3; ++index) {
        EXPECT_THAT([&] { version("A46", index); }, ThrowsMessage<Error>(HasSubstr("a Silion module")));
    }
    EXPECT_EQ(parse_serial_number(data("A3")), "45160067701130324A");
    EXPECT_EQ(parse_serial_number(data("D3")), "45160067701130324A");
    EXPECT_THAT(parse_read_power(data("A9")), testing::FieldsAre(23, 27, 0));
    EXPECT_THAT(parse_ports(data("A8")), ElementsAre(testing::Pair(1, 0)));
    EXPECT_EQ(parse_ports(data("D7", 3)).at(4), 18);
    EXPECT_THAT(parse_hop_table(data("D5")), ElementsAre(865700, 866300, 866900, 867500));
    EXPECT_THAT(parse_pins(data("A14")).at(4), testing::FieldsAre(false, true));
    EXPECT_THAT(parse_pins(unwrap(data("D22", 2)).data).at(3), testing::FieldsAre(false, true));
    EXPECT_EQ(unwrap(data("D22", 1)).status, Status{0x0109});
}

TEST_F(MercuryRecorded, RepliesWithTags) {
    EXPECT_EQ(parse_record_count(data("A18")), 16);
    EXPECT_EQ(parse_record_count(data("A19")), 2);
    EXPECT_EQ(parse_record_count(reply("A29").data), 0);
    EXPECT_EQ(parse_record_count(reply("A36").data), 1);
    EXPECT_EQ(parse_record_count(reply("D16").data), 50);
    const std::vector<std::tuple<const char*, int, int>> batches{
        {"A18", 1, 7}, {"A18", 2, 7}, {"A18", 3, 2}, {"A19", 1, 2}, {"A20", 1, 1}, {"A22", 1, 1},
        {"A35", 1, 1}, {"A38", 0, 3}, {"D10", 1, 2}, {"D11", 1, 4}, {"D13", 1, 2}, {"D14", 1, 1}};
    for (const auto& [id, index, count] : batches) {
        EXPECT_THAT(parse_records(data(id, index)),
                    testing::AllOf(testing::SizeIs(count), testing::Each(testing::Optional(testing::_))))
            << id;
    }
    EXPECT_EQ(outline(parse_records(data("A18", 1)).at(0)),
              "10x -44 dBm on 1 at 922600 kHz, phase 174: 3000 E2000015860E01801080AFCF ");
    const std::string usual = "6x -52 dBm on 1 at 865700 kHz, phase 174: 3000 " + usual_epc + " ";
    EXPECT_EQ(outline(parse_records(data("D10", 1)).at(0)), usual);
    EXPECT_EQ(outline(parse_records(data("D12", 1)).at(0)), usual + "E28011052000000000000002");
    EXPECT_EQ(outline(parse_records(data("D14", 1)).at(0)), usual);

    EXPECT_EQ(streamed("A34"), "1x -60 dBm on 1 at 923200 kHz, phase 0: 3000 000000000000000000001545 ");
    EXPECT_THAT(streamed("A39"), HasSubstr("3400 E2000015860E028815408029 FF00062F8029010E0154000D5FFBFFFFDC00"));
    EXPECT_THAT(streamed("A41"), HasSubstr("3000 E20020755811025323901E43"));
    EXPECT_EQ(streamed("B1"), "1x -28 dBm on 1 at 924250 kHz, phase 160: 3030 AAAABBBBCCCCDDDDEEEEFFFF ");
    EXPECT_EQ(streamed("B2"), "1x -21 dBm on 2 at 920250 kHz, phase 95: 0830 4444 E28011042000228DFC990000");
    EXPECT_THAT(streamed("D17", 1), HasSubstr(usual_epc));
    EXPECT_FALSE(parse_stream_item(data("A43")).record);
    using enum StreamItem::Kind;
    for (const auto& [id, index, kind] : {std::tuple("A40", 1, Other), std::tuple("B3", 0, Other),
                                          std::tuple("A44", 0, CycleEnd), std::tuple("D17", 2, CycleEnd)}) {
        EXPECT_EQ(parse_stream_item(data(id, index)).kind, kind) << id;
    }
    EXPECT_EQ(reply("A45").status, Status::NoTag);
    EXPECT_EQ(reply("B4", 1).status, Status::TooHot);

    EXPECT_EQ(to_hex(parse_words(data("B5"))), "11112222");
    EXPECT_EQ(to_hex(parse_words(data("B6"))), "12345678");
    EXPECT_EQ(to_hex(parse_words(data("D23"))), "E28011052000000000000001");
    EXPECT_EQ(parse_words(data("D23", 1)), parse_words(data("D23")));
    EXPECT_EQ(reply("A26").error().code(), Errc::TagFailed);
    for (std::size_t index = 0;
         const Errc cause : {Errc::MemoryOverrun, Errc::MemoryLocked, Errc::WrongPassword, Errc::NoTag}) {
        EXPECT_EQ(reply("D24", index++).error().code(), cause);
    }
}

}  // namespace
}  // namespace rfidd::mercury
