#include "tests/tools/rfidsim/m100/fixture.h"

namespace rfidsim::m100 {
namespace {

constexpr std::string_view select_b = "0C 01 00000020 10 00 BBBB";
constexpr std::string_view read_word = "39 00000000 03 0000 0001";
constexpr std::string_view write_word = "49 00000000 03 0001 0001 1234";
const std::string from_a = "39 040800AAAA0000";
const std::string from_b = "39 040800BBBB0000";

/// Tag AAAA answers whenever it can.
struct M100SimAccess : M100Sim {
    M100SimAccess() { field.conditions.pick = gen2::Pick::First; }

    gen2::TagPtr a = add("AAAA access=11111111 kill=22222222 tid=E2000000000000000000000A");
    gen2::TagPtr b = add("BBBB tid=E2000000000000000000000B");
};

TEST_F(M100SimAccess, WithoutASelectAnyTagIsHit) {
    EXPECT_EQ(ask(read_word), from_a);
    field.conditions.pick = gen2::Pick::Last;
    EXPECT_EQ(ask(read_word), from_b);
    field.conditions.pick = gen2::Pick::Random;
    for (int count = 0; count < 20; ++count) {
        ask(write_word);
    }
    EXPECT_GT(a->counters().words_written, 0);
    EXPECT_EQ(a->counters().words_written + b->counters().words_written, 20);
    EXPECT_LT(a->counters().words_written, 20);
    EXPECT_EQ(status("contested"), "20");
}

TEST_F(M100SimAccess, OnlyASelectThatFitsTheQueryChoosesTheTag) {
    ask(select_b);
    EXPECT_EQ(ask(write_word), "49 040800BBBB00");
    EXPECT_EQ(status("contested"), "0");
    ask("12 01");
    EXPECT_EQ(ask(read_word), from_a);
    ask("0C 21 00000020 10 00 BBBB");
    EXPECT_EQ(ask(read_word), from_a) << "the target is S1";
    ask("0C 11 00000020 10 00 AAAA");
    EXPECT_EQ(ask(read_word), from_b) << "action 4 picks the others";
    ask("0C 01 00000020 10 00 CCCC");
    EXPECT_EQ(ask(read_word), "FF 09");
    field.conditions.miss_select = 100;
    EXPECT_EQ(ask(read_word), from_a);
}

TEST_F(M100SimAccess, ASelectMayNeedItsModeAndSomeTime) {
    set("select-sets-mode", "0");
    set("select-ms", "15");
    ask(select_b);
    EXPECT_EQ(ask(read_word), from_a);
    EXPECT_EQ(ask("12 02", 29ms), "12 00");
    EXPECT_EQ(ask(read_word), "FF 09");
    EXPECT_EQ(ask(read_word), from_b);
}

TEST_F(M100SimAccess, SlSelectsUnlessSelIsIgnored) {
    ask("0E 1C20");
    ask("0C 81 00000020 10 00 BBBB");
    EXPECT_EQ(ask(read_word), from_b);
    set("sel", "ignored");
    EXPECT_EQ(ask(read_word), from_a);
}

TEST_F(M100SimAccess, ALongMaskFirstSetsEveryTagToA) {
    ask("0E 1220");
    ask("22");
    ask("0C 49 00000020 10 00 BBBB");  // action 2 leaves the tag that matches as it is
    EXPECT_EQ(ask(read_word), "FF 09");
    set("short-mask", "resets");
    EXPECT_EQ(ask(read_word), from_b);
    set("short-mask", "plain");
    ask("0C 4A 00000000 60 00 E2000000000000000000000B");
    EXPECT_EQ(ask(read_word), from_b);
}

TEST_F(M100SimAccess, TheWatchdogEmptiesTheSelect) {
    ask(select_b);
    set("watchdog", "after:39");
    EXPECT_EQ(ask(read_word), from_b + ", FF 05");
    EXPECT_EQ(ask(write_word), "49 040800AAAA00");

    set("watchdog", "49");
    set("hang-ms", "20000");
    EXPECT_EQ(ask(write_word), "");
    EXPECT_EQ(ask("08", 20s), "FF 05");
    EXPECT_EQ(a->counters().words_written + b->counters().words_written, 1);
    EXPECT_EQ(status("watchdog-resets"), "2");
    EXPECT_THROW(set("watchdog", "after:99"), BadInput);
}

TEST_F(M100SimAccess, APowerCutEmptiesItWithNoSign) {
    ask(select_b);
    reader->reboot();
    EXPECT_EQ(ask("08"), "");
    EXPECT_EQ(ask(read_word), from_a);
}

TEST_F(M100SimAccess, AFailureNamesTheTagThatWasReached) {
    EXPECT_EQ(ask("82 00000000 008020"), "FF 13040800AAAA");
    EXPECT_EQ(ask("82 11111111 000802"), "82 040800AAAA00");
    EXPECT_EQ(ask(write_word), "FF B4040800AAAA");
    EXPECT_EQ(ask("65 00000001"), "FF 12040800AAAA");
    set("wrong-kill", "16");
    set("password-pause-ms", "800");
    EXPECT_EQ(ask("65 00000001"), "FF 16040800AAAA");
    EXPECT_EQ(ask(read_word), "FF 09040800AAAA");

    a->leave_after(1);
    EXPECT_EQ(ask("49 11111111 03 0001 0002 12345678"), "FF 10040800AAAA");
    EXPECT_EQ(a->counters().words_written, 1);
}

TEST_F(M100SimAccess, CountsAreLimited) {
    EXPECT_EQ(ask("39 00000000 01 0000 0000"), "FF 0E");
    EXPECT_EQ(ask("39 00000000 01 0000 0021"), "FF 0E");
    EXPECT_EQ(ask("49 00000000 03 0000 0002 1234"), "FF 0E");
    EXPECT_EQ(ask("49 00000000 03 0000 0021" + to_hex(Bytes(66))), "FF 0E");
    EXPECT_EQ(ask("49 00000000 03 0000 0020" + to_hex(Bytes(64)), 380ms), "");
    EXPECT_EQ(heard(20ms), "49 040800AAAA00");
    set("long-reads", "work");
    EXPECT_EQ(ask("39 00000000 01 0000 0021").size(), 3 + 2 * (5 + 66));
}

TEST_F(M100SimAccess, RepliesDiffer) {
    EXPECT_EQ(ask("49 00000000 01 0001 0003 1000CCCCDDDD"), "49 040800AAAA00");
    set("write-names", "new");
    EXPECT_EQ(ask("49 00000000 01 0001 0002 0800AAAA"), "49 040800AAAA00");
    set("permalock-reply", "D3");
    EXPECT_EQ(ask("D3 11111111 01 03 0000 01 4000"), "D3 040800AAAA00");
    set("hits", "all");
    ask(write_word);
    EXPECT_EQ(b->counters().words_written, 1);
}

TEST_F(M100SimAccess, FaultsCanFindTheAnswers) {
    for (const std::string_view hex : {read_word, write_word, {"82 11111111 000802"}, {"65 22222222"}}) {
        reader->receive(request(hex));
        run(1s);
    }
    std::vector<Answer> answers;
    std::ranges::transform(port.frames, std::back_inserter(answers), &test::FakePort::Frame::answer);
    EXPECT_EQ(answers, (std::vector{Answer::Other, Answer::Write, Answer::Lock, Answer::Kill}));
}

}  // namespace
}  // namespace rfidsim::m100
