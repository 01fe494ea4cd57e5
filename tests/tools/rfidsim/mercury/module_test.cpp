#include "tests/tools/rfidsim/mercury/fixture.h"

namespace rfidsim::mercury {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;
using testing::StartsWith;

TEST(MercuryLine, ACutFrameSwallowsTheNextUntilFillerEndsIt) {
    Host host;
    host.exchange("FF FA 22");
    EXPECT_EQ(host.ask("03"), "silence");
    EXPECT_THAT(host.exchange(Bytes(255, 0xFF)), IsEmpty());
    EXPECT_EQ(host.board.counters.bad_frames, 1);
    EXPECT_THAT(host.ask("03"), StartsWith("03 0000"));

    host.set("cut-frame=dropped bad-crc=answered");
    host.exchange("FF FA 22");
    EXPECT_THAT(host.exchange("FF 00 03 1D 0D"), StartsWith("FF 00 03 01 00"));
}

TEST(MercuryLine, ARequestBeforeTheLastReplyIsDroppedOrQueued) {
    Host host;
    host.reader->receive(Host::framed("68"));
    EXPECT_THAT(host.tell("72", 1s), ElementsAre("68 0000 00"));
    host.set("busy-requests=queue");
    host.reader->receive(Host::framed("68"));
    EXPECT_THAT(host.tell("72", 1s), ElementsAre("68 0000 00", "72 0000 23"));
    EXPECT_EQ(host.board.counters.overlaps, 2);
}

TEST(MercuryLine, ANewRateFollowsTheReplyAndLastsOnlyIfSaved) {
    Host host;
    host.reader->receive(Host::framed("06 000E1000"));
    host.run(1s);
    EXPECT_EQ(host.port.frames.at(0).line.baud, 115200);
    EXPECT_EQ(host.board.line.baud, 921600);
    host.reader->board_changed();
    host.reader->reboot();
    EXPECT_EQ(host.board.line.baud, 115200);

    host.run(1s);
    host.prepare("06 00002580,97 01,9D 01 01 01,97 08");
    host.reader->reboot();
    EXPECT_THAT(host.listen(1s), ElementsAre(StartsWith("04 0000")));
    EXPECT_EQ(host.board.line.baud, 9600);
    EXPECT_EQ(host.status("region"), "01");
    EXPECT_EQ(host.board.counters.flash_writes, 1);
}

TEST(MercuryLine, AsleepItIsDeafUntilItHasBeenWoken) {
    Host host("power-mode=4");
    EXPECT_THAT(host.tell("68", 2s), IsEmpty());
    host.exchange("FF FF", 110ms);
    EXPECT_EQ(host.ask("68"), "68 0000 04");
    host.set("dozes=at-once");
    EXPECT_EQ(host.ask("68"), "68 0000 04");
    EXPECT_THAT(host.tell("68", 110ms), IsEmpty());
    host.prepare("98 00");
    EXPECT_EQ(host.status("asleep"), "0");

    EXPECT_EQ(Host("model=nano power-mode=4").ask("68"), "68 0000 04");
}

TEST(MercuryLine, OnItsOwnUsbPortRepliesCanLoseTheirCrc) {
    Host host;
    EXPECT_EQ(host.ask("9A 01 1B 00"), "9A 0105");
    host.set("link=usb");
    EXPECT_EQ(host.exchange(Host::framed("9A 01 1B 00")).size(), 7);
    EXPECT_EQ(host.exchange(Host::framed("9A 01 0C 00")).size(), 5);
    EXPECT_EQ(host.exchange(Host::framed("9A 01 1B 01")).size(), 7);
    host.set("key:1B=00");
    EXPECT_EQ(host.exchange(Host::framed("9A 01 0C 00")).size(), 5);
    EXPECT_EQ(host.exchange(Host::framed("09")).size(), 7);
}

TEST(MercuryModule, AnswersByModelAndSwitch) {
    struct Case {
        std::string_view keys;
        std::string_view request;
        std::string_view reply;
    };
    for (const auto& [keys, request, reply] : std::initializer_list<Case>{
             {"region=none", "22 00 0013 0010", "22 0405"},
             {"region=none no-region=010B", "61 06", "61 010B"},
             {"region=none", "2F 0000 01 22 0000 05 07 22 10 001B 00FA 0000", "2F 0405"},
             {"temperature=86", "28 0010 00 01 00000000 01", "28 0504"},
             {"firmware=old", "22 88 00 0013 0010", "22 0105"},
             {"firmware=old prefix-refusal=0100", "22 88 00 0013 0010", "22 0100"},
             {"firmware=old", "29 0FFF 00", "29 0105"},
             {"", "29 2FFF 00", "29 0105"},
             {"", "29 01FF 00", "29 0600"},
             {"empty-fetch=0000", "29 01FF 00", "29 0000 01FF0000"},
             {"failed-read=bare", "22 00 0013 0010", "22 0400"},
             {"no-list=refused", "22 00 0013 0010", "22 0507"},
             {"model=micro power-rows=older", "61 04 01", "61 0000 040100000000000002000000000000"},
             {"power-rows=older-strict", "61 04 01", "61 0100"},
             {"model=micro", "62 01", "62 0000 0108FC0BB8FE0C"},
             {"model=micro", "91 02 0303", "91 0105"},
             {"model=micro", "96 03", "96 0105"},
             {"", "91 82 01", "91 0105"},
             {"model=m7e", "91 02 0101", "91 0105"},
             {"model=m7e m7e-pairs=taken", "91 02 0101", "91 0000"},
             {"model=m7e", "6B 05 02", "6B 0105 05"},
             {"model=m7e", "9B 05 18 012E", "9B 0105"},
             {"model=m7e-tera", "9B 05 18 012E", "9B 0000"},
             {"model=m7e", "28 0010 00 01 00000000 01", "28 0105"},
             {"model=nano", "97 01", "97 010B"},
             {"model=silion", "2F 0000 02", "2F 0101"},
             {"detects=0", "61 05", "61 0000 050100020003000400"},
             {"detects=0 key:04=01", "22 00 0013 0010", "22 0503"},
             {"", "92 0064", "92 0106"},
             {"", "95 000DF638", "95 0104"},
             {"", "9B 05 12 01", "9B 0100"},
             {"", "96 01 01", "96 0105"},
             {"level-on-input=0000", "96 01 01", "96 0000"},
             {"idle-stop=0000", "2F 0000 02", "2F 0000 02"},
             {"second-start=0101", "04", "04 0101"},
         }) {
        Host host(keys);
        host.prepare("93 0005");
        const Bytes config = host.reader->status().config;
        EXPECT_EQ(host.ask(request), reply) << keys << ": " << request;
        EXPECT_TRUE(reply.contains(" 0000") || host.reader->status().config == config) << request;
    }
    EXPECT_EQ(Host().ask("22 00 0013 0010"), "22 0401");
}

TEST(MercuryModule, RefusesWhatItIsToldToLack) {
    Host host;
    host.board.refused = {"72", "key:0C", "gen2:12", "ports:06", "ports:02"};
    EXPECT_THAT(host.reader->refusable(), testing::IsSupersetOf(host.board.refused));
    EXPECT_EQ(host.ask("72"), "72 0101");
    for (const char* request : {"6A 01 0C", "9B 05 12 00", "61 06", "91 02 0101"}) {
        EXPECT_THAT(host.ask(request), testing::HasSubstr(" 0105")) << request;
    }
}

TEST(MercuryModule, AnswersEveryOpcodeWithAnyData) {
    Host host("model=m7e m7e-protocol=gen2");
    for (const std::string& opcode : host.reader->refusable()) {
        for (const char* data : {"", "00", "01", "FF", "0000", "0101", "0500", "000000", "01010101", "0400FFFFFF"}) {
            if (opcode.size() == 2 && opcode != "09") {
                EXPECT_NE(host.ask(opcode + data), "silence") << opcode << data;
            }
        }
    }
}

TEST(MercuryModule, BadKeysNameTheirCause) {
    Host host("model=nano region=none");
    for (const char* keys : {"region=01", "model=m5e", "streaming=1", "gen2:00=04", "key:0E=03", "no-region=0000"}) {
        EXPECT_THROW(host.set(keys), BadInput) << keys;
    }
    EXPECT_THROW(host.reader->input(5, true), BadInput);
    host.board.line.baud = 1200;
    EXPECT_THROW(host.reader->board_changed(), BadInput);
}

TEST(MercuryModule, TooMuchPowerRestartsItWithItsSavedSettings) {
    Host host("brown-out-dbm=22 brown-out=vanishes");
    host.add("1111");
    host.prepare("93 0005,92 0898");
    EXPECT_THAT(host.ask("22 00 0013 0010"), StartsWith("22 0000"));
    EXPECT_THAT(host.tell("24 0010 00 00000000 03 1234", 1s), ElementsAre(StartsWith("04 0000")));
    EXPECT_THAT(host.field.take_changes(), IsEmpty());
    EXPECT_EQ(host.port.vanished, 1);
    EXPECT_EQ(host.status("protocol"), "none");
    EXPECT_EQ(host.reader->status().power_dbm, 23);
}

TEST(MercuryModule, PinsAreTimedAndCounted) {
    Host host;
    host.reader->input(1, true);
    host.prepare("96 01 02 01 00,96 02 01,96 02 01,96 02 00,96 02 01");
    host.run(49ms);
    EXPECT_EQ(host.ask("66 01"), "66 0000 01010001020101030000040000");
    EXPECT_EQ(host.status("outputs"), "0100");
    host.reader->reboot();
    EXPECT_EQ(host.status("gpio2"), "input");
    EXPECT_EQ(host.status("gpio2-rises"), "2");
    EXPECT_EQ(host.status("pulse-us"), "50000");
}

TEST(MercuryLoader, StaysUntilAnImageIsWhole) {
    Host host("loader-baud=9600 start-baud=saved");
    host.prepare("09");
    EXPECT_THAT(host.tell("0C", 200ms), IsEmpty());
    EXPECT_EQ(host.board.line.baud, 9600);
    EXPECT_EQ(host.ask("72"), "72 0101");
    EXPECT_EQ(host.ask("0D 02254410 00000000 02 1234"), "0D 0304");
    EXPECT_EQ(host.ask("07 00000000 02"), "07 0300");
    host.prepare("07 08959121 02");
    host.reader->reboot();
    EXPECT_THAT(host.listen(1s), IsEmpty());
    EXPECT_EQ(host.ask("04"), "04 0200");

    host.prepare("0D 02254410 00000000 02 1234,0D 02254410 00000002 02 5678,06 00002580");
    EXPECT_EQ(host.ask("0D 02254410 00000002 02 5678"), "0D 0304");
    host.set("reject-firmware=1");
    EXPECT_EQ(host.ask("08"), "08 0200");
    host.set("reject-firmware=0");
    EXPECT_THAT(host.ask("04"), testing::EndsWith("0123012100000010"));
    EXPECT_EQ(host.board.line.baud, 115200);
    EXPECT_EQ(host.reader->get("image"), "12345678");
}

TEST(MercuryLoader, AnM7eTakesItsRadiosImageInTheApplication) {
    Host host("model=m7e m7e-protocol=gen2 radio-image=0 program=loader");
    EXPECT_EQ(host.ask("04"), "04 0307");
    EXPECT_EQ(host.ask("22 00 0013 0010"), "22 0307");
    host.prepare("0D 00000000 00000000 04 1234");
    EXPECT_THAT(host.ask("22 00 0013 0010"), StartsWith("22 0400"));
}

}  // namespace
}  // namespace rfidsim::mercury
