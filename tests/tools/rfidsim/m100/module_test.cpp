#include "tests/tools/rfidsim/m100/fixture.h"
#include "tools/rfidsim/base/random.h"

namespace rfidsim::m100 {
namespace {

TEST_F(M100Sim, IgnoresWhatIsNotAGoodFrame) {
    for (const char* hex : {"BB 00 08 00 00 09 7E", "BB 00 08 00 00 08 DD", "AA 00 08 00 00 08 DD", "BB 00 08 00"}) {
        EXPECT_EQ(exchange(hex), "") << hex;
    }
    EXPECT_EQ(board.counters.bad_frames, 4);
    EXPECT_EQ(exchange("7E BB BB 00 08 00 00 08 7E"), "BB 01 08 00 01 01 0B 7E");
    exchange("BB 00 49 00 20", 10ms);
    EXPECT_EQ(ask("08"), "") << "it is taken for the rest of the write";

    set("bad-frame", "error");
    EXPECT_EQ(exchange("AA 00 08 00 00 08 DD"), "BB 01 FF 00 01 17 18 7E");
    set("bad-frame", "reset");
    set("envelope", "aa-8e");
    EXPECT_EQ(exchange("AA 00 08 00 00 08 DD"), "AA 01 FF 00 01 05 06 8E");
}

TEST_F(M100Sim, TakesOneRequestAtATime) {
    board.paced = false;
    set("reply-ms", "64");
    EXPECT_EQ(ask("08", 60ms), "");
    EXPECT_EQ(ask("B7"), "08 01");
    EXPECT_EQ(board.counters.overlaps, 1);
}

TEST_F(M100Sim, CountsFactoryCodesEvenUnanswered) {
    EXPECT_EQ(ask("E0"), "FF 17");
    EXPECT_EQ(status("factory-codes"), "0");
    EXPECT_EQ(ask("FE 00"), "FF 17");
    set("polling", "2");
    ask("14");
    EXPECT_EQ(status("factory-codes"), "2");
}

TEST_F(M100Sim, RefusesWhatItIsToldTo) {
    for (const std::string& name : reader->refusable()) {
        EXPECT_EQ(ask(name + to_hex(Bytes(60, 0xEE))), "FF 0E") << name;
        board.refused.insert(name);
        EXPECT_EQ(ask(name), "FF 17") << name;
    }
    EXPECT_EQ(board.refused.size(), 36);
}

TEST_F(M100Sim, ABadValueChangesNothing) {
    const Bytes before = reader->status().config;
    for (const char* hex : {"07 05", "07", "AB 14", "A9 02 01", "A9 01 14", "AD 01", "F0 070600B0", "1D 1F", "12 03",
                            "0C A0 00000000 00 00", "11 0001", "03 03", "09 02", "04 01 01 1F", "1A 00 05 01"}) {
        EXPECT_EQ(ask(hex), "FF 0E") << hex;
    }
    EXPECT_THROW(set("region", "05"), BadInput);
    EXPECT_EQ(reader->status().config, before);
    EXPECT_EQ(board.counters.flash_writes, 0);
}

TEST_F(M100Sim, EachHardwareHasItsTextAndPowers) {
    const auto granted = [&](const std::string& power) {
        ask("B6" + power);
        return ask("B7").substr(3);
    };
    EXPECT_EQ(granted("0000"), "05DC");
    set("least-power", "18");
    EXPECT_EQ(granted("0000"), "0708");
    set("hardware", "qm100-30");
    set("spelling", "odd");
    EXPECT_EQ(reader->get("hardware-text"), "QM100 30dBM V1.0");
    EXPECT_EQ(ask("03 01"), "03 0156322E332E3558");
    EXPECT_EQ(ask("F1"), "F1 04060120");
    EXPECT_EQ(granted("FFFF"), "0BB8");
    set("hardware", "m100-20");
    set("power-steps", "coarse");
    EXPECT_EQ(granted("076C"), "073A");
    set("bad-power", "ignored");
    EXPECT_EQ(granted("0A28"), "073A");
    set("bad-power", "error");
    EXPECT_EQ(ask("B6 0A28"), "FF 0E");
}

TEST_F(M100Sim, SettingsAreFlashWrites) {
    for (const char* hex : {"07 01", "07 03", "B6 07D0", "11 0060", "0E 1028", "12 00", "B0 FF"}) {
        ask(hex);
    }
    EXPECT_EQ(board.counters.flash_writes, 4);
    EXPECT_EQ(ask("19"), "19 00");
    EXPECT_EQ(ask("08"), "08 03");
    EXPECT_EQ(ask("0D"), "0D 1020");
    EXPECT_EQ(board.line.baud, 9600);
    EXPECT_FALSE(reader->status().rf);
    ask("09 00");
    EXPECT_EQ(ask("08"), "08 03");
    ask("0A");
    EXPECT_EQ(ask("08"), "08 01");
}

TEST_F(M100Sim, OrMostNeedStoring) {
    set("flash", "known");
    set("bauds", "usual");
    EXPECT_EQ(ask("11 0180"), "FF 0E");
    for (const char* hex : {"07 03", "09 01", "07 02", "11 0060", "F0 030601B0", "19"}) {
        ask(hex);
    }
    EXPECT_EQ(board.counters.flash_writes, 2);
    EXPECT_EQ(ask("08"), "08 03");
    EXPECT_EQ(ask("F1"), "F1 030601B0");
    EXPECT_EQ(board.line.baud, 115200);
}

TEST_F(M100Sim, HopsWithinTheListOfItsRegion) {
    ask("A9 02 03 06");
    std::set<std::string> channels;
    for (int round = 0; round < 20; ++round) {
        ask("22");
        channels.insert(ask("AA"));
    }
    EXPECT_EQ(channels, (std::set<std::string>{"AA 03", "AA 06"}));
    set("region-change", "keeps");
    ask("07 02");
    EXPECT_EQ(status("hop-list"), "020306");
    set("region-change", "resets");
    ask("07 03");
    EXPECT_EQ(status("hop-list"), "00");
    EXPECT_EQ(ask("F2"), "F2 000E" + to_hex(Bytes(15, 0xF2)));
}

TEST_F(M100Sim, WakingLosesRequestsAndTheSelect) {
    ask("B6 07D0");
    ask("0C 01 00000020 10 00 BBBB");
    EXPECT_EQ(ask("17"), "17 00");
    EXPECT_EQ(ask("B7", 10s), "");
    EXPECT_EQ(ask("B7"), "");
    EXPECT_EQ(ask("B7"), "B7 07D0");
    EXPECT_EQ(ask("0B"), "0B 00000000000000");

    set("asleep", "1");
    set("wake-loses", "2");
    set("wake-ms", "1200");
    exchange("55");
    ask("B7");
    ask("B7");
    EXPECT_EQ(ask("08", 1s), "");
    EXPECT_EQ(heard(), "08 01");
}

TEST_F(M100Sim, SleepsAndIdlesByItself) {
    ask("1D 02");
    ask("04 00 01 01", 90s);
    EXPECT_EQ(status("idle"), "1");
    ask("08", 119s);
    EXPECT_EQ(status("asleep"), "0");
    set("kept-awake-by", "radio");
    ask("08", 2s);
    EXPECT_EQ(status("asleep"), "1");
}

TEST_F(M100Sim, PinsAreInputsUntilTold) {
    reader->input(1, true);
    EXPECT_EQ(ask("1A 02 01 00"), "1A 020101");
    EXPECT_EQ(ask("1A 01 03 01"), "1A 010300");
    ask("1A 00 03 01");
    EXPECT_EQ(ask("1A 01 03 01"), "1A 010301");
    EXPECT_EQ(ask("1A 02 03 00"), "1A 020301");
    set("output-reads", "low");
    EXPECT_EQ(ask("1A 02 03 00"), "1A 020300");
    EXPECT_EQ(status("outputs"), "0010");
    ask("1A 01 03 00");
    EXPECT_EQ(status("pulse-us"), "1500000");
    ask("1A 01 03 01");
    EXPECT_EQ(status("gpio3-rises"), "2");

    ask("19");
    EXPECT_EQ(status("outputs") + status("inputs") + status("gpio3"), "00001000input");
    set("pins", "1");
    EXPECT_EQ(ask("1A 00 02 01"), "1A 000200");
    EXPECT_THROW(reader->input(2, true), BadInput);
}

TEST_F(M100Sim, SurvivesRandomRequests) {
    field.generate(3);
    Random random(1);
    for (int count = 0; count < 5000; ++count) {
        Bytes parameters(random() % 12);
        std::ranges::generate(parameters, [&] { return static_cast<std::uint8_t>(random() % 4); });
        exchange(encode({Type::Request, all_requests.at(random() % all_requests.size()), parameters}, Envelope::Bb));
    }
    reader->reboot();
    run(1s);
    EXPECT_EQ(ask("03 02"), "03 024D616769635266");
}

}  // namespace
}  // namespace rfidsim::m100
