// Against frames from real modules (A), the maker's manual (M) and open clients (C).

#include <gmock/gmock.h>

#include "drivers/m100/wire/status.h"
#include "tests/support/capture.h"

namespace rfidd::m100 {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

const std::string manual_epc = "30751FEB705C5904E3D50D70";
constexpr Password manual_password = 0xFFFF;
const Request any_read = request::read(0, Bank::User, 0, 1);
const Request any_write = request::write(0, Bank::User, 0, Bytes(2));

Request write_of(Password password, Bank bank, std::uint32_t word, std::string_view hex) {
    return request::write(password, bank, word, parse_hex(hex));
}

Request lock_of(Password password, std::string_view area) {
    LockBits bits;
    bits.add(area, "lock");
    bits.mask = bits.action;  // These callers leave the permanent bit alone.
    return request::lock(password, bits);
}

/// Fed one byte at a time. Each is given as its code and parameters.
std::vector<std::string> frames_in(Decoder& decoder, ByteView bytes) {
    std::vector<std::string> frames;
    for (std::size_t i = 0; i < bytes.size(); ++i) {
        decoder.feed(bytes.subspan(i, 1));
        while (const auto frame = decoder.next()) {
            frames.push_back(to_hex(Builder().u8(std::to_underlying(frame->code)).bytes(frame->parameters).view()));
        }
    }
    return frames;
}

class M100Recorded : public ::testing::Test {
protected:
    void SetUp() override {
        if (!capture) {
            GTEST_SKIP() << "there are no recordings";
        }
    }

    /// Good until the next one.
    Frame frame(std::string_view id, std::size_t index) {
        decoder_.feed(capture->at(id).replies().at(index));
        return decoder_.next().value();
    }

    Reply reply(std::string_view id, std::size_t index, const Request& request) {
        const Frame found = frame(id, index);
        EXPECT_TRUE(answers(found, request)) << id << " " << index;
        return Reply::parse(found, request);
    }

