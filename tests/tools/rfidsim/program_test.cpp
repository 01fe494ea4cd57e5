// The real program, with an Indy on its line. Silence is shown by what comes next, never by waiting.

#include "tests/tools/rfidsim/support/program.h"

#include <csignal>
#include <filesystem>
#include <ranges>

#include <fmt/format.h>
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "tools/rfidsim/base/text.h"

namespace rfidsim::test {
namespace {

using testing::HasSubstr;
using testing::StartsWith;

const std::string get_version = "00 00 00 00 00 00 00 00";
const std::string version = "00 00 00 00 F0 00 06 02";
const std::string get_power = "00 00 06 07 00 00 00 00";
const std::string power = "00 00 06 07 2C 01 00 00";
const std::string write_a_user_word =
    "01 00 02 0A 03 00 00 00  01 00 04 0A 01 00 00 00  01 00 09 0A EF BE 00 00  01 00 00 F0 11 00 00 00";

void expect_to_be_served(const Host& host) {
    host.send(get_power);
    EXPECT_EQ(host.receive(8), power);
}

TEST(Pty, IsDeafAtTheWrongSpeedOrParity) {
    Program sim({"indy", "--parity", "even"});
    int sent = 0;
    for (const auto& [speed, parity] :
         {std::pair{B57600, Host::Parity::Even}, {B115200, Host::Parity::None}, {B115200, Host::Parity::Odd}}) {
        const Host host(sim.port(), speed, parity);
        host.send(get_version);
        sim.ask("wait bytes-unheard=" + std::to_string(sent += 8));
    }
    expect_to_be_served(Host(sim.port(), B115200, Host::Parity::Even));
    EXPECT_EQ(sim.status("frames"), "1");
    EXPECT_EQ(sim.status("connections"), "4");
}

TEST(Pty, EchoesAtAnySpeedAndBeforeTheAnswer) {
    Program sim({"indy", "--set", "echo=1"});
    {
        const Host slow(sim.port(), B9600);
        slow.send(get_version);
        EXPECT_EQ(slow.receive(8), get_version);
    }
    const Host host(sim.port());
    host.send(get_power);
    EXPECT_EQ(host.receive(16), get_power + " " + power);
    EXPECT_EQ(sim.status("bytes-out"), "8");
}

TEST(Pty, WhatItSendsAtAnotherSpeedArrivesAsGarbage) {
    Program sim({"indy"});
    const Host host(sim.port(), B9600);
    sim.ask("fault stale " + get_version);
    EXPECT_NE(host.receive(8), version);
}

TEST(Pty, TheSpeedCanBeChangedWhileItRuns) {
    Program sim({"indy"});
    EXPECT_EQ(sim.ask("set baud 1500000"), "ok");
    expect_to_be_served(Host(sim.port(), B1500000));
}

TEST(Pty, KeepsHalfAFrameWhileThePortIsClosed) {
    Program sim({"indy"});
    Host(sim.port()).send("00 00 06");
    sim.ask("wait fifo=3");
    const Host host(sim.port());
    host.send("07 00 00 00 00");
    EXPECT_EQ(host.receive(8), power);
}

TEST(Pty, WhatIsSentWhileThePortIsClosedIsLost) {
    Program sim({"indy"});
    sim.ask("fault stale " + get_version);
    sim.ask("wait bytes-out=8");
    expect_to_be_served(Host(sim.port()));
}

TEST(Pty, AStreamThatNobodyReadsWaitsAndLosesNothing) {
    Program sim({"indy", "--no-pace", "--tags", "50"});
    const Host host(sim.port());
    sim.ask("set streaming 1");
    sim.ask("wait bytes-out>=4096");
    host.receive(16);
    for (int packet = 0; packet < 3000; ++packet) {
        ASSERT_THAT(host.receive(36), StartsWith("01 02 05 00 07 00 00 00"));
    }
    host.send("40 03 00 00 00 00 00 00");
    host.skip_past("40 03 BF FC BF FC BF FC");
    expect_to_be_served(host);
}

TEST(Pty, TheLinkReplacesAnOldOneAndGoesWithTheProgram) {
    const Scratch scratch;
    const std::string link = scratch.path("reader");
    for (const int signal : {SIGTERM, SIGINT}) {
        std::filesystem::create_symlink("gone", link);
        Program sim({"indy", "--link", link});
        const std::string port = sim.port();
        EXPECT_EQ(std::filesystem::read_symlink(link), port);
        sim.signal(signal);
        EXPECT_EQ(sim.exit_status(), 0);
        ASSERT_FALSE(std::filesystem::is_symlink(link));
    }
}

TEST(Console, SetsTheConditionsOfTheAirAndRefusesBadOnes) {
    Program sim({"indy", "--set", "miss=20"});
    EXPECT_EQ(sim.ask("get miss"), "ok value=20");
    for (const auto& [key, good, bad] : std::to_array<std::array<std::string, 3>>({{"miss", "100", "101"},
                                                                                   {"miss-select", "5", "101"},
                                                                                   {"s0-persistence-ms", "200", "-1"},
                                                                                   {"capture-db", "6", "x"},
                                                                                   {"pick", "last", "best"}})) {
        const std::string set = "set " + key + " ";
        EXPECT_EQ(sim.ask(set + good), "ok");
        EXPECT_THAT(sim.ask(set + bad), StartsWith("error " + key));
        EXPECT_EQ(sim.ask("get " + key), "ok value=" + good);
    }
    EXPECT_EQ(sim.ask("generate 2"), "ok");
    EXPECT_EQ(sim.ask("list"), "ok names=tag1,tag2");
    EXPECT_EQ(sim.ask("move tag1 antennas=2 rssi=-60 miss=5"), "ok");
}

TEST(Console, EverySwitchStartsAtItsFirstValueAndTakesTheOthers) {
    for (const char* family : {"indy", "nur", "iur", "ex10", "m100", "mercury"}) {
        Program sim({family});
        sim.port();
        const std::string answer = sim.ask("switches");
        const std::vector<std::string_view> words = words_of(answer);
        ASSERT_GT(words.size(), 1) << family;
        for (const std::string_view word : std::span(words).subspan(1)) {
            const std::string_view key = split(word, '=').front();
            const std::vector<std::string_view> values = split(word.substr(key.size() + 1), '|');
            EXPECT_GT(values.size(), 1) << word;
            EXPECT_EQ(sim.ask(fmt::format("get {}", key)), fmt::format("ok value={}", values.front())) << word;
            for (const std::string_view value : values | std::views::reverse) {
                EXPECT_EQ(sim.ask(fmt::format("set {} {}", key, value)), "ok") << word;
                EXPECT_EQ(sim.ask(fmt::format("get {}", key)), fmt::format("ok value={}", value)) << word;
            }
        }
    }
}

TEST(Console, RefusesOnlyWhatIsRefusable) {
    Program sim({"indy", "--set", "refuse=0706,F000:19"});
    const Host host(sim.port());
    EXPECT_THAT(sim.ask("refusable"), StartsWith("ok names=0000,0005,"));
    EXPECT_THAT(sim.ask("set refuse 0000,0999"), StartsWith("error this reader cannot refuse '0999'"));
    EXPECT_EQ(sim.ask("get refuse"), "ok value=0706,F000:19");
    host.send(get_power);
    EXPECT_EQ(host.receive(8), "FF FF FF FF FF FF FF FF");
    EXPECT_EQ(sim.ask("set refuse none"), "ok");
    expect_to_be_served(host);
}

TEST(Console, ChangesNamesTheTagsWrittenSinceItWasLastAsked) {
    Program sim({"indy", "--tag", "1111 name=near", "--tag", "2222 antennas=none"});
    const Host host(sim.port());
    host.send(write_a_user_word + get_version);
    host.skip_past(version);
    EXPECT_EQ(sim.ask("changes"), "ok tags=near");
    EXPECT_EQ(sim.ask("changes"), "ok tags=none");
}

TEST(Tcp, ServesOneClientAtATime) {
    Program sim({"indy", "--tcp", "0"});
    ASSERT_THAT(sim.port(), StartsWith("tcp://127.0.0.1:"));
    {
        const Host first(sim.port());
        expect_to_be_served(first);
        EXPECT_EQ(Host(sim.port()).receive(1), "");
        expect_to_be_served(first);
    }
    expect_to_be_served(Host(sim.port()));
    EXPECT_EQ(sim.status("connections"), "2");
}

TEST(Tcp, AClientsLastRequestIsCarriedOutAfterItHasLeft) {
    Program sim({"indy", "--tcp", "0", "--baud", "1200"});
    Host(sim.port()).send("01 00 06 07 9B 00 00 00");
    EXPECT_EQ(sim.ask("wait power-dbm=15.5"), "ok");
}

TEST(Tcp, AResetOrARebootEndsTheConnection) {
    Program sim({"indy", "--tcp", "0"});
    for (const char* fault : {"fault tcp-reset", "fault reboot"}) {
        const Host host(sim.port());
        expect_to_be_served(host);
        EXPECT_EQ(sim.ask(fault), "ok");
        EXPECT_EQ(host.receive(1), "");
    }
    expect_to_be_served(Host(sim.port()));
}

TEST(Tcp, AHalfOpenConnectionStaysDeadAndMakesWayForANewOne) {
    Program sim({"indy", "--tcp", "0"});
    const Host host(sim.port());
    expect_to_be_served(host);
    sim.ask("fault tcp-half-open on");
    host.send(get_version);
    sim.ask("fault tcp-half-open off");
    expect_to_be_served(Host(sim.port()));
    EXPECT_EQ(host.receive(1), "");
}

TEST(Tcp, APortThatIsTakenIsNamed) {
    Program first({"indy", "--tcp", "0"});
    Program second({"indy", "--tcp", first.port().substr(first.port().rfind(':') + 1)});
    EXPECT_THAT(second.line(), HasSubstr("cannot listen on " + first.port()));
    EXPECT_EQ(second.exit_status(), 1);
}

TEST(Commands, AddMoveShowAndRemoveTags) {
    Program sim({"indy", "--tag", "1111 name=a", "--tag", "2222 name=b"});
    EXPECT_EQ(sim.ask("add 3333 name=c user=ABCD locks=epc:lock"), "ok name=c");
    EXPECT_EQ(sim.ask("move 3333 antennas=1,2 rssi=-61.5"), "ok");
    EXPECT_EQ(sim.ask("show c"),
              "ok epc=3333 pc=0C00 tid=E28011052000700000000003 user=ABCD access=00000000 kill=00000000 killed=0 "
              "locks=kill:unlock,access:unlock,epc:lock,tid:permalock,user:unlock words-written=0 lock-commands=0 "
              "kill-commands=0 antennas=1,2 rssi=-61.5");
    EXPECT_EQ(sim.ask("remove a"), "ok");
    EXPECT_EQ(sim.ask("list"), "ok names=b,c");
    EXPECT_EQ(sim.ask("clear"), "ok");
    EXPECT_EQ(sim.ask("list"), "ok names=");
}

TEST(Commands, SendAPalletThroughTheDoorAndWaitForIt) {
    Program sim({"indy"});
    EXPECT_EQ(sim.ask("door outside=2 inside=1"), "ok");
    EXPECT_EQ(sim.ask("shelf"), "ok epcs=3074257BF7194EC000002711");
    EXPECT_EQ(sim.ask("pass in tags=2 ms=20"), "ok epcs=3074257BF7194E8000002711,3074257BF7194E8000002712");
    EXPECT_EQ(sim.ask("wait moving=0"), "ok");
    EXPECT_EQ(sim.ask("list"), "ok names=tag1");
}

TEST(Commands, APulseOnAnInputEndsByItselfUnlessTheInputIsSetAgain) {
    Program sim({"nur"});
    sim.tell("input 1 1 ms=10\ninput 1 1\ninput 2 1 ms=20\nget inputs\nwait inputs=1000\n");
    for (const auto* const answer : {"ok", "ok", "ok", "ok value=1100", "ok"}) {
        EXPECT_EQ(sim.line(), answer);
    }
    EXPECT_THAT(sim.ask("input 1 1 ms=0"), StartsWith("error ms"));
}

TEST(Commands, QueueBehindAWait) {
    Program sim({"indy"});
    sim.tell("wait register-writes>=1\nget reg:0706\n");
    const Host host(sim.port());
    host.send("01 00 06 07 64 00 00 00");
    EXPECT_EQ(sim.line(), "ok");
    EXPECT_EQ(sim.line(), "ok value=00000064");
}

TEST(Commands, TheConfigHashFollowsWhatAHostCanChange) {
    Program sim({"indy"});
    const std::string before = sim.status("config");
    const Host host(sim.port());
    expect_to_be_served(host);
    EXPECT_EQ(sim.status("config"), before);
    sim.ask("fault stale 01 00 06 07 64 00 00 00");
    EXPECT_NE(sim.status("config"), before);
}

TEST(Commands, AValueStaysOneWord) {
    Program sim({"indy", "--serial", "a b\n"});
    EXPECT_EQ(sim.ask("get serial"), "ok value=a\\x20b\\x0A");
}

TEST(Commands, AMistakeGetsOneLineThatNamesIt) {
    Program sim({"indy"});
    for (const auto& [command, cause] : std::map<std::string, std::string>{
             {"jump", "unknown command 'jump'"},
             {"show", "usage: show NAME"},
             {"show x", "no tag has the name or EPC 'x'"},
             {"get \x1B", "unknown key '\\x1B'"},
             {"set baud 0", "baud must be a whole number"},
             {"wait colour=red", "unknown status key 'colour'"},
             {"wait rf>=1", "numbers only"},
             {"input 1 1", "no inputs"},
             {"fault melt", "unknown fault 'melt'"},
             {"fault lose on=read", "write, lock or kill"},
             {"fault silence", "needs on or off"},
             {"fault tcp-reset", "needs --tcp"},
             {std::string(2 << 20, 'x'), "too long"},
         }) {
        EXPECT_THAT(sim.ask(command), testing::AllOf(StartsWith("error "), HasSubstr(cause)));
    }
    EXPECT_EQ(sim.ask("\xEF\xBB\xBFquit\r"), "ok");
    EXPECT_EQ(sim.exit_status(), 0);
}

TEST(Commands, TheEndOfInputEndsALineButNotTheProgram) {
    Program sim({"indy"});
    sim.tell("get baud");
    sim.close_input();
    EXPECT_EQ(sim.line(), "ok value=115200");
    expect_to_be_served(Host(sim.port()));
}

TEST(Faults, HarmTheAnswerOnceAndAsTold) {
    Program sim({"indy"});
    const Host host(sim.port());
    for (const auto& [fault, harmed] : std::map<std::string, std::string>{
             {"drop after=4 count=2", "00 00 00 00 06 02"},
             {"flip out after=7", "00 00 00 00 F0 00 06 03"},
             {"double after=4", "00 00 00 00 F0 F0 00 06 02"},
             {"insert count=2", "55 55 " + version},
             {"cut after=5", "00 00 00 00 F0"},
             {"lose", ""},
             {"repeat", "00 00 00 00 F0 00 06 02 00 00 00 00 F0 00 06 02"},
             {"late 20", version},
             {"flip in after=2", "FF FF FF FF FF FF FF FF"},
         }) {
        SCOPED_TRACE(fault);
        ASSERT_EQ(sim.ask("fault " + fault), "ok");
        host.send(get_version);
        EXPECT_EQ(host.receive((harmed.size() + 1) / 3), harmed);
        expect_to_be_served(host);
    }
}

TEST(Faults, ALateAnswerHoldsUpThoseBehindIt) {
    Program sim({"indy", "--no-pace", "--latency-ms", "16"});
    const Host host(sim.port());
    sim.ask("fault late 3600000 skip=1");
    host.send(get_version + get_power + get_power);
    EXPECT_EQ(host.receive(8), version);
    sim.ask("wait frames=3");
    EXPECT_EQ(sim.status("bytes-out"), "8");
}

TEST(Faults, AWriteWhoseAnswerIsLostIsStillCarriedOut) {
    Program sim({"indy", "--tag", "11112222 user=0000"});
    const Host host(sim.port());
    sim.ask("fault lose on=write");
    host.send(write_a_user_word);
    host.receive(16 + 28);
    EXPECT_THAT(host.receive(16), StartsWith("01 00 01 00"));
    EXPECT_THAT(sim.ask("show 11112222"), HasSubstr("user=BEEF"));
}

TEST(Faults, ARebootTakesThePlaceOfTheAnswerToAWrite) {
    Program sim({"indy", "--tag", "11112222 user=0000", "--set", "reg:0706=00000064"});
    const Host host(sim.port());
    sim.ask("fault reboot on=write");
    host.send(write_a_user_word);
    host.receive(16 + 28);
    sim.ask("wait reboots=1");
    expect_to_be_served(host);
    EXPECT_THAT(sim.ask("show 11112222"), HasSubstr("user=BEEF"));
}

TEST(Faults, ARebootCanWaitForSomeFrames) {
    Program sim({"indy"});
    const Host host(sim.port());
    sim.ask("fault reboot after=2");
    expect_to_be_served(host);
    EXPECT_EQ(sim.status("reboots"), "0");
    expect_to_be_served(host);
    EXPECT_EQ(sim.status("reboots"), "1");
}

TEST(Faults, SilenceAndBabbleLastUntilCleared) {
    Program sim({"indy"});
    const Host host(sim.port());
    sim.ask("fault silence on");
    host.send(get_version);
    sim.ask("wait bytes-in=8");
    sim.ask("fault lose");
    sim.ask("fault clear");
    expect_to_be_served(host);

    sim.ask("fault babble on");
    EXPECT_EQ(host.receive(200).size(), 3 * 200 - 1);
    sim.ask("fault clear");
    host.send(get_version);
    host.skip_past(version);
    expect_to_be_served(host);
}

TEST(Options, AMistakeEndsTheProgramWithItsCause) {
    const Scratch scratch;
    const std::string file = scratch.write("bad.txt", "> 01\n< zz\n");
    for (const auto& [arguments, cause] : std::map<std::vector<std::string>, std::string>{
             {{}, "FAMILY is required"},
             {{"acme"}, "unknown family 'acme'"},
             {{"indy", "--loud"}, "--loud"},
             {{"indy", "extra"}, "unexpected argument 'extra'"},
             {{"indy", "--baud", "fast"}, "baud must be a whole number"},
             {{"indy", "--parity", "mark"}, "parity must be none, even or odd"},
             {{"indy", "--tcp", "70000"}, "--tcp must be"},
             {{"indy", "--tcp", "0", "--link", scratch.path("x")}, "excludes"},
             {{"indy", "--tags", "-1"}, "--tags must be"},
             {{"indy", "--tag", "123"}, "--tag '123'"},
             {{"indy", "--set", "streaming"}, "KEY=VALUE"},
             {{"indy", "--set", "colour=red"}, "unknown key 'colour'"},
             {{"indy", "--link", file}, "is not a symlink"},
             {{"indy", "--fallback", "indy"}, "only for replay"},
             {{"replay"}, "needs a capture file"},
             {{"replay", scratch.path("none")}, "No such file"},
             {{"replay", scratch.path(".")}, "Is a directory"},
             {{"replay", file}, file + ":2: 'zz' is not hex"},
         }) {
        Program sim(arguments);
        EXPECT_THAT(sim.line(), testing::AllOf(StartsWith("rfidsim: "), HasSubstr(cause)));
        EXPECT_EQ(sim.exit_status(), 2);
    }
}

TEST(ReplayProgram, HearsAnySpeedUnlessItHasAFallback) {
    const Scratch scratch;
    const std::string file = scratch.write("capture.txt", "> " + get_version + "\n< AB CD\n");

    Program alone({"replay", file});
    const Host slow(alone.port(), B9600);
    slow.send("7F " + get_version);
    EXPECT_EQ(slow.receive(2), "AB CD");
    EXPECT_EQ(alone.status("unmatched"), "1");

    Program backed({"replay", file, "--fallback", "indy"});
    const Host host(backed.port());
    host.send(get_version);
    EXPECT_EQ(host.receive(2), "AB CD");
    expect_to_be_served(host);
}

}  // namespace
}  // namespace rfidsim::test
