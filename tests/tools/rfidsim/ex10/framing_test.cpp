#include "tools/rfidsim/ex10/framing.h"

#include "tests/tools/rfidsim/ex10/fixture.h"

namespace rfidsim::ex10 {
namespace {

constexpr std::string_view manual_poll = "01 46 46 02 30 33 30 30 31 38 30 31 30 31 03 0A 0D";
constexpr std::string_view manual_no_tags = "01 46 46 02 30 32 30 30 31 38 30 30 03 0B 0D";

struct Ex10Envelope : ::testing::Test, test::Bench {
    Ex10Envelope() : Bench(family()) {}

    static Bytes wrap(std::uint8_t address, std::string_view payload) { return envelop(address, from_hex(payload)); }
};

using Ex10Bare = BareReader;

TEST_F(Ex10Envelope, ReproducesTheManualsReadOfBlock0) {
    EXPECT_EQ(exchange("01 46 46 02 30 32 30 30 33 45 30 30 03 74 0D"),
              "01 46 46 02 36 36 30 30 33 45 30 30 46 46 30 30 30 30 30 31 30 30 30 30 30 30 30 30 30 30 30 30 "
              "30 30 30 30 30 30 30 30 30 30 30 30 43 30 41 38 30 45 34 38 46 46 46 46 46 46 30 30 30 42 42 38 "
              "30 30 30 30 30 30 30 30 30 30 30 30 30 30 30 30 30 30 30 30 30 30 30 30 30 30 30 30 30 30 30 30 "
              "30 30 30 30 30 30 30 30 30 30 30 30 30 30 30 30 34 42 30 30 30 38 30 31 30 30 30 30 30 30 30 30 "
              "30 30 30 30 30 30 30 30 30 30 30 30 30 30 30 30 30 30 30 30 30 30 30 30 30 30 30 30 30 30 30 30 "
              "30 30 30 30 30 30 30 30 30 30 30 30 30 30 30 30 30 30 30 30 30 30 30 30 30 30 30 30 30 30 30 30 "
              "30 30 30 30 30 30 30 30 30 30 30 30 30 30 30 30 30 30 30 30 03 73 0D");
}

TEST_F(Ex10Envelope, ReproducesTheManualsEmptyInventory) {
    EXPECT_EQ(exchange(manual_poll), manual_no_tags);
}

TEST_F(Ex10Bare, ReproducesTheManualsPayloads) {
    EXPECT_EQ(exchange("03 00 18 01 01"), "02 00 18 00");
    EXPECT_EQ(exchange("02 00 3E 00"),
              "66 00 3E 00 FF 00 00 01 00 00 00 00 00 00 00 00 00 00 00 00 C0 A8 0E 48 FF FF FF 00 0B B8 00 00 "
              "00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 4B 00 08 01 00 00 00 00 00 00 "
              "00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 "
              "00 00 00 00 00 00 00 00");
}

TEST(Ex10Check, StepsOverSohEotAndCr) {
    const auto check = [](std::uint8_t byte) { return envelop(0xFF, Bytes{byte}).at(7); };
    EXPECT_EQ(check(0x01), 0x02);
    EXPECT_EQ(check(0x04), 0x05);
    EXPECT_EQ(check(0x49), 0x0E);
    EXPECT_EQ(check(0x03), 0x03);
    EXPECT_EQ(check(0x00), 0x00);
}

TEST_F(Ex10Envelope, TakesARequestInSlowPieces) {
    for (const std::uint8_t byte : from_hex(manual_poll)) {
        reader->receive(Bytes{byte});
        run(1s);
    }
    EXPECT_EQ(to_hex(take(), " "), manual_no_tags);
}

TEST_F(Ex10Envelope, IgnoresARequestWithAnyByteDamaged) {
    for (std::size_t index = 0; index < from_hex(manual_poll).size(); ++index) {
        Bytes request = from_hex(manual_poll);
        request[index] ^= 0x10;
        EXPECT_EQ(exchange(request), Bytes()) << index;
    }
    EXPECT_EQ(board.counters.frames, 0);
    EXPECT_EQ(exchange(manual_poll), manual_no_tags);
}

TEST_F(Ex10Envelope, IgnoresLowerCaseDigits) {
    EXPECT_EQ(exchange("01 46 46 02 30 32 30 30 33 65 30 30 03 54 0D"), "");
    EXPECT_EQ(board.counters.bad_frames, 1);
}

TEST_F(Ex10Envelope, FindsTheRequestBehindABareProbe) {
    EXPECT_EQ(exchange("01 00 34 " + std::string(manual_poll)), manual_no_tags);
    EXPECT_EQ(board.counters.bad_frames, 1);
    EXPECT_EQ(board.counters.frames, 1);
}

TEST_F(Ex10Envelope, RefusesAWrongLength) {
    EXPECT_EQ(exchange(wrap(0xFF, "02 00 34")), wrap(0xFF, "02 00 34 15"));
}

TEST_F(Ex10Envelope, AnswersItsOwnAddressAndTheBroadcast) {
    board.address = 5;
    reader->board_changed();
    EXPECT_EQ(exchange(wrap(0x05, "01 00 08")), wrap(0x05, "02 00 08 00"));
    EXPECT_EQ(exchange(wrap(0xFF, "01 00 08")), wrap(0x05, "02 00 08 00"));
    EXPECT_EQ(exchange(wrap(0x06, "01 00 08")), Bytes());
    reader->set("broadcast", "0");
    EXPECT_EQ(exchange(wrap(0xFF, "01 00 08")), Bytes());
}

TEST_F(Ex10Envelope, DemandsOneOfTheTwoDatabaseLengths) {
    EXPECT_EQ(exchange(wrap(0xFF, "02 00 08")), wrap(0xFF, "02 00 08 15"));
    reader->set("db-length", "2");
    EXPECT_EQ(exchange(wrap(0xFF, "01 00 08")), wrap(0xFF, "02 00 08 15"));
    EXPECT_EQ(exchange(wrap(0xFF, "02 00 08")), wrap(0xFF, "02 00 08 00"));
}

TEST_F(Ex10Bare, DemandsOneOfTheTwoDatabaseLengths) {
    EXPECT_EQ(exchange("02 00 08"), "");
    EXPECT_EQ(exchange("01 00 08"), "02 00 08 00");
    set("db-length", "2");
    EXPECT_EQ(exchange("01 00 08"), "02 00 08 15");
    EXPECT_EQ(exchange("02 00 08"), "02 00 08 00");
}

TEST_F(Ex10Bare, IsStuckAfterAnEnvelopeUntilTheLineRests) {
    EXPECT_EQ(exchange(manual_poll, 10ms), "");
    EXPECT_EQ(ask("08"), "silence");
    EXPECT_EQ(ask("08"), "08 00");
    EXPECT_EQ(board.counters.bad_frames, 1);
}

TEST_F(Ex10Bare, DropsARequestThatComesWhileItWorks) {
    EXPECT_EQ(exchange("03 00 18 01 01  01 00 34"), "02 00 18 00");
    EXPECT_EQ(board.counters.overlaps, 1);
}

TEST_F(Ex10Bare, RefusesUnknownCommandsAndWrongArguments) {
    for (const std::string request :
         {"77", "34 00", "30 00", "18 01", "18 01 02", "39 04", "3E", "3E 06", "06 00 00"}) {
        EXPECT_EQ(ask(request), request.substr(0, 2) + " 15") << request;
    }
    EXPECT_EQ(status("naks"), "9");
}

TEST_F(Ex10Bare, PadsVersionAndProductCodeTo16Characters) {
    set("version", "V1");
    board.serial = "AB";
    const std::string padding = to_hex(Bytes(14, ' '), " ");
    EXPECT_EQ(exchange("01 00 34"), "12 00 34 00 56 31 " + padding);
    EXPECT_EQ(exchange("01 00 E9"), "12 00 E9 00 41 42 " + padding);
    set("product-code-length", "2");
    EXPECT_EQ(exchange("01 00 E9"), "02 00 E9 00 41 42 " + padding);
}

}  // namespace
}  // namespace rfidsim::ex10