    const std::optional<test::Capture> capture = test::Capture::load(RFIDD_CAPTURES "/m100.txt");

private:
    Decoder decoder_;
};

TEST_F(M100Recorded, EveryRequestOfAnImplementedCommandIsBuiltExactly) {
    using namespace request;
    constexpr Password password = 0xACDC'ABBA;
    const Mask by_epc = Mask::epc_prefix(Epc(parse_hex(manual_epc)));
    const std::vector<Request> built{
        information(Information::Hardware),
        information(Information::Firmware),
        {Code::GetRegion},
        {Code::GetPower},
        {Code::GetSelect},
        {Code::GetQuery},
        {Code::GetDemodulator},
        {Code::Stop},
        {Code::ScanJammers},
        {Code::ScanRssi},
        with_byte(Code::SetRegion, 1),
        with_byte(Code::SetRegion, 2),
        with_byte(Code::SetRegion, 3),
        with_byte(Code::SetChannel, 0),
        with_byte(Code::SetChannel, 5),
        with_byte(Code::Carrier, 0),
        with_byte(Code::SetSleepTime, 0),
        with_byte(Code::SetSleepTime, 2),
        with_byte(Code::SetSleepTime, 30),
        set_power(20),
        set_power(22.5),
        set_power(26),
        set_hopping(true),
        set_hop_list(Bytes{1, 2, 3, 4, 5}),
        set_hop_list(Bytes{3, 4, 5, 6}),
        set_demodulator({2, 7, 0x64}),
        set_demodulator({3, 6, 0x1B0}),
        set_baud(19200),
        rounds(1),
        rounds(2),
        rounds(3),
        rounds(10),
        rounds(10'000),
        rounds(65'535),
        set_query({}),
        set_select(by_epc, {}),
        set_select(Mask::tid_prefix(Tid(parse_hex("E28011052000000000000008"))), {}),
        set_select_mode(SelectMode::Never),
        set_select_mode(SelectMode::TagCommands),
        pin(PinOperation::SetDirection, 4, true),
        pin(PinOperation::Read, 1),
        read(0, Bank::User, 0, 4),
        read(0, Bank::User, 0, 2),
        read(0, Bank::Epc, 0x1234, 2),
        read(manual_password, Bank::User, 0, 2),
        read(password, Bank::Tid, 0, 6),
        write_of(0, Bank::User, 0, "0102030405060708"),
        write_of(0, Bank::User, 0, "0000000000000000"),
        write_of(0, Bank::User, 0, "12345678"),
        write_of(0, Bank::Epc, 0, "1ADF 7070 7000 8988 9995 3110 0062 2090" + std::string(24, '0')),
        write_of(manual_password, Bank::User, 0, "12345678"),
        write_of(password, Bank::User, 1, "BB7EAADD"),
        write_of(password, Bank::Epc, 1, "2000 1122334455667788"),
        lock_of(manual_password, "access"),
        lock_of(password, "epc"),
        kill(manual_password),
        kill(0x1122'3344)};
    // The maker's name, the carrier switched on, and two Selects that their authors got wrong are never sent.
    const std::vector<std::string> never{"03000102", "B00001FF", "0C000723", "0C001340"};
    std::size_t compared = 0;
    for (const test::CaptureCase& each : capture->cases()) {
        for (const Bytes& recorded : each.requests()) {
            if (std::ranges::count(built, Code{recorded.at(2)}, &Request::code) > 0 &&
                std::ranges::count(never, to_hex(ByteView(recorded).subspan(2, 4))) == 0) {
                const auto gives_it = [&](const Request& one) {
                    return encode({recorded.front(), recorded.back()}, one) == recorded;
                };
                EXPECT_TRUE(std::ranges::any_of(built, gives_it)) << each.id << ": " << to_hex(recorded, " ");
                ++compared;
            }
        }
    }
    EXPECT_GT(compared, 80);
}

TEST_F(M100Recorded, EveryFrameIsCutOutOfOneStreamAndEveryTagCrcHolds) {
    Decoder decoder;
    for (const test::CaptureCase& each : capture->cases()) {
        for (const Bytes& bytes : each.replies()) {
            const ByteView parameters = ByteView(bytes).subspan(5, bytes.size() - 7);
            EXPECT_THAT(frames_in(decoder, bytes), ElementsAre(to_hex(Bytes{bytes[2]}) + to_hex(parameters)));
            if (bytes[1] == 2) {
                const TagRead tag = parse_notification(parameters).value();
                EXPECT_EQ(tag.rssi, parameters[0] - 256);
                EXPECT_EQ(tag.pc->bits, parameters[1] << 8U);
                EXPECT_EQ(tag.epc.hex(), to_hex(parameters.subspan(3, 12)));
            }
        }
    }
    EXPECT_FALSE(decoder.take_damage());
}

TEST_F(M100Recorded, RepliesAboutTheModule) {
    const Request hardware = request::information(Information::Hardware);
    EXPECT_EQ(parse_information(reply("A1", 0, hardware).value()), "M100 26dBm V1.0");
    EXPECT_EQ(parse_information(reply("A12", 0, hardware).value()), "M100 26dBm V1.0");
    EXPECT_EQ(parse_information(reply("M1", 0, hardware).value()), "M100 V1.00");
    EXPECT_FALSE(answers(frame("A1", 0), request::information(Information::Firmware)));
    EXPECT_EQ(reply("A2", 0, {Code::GetRegion}).value(), Bytes{1});
    EXPECT_EQ(reply("A19", 0, {Code::GetRegion}).value(), Bytes{3});
    EXPECT_EQ(parse_power(reply("A3", 0, {Code::GetPower}).value()), 26);
    EXPECT_EQ(parse_power(reply("M14", 1, {Code::GetPower}).value()), 20);
    EXPECT_EQ(parse_demodulator(reply("A13", 0, {Code::GetDemodulator}).value()), (Demodulator{2, 6, 0xB0}));
    EXPECT_EQ(parse_demodulator(reply("M16", 1, {Code::GetDemodulator}).value()), (Demodulator{3, 6, 0x1B0}));
    EXPECT_EQ(reply("M4", 1, {Code::GetSelect}).value(),
              request::set_select(Mask::epc_prefix(Epc(parse_hex(manual_epc))), {}).parameters);
    EXPECT_EQ(reply("M5", 0, request::set_select_mode(SelectMode::Never)).value(), Bytes{0});
    EXPECT_EQ(reply("M12", 1, {Code::GetQuery}).value(), request::set_query({}).parameters);
    EXPECT_EQ(parse_spectrum(reply("M17", 0, {Code::ScanRssi}).value()).levels, std::vector<Dbm>(20, -70));
    EXPECT_TRUE(parse_pin(reply("M18", 0, request::pin(PinOperation::SetDirection, 4, true)).value()));
    EXPECT_FALSE(answers(frame("M18", 0), request::pin(PinOperation::Read, 4)));
}

TEST_F(M100Recorded, ATagCommandsReplyNamesTheTag) {
    const auto outline = [](const Reply& each) { return each.tag.value().epc.hex() + " " + to_hex(each.value()); };
    EXPECT_EQ(outline(reply("A9", 1, any_write)), "E2000016551102060390EAAF 00");
    EXPECT_EQ(outline(reply("A9", 2, any_read)), "E2000016551102060390EAAF 0102030405060708");
    EXPECT_EQ(outline(reply("A10", 0, any_write)), "E20040748404001815007DC3 00");
    EXPECT_EQ(outline(reply("A11", 0, any_write)), "700089889995311000622090" + std::string(32, '0') + " 00");
    EXPECT_EQ(outline(reply("A16", 0, any_read)), "1111000000021122 E280110C2000334635A80000");
    EXPECT_EQ(outline(reply("A16", 1, any_read)), "363931323338383931323366 E2003412013EFD0003E17DC3");
    EXPECT_EQ(outline(reply("A17", 0, any_read)), "000000000000202301030912 84693400000000000000202301030912");
    EXPECT_EQ(outline(reply("A20", 0, any_read)), "E20042120230601201CEACC7 31281A00013100050C0A2800000006EE");
    EXPECT_EQ(outline(reply("A20", 1, any_read)), "016105B803480CD00003D19E " + std::string(32, '0'));
    EXPECT_EQ(outline(reply("M6", 0, any_read)), manual_epc + " 12345678");
    EXPECT_EQ(outline(reply("M8", 0, any_write)), manual_epc + " 00");
    EXPECT_EQ(outline(reply("M9", 0, request::lock(0, {}))), manual_epc + " 00");
    EXPECT_EQ(outline(reply("M10", 0, request::kill(1))), manual_epc + " 00");
}

TEST_F(M100Recorded, EachErrorHasItsNameAndBelongsToItsOwnRequest) {
    using enum Errc;
    const auto cause = [this](std::string_view id, std::size_t index, const Request& request) {
        return status_error(reply(id, index, request)).code();
    };
    EXPECT_EQ(cause("A5", 0, any_write), NoTag);
    EXPECT_EQ(cause("A9", 3, any_write), Uncertain);
    EXPECT_EQ(cause("A9", 4, any_read), NoTag);
    EXPECT_EQ(reply("A9", 4, any_read).tag.value().epc.hex(), "E20010710000529B0940B402");
    EXPECT_EQ(cause("A14", 0, any_read), NoTag);
    EXPECT_EQ(cause("A15", 0, {Code::Restart}), NotSupported);
    EXPECT_EQ(cause("M7", 0, any_read), NoTag);
    EXPECT_EQ(cause("M7", 1, any_read), WrongPassword);
    EXPECT_EQ(cause("M7", 2, any_read), MemoryOverrun);
    EXPECT_EQ(cause("M11", 0, any_write), MemoryOverrun);
    EXPECT_EQ(cause("M11", 1, request::lock(0, {})), NoTag);
    EXPECT_EQ(cause("M11", 2, request::lock(0, {})), MemoryLocked);
    EXPECT_EQ(cause("M11", 3, request::kill(1)), NoTag);
    EXPECT_THAT(status_error(reply("M11", 4, request::kill(0x1234))).what(),
                HasSubstr("kill password is zero; write one (request 65, answer M100 error D0)"));
    EXPECT_FALSE(answers(frame("A14", 0), any_write));
    EXPECT_FALSE(answers(frame("A6", 1), any_read));
    EXPECT_FALSE(answers(frame("A6", 0), request::rounds(1)));
}

TEST(M100Decoder, KeepsTheGoodFrameBehindDamage) {
    const std::string good = "BB 01 28 00 01 00 2A 7E";
    for (const std::string damage : {"00 BB", "BB 01 28 00 01 00 2B 7E", "BB 01 28 00 01 00 2A DD", "BB 01 28 00 01",
                                     "BB 00 28 00 00 28 7E", "BB 01 28 01 00"}) {
        Decoder decoder;
        EXPECT_THAT(frames_in(decoder, parse_hex(damage + good)), ElementsAre("2800")) << damage;
        EXPECT_TRUE(decoder.take_damage());
    }
    Decoder decoder;
    EXPECT_THAT(frames_in(decoder, parse_hex("BB 02 22 00 F0" + good)), ElementsAre());
    EXPECT_TRUE(decoder.give_up());
    EXPECT_EQ(decoder.next().value().code, Code::Stop);
}

TEST(M100Notification, WithAWrongTagCrcIsNoRead) {
    EXPECT_TRUE(parse_notification(parse_hex("C9 0800 1111 CCAE")));
    EXPECT_FALSE(parse_notification(parse_hex("C9 0800 1110 CCAE")));
}

TEST(M100Select, FitsItsQueryAndIsCutTo255Bits) {
    const Request select =
        request::set_select(Mask::epc_prefix(Epc(Bytes(40, 0x11))), {.session = 2, .target_b = true});
    EXPECT_EQ(to_hex(select.parameters), "5100000020FF00" + std::string(64, '1'));
}

}  // namespace
}  // namespace rfidd::m100
