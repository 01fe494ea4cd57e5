#include "tests/tools/rfidctl/fixture.h"

namespace rfidd::test {

TEST_F(Rfidctl, DaemonGivesAUriOnlyToGs1Tags) {
    Simulator& simulator = plug("nur");
    simulator("add " + plain_epc);
    simulator("add 3074257BF7194E4000000002 pc=3100");
    const auto uris = [](const Value::Rows& tags) {
        Strings found;
        for (const Values& tag : tags) {
            found.push_back(value_or(tag, "uri", "none").text());
        }
        return found;
    };
    const auto expected = ::testing::UnorderedElementsAre(sgtin_uri, "none", "none");
    EXPECT_THAT(uris(scan()), expected);
    call("Inventory.Start", {no_options});
    EXPECT_THAT(uris(wait_for_tag("TagsArrived", sgtin).rows(1)), Contains(sgtin_uri));
    client.wait_until("all three", [&] { return call("Inventory.GetPresent").rows(1).size() == 3; });
    EXPECT_THAT(uris(call("Inventory.GetPresent").rows(1)), expected);
    call("Inventory.Stop");
    EXPECT_THAT(uris(wait_for_tag("TagsDeparted", sgtin).rows(1)), Contains(sgtin_uri));
}

TEST_F(Rfidctl, ScanPutsTheStrongestFirstAndFilters) {
    Simulator& simulator = plug("nur", "rssi=-65 tid=E2801160200074CF085309AA");
    simulator("add " + plain_epc + " rssi=-40");
    EXPECT_THAT(lines_of(output({"scan"})), ElementsAre(StartsWith("EPC"), StartsWith(plain_epc), StartsWith(sgtin)));
    EXPECT_THAT(output({"scan", "--min-rssi", "-50"}), Not(HasSubstr(sgtin)));
    EXPECT_THAT(output({"scan", "--epc-prefix", "30", "--antennas", "1"}), Not(HasSubstr(plain_epc)));
    EXPECT_THAT(output({"scan", "--mask", "tid:0:E2801160", "--mask", "epc:32:30", "--tid", "--json"}),
                AllOf(HasSubstr(R"("tid":"E2801160200074CF085309AA")"), Not(HasSubstr(plain_epc))));
    const Outcome none = ctl({"scan", "--epc-prefix", "FF", "--json"});
    EXPECT_THAT(none, Exits(3, "NoTag"));
    EXPECT_EQ(none.output, "[]\n");
    EXPECT_THAT(ctl({"scan", "--antennas", "9"}), Exits(2, "antennas takes"));
}

TEST_F(Rfidctl, CsvQuotesText) {
    Simulator& simulator = plug("nur");
    simulator("clear");
    simulator("add 3674257BF7194E70ACC400000000000000000000000000000000");
    EXPECT_THAT(lines_of(output({"scan", "--csv"})),
                ElementsAre("time,epc,uri,antenna,rssi,count,pc,tid,frequency,phase,data",
                            ContainsRegex(R"(Z,"3674[0-9A-F]+","urn:epc:id:sgtin:0614141.812345.a,b",1,-50.0,)")));
}

TEST_F(Rfidctl, InfoNamesOnlyChipsThatItKnows) {
    Simulator& simulator = plug("nur", "tid=E2C068940000500A1B2C3D4E");
    EXPECT_THAT(output({"info", sgtin, "--json"}), HasSubstr(R"("maker":"NXP","mdid":6,"model":"UCODE 8")"));
    simulator("add AAAA tid=E2003412");
    EXPECT_THAT(output({"info", "AAAA"}), AllOf(HasSubstr("Alien"), HasSubstr("Higgs 3"), Not(HasSubstr("GS1"))));
    simulator("add BBBB tid=E2801FFF00000000");
    EXPECT_THAT(output({"info", "BBBB"}), AllOf(HasSubstr("Impinj"), HasSubstr("unknown (FFF)")));
    simulator("add CCCC tid=E000110500000000");
    EXPECT_THAT(output({"info", "CCCC"}), AllOf(HasSubstr("E000110500000000"), Not(HasSubstr("Chip"))));
}

TEST_F(Rfidctl, ReadsAPasswordFileHoweverItWasSaved) {
    using namespace std::string_literals;
    plug("nur", "access=ABCDABCD locks=access:lock");
    const Strings read{"read", sgtin, "reserved", "2", "2"};
    EXPECT_EQ(ctl(read).status, 1);
    for (const std::string& saved :
         {"abcdabcd"s, "\357\273\277ABCDABCD\r\n"s, "\377\376A\0B\0C\0D\0A\0B\0C\0D\0\r\0\n\0"s}) {
        write_file(rig.path("password"), saved);
        EXPECT_EQ(output(read + Strings{"--password-file", rig.path("password")}), "ABCDABCD\n");
    }
    EXPECT_EQ(ctl(read + Strings{"--password-file", "-"}, "ABCDABCD\n").output, "ABCDABCD\n");
    EXPECT_THAT(ctl(read + Strings{"--password-file", "/dev/zero"}), Exits(2, "on one line"));
    const Outcome too_short = ctl(read + Strings{"--password", "ABCDAB"});
    EXPECT_THAT(too_short, Exits(2, "access password"));
    EXPECT_THAT(too_short.errors, Not(HasSubstr("ABCDAB")));
    EXPECT_THAT(ctl(read + Strings{"--ask-password"}), Exits(2, "no terminal"));
}

TEST_F(Rfidctl, OnlyAPermanentLockNeedsConsent) {
    Simulator& simulator = plug("nur");
    output({"lock", sgtin, "user=lock", "epc=lock"});
    const std::string locks = simulator.tag("box", "locks");
    EXPECT_THAT(locks, AllOf(HasSubstr("user:lock"), HasSubstr("epc:lock")));
    EXPECT_THAT(ctl({"lock", sgtin, "user=permalock"}, "y\n"), Exits(2, "no terminal"));
    EXPECT_THAT(ctl({"lock", sgtin, "user=permaunlock"}), Exits(2, "--yes"));
    EXPECT_EQ(simulator.tag("box", "locks"), locks);
    output({"lock", sgtin, "user=permalock", "--yes"});
    EXPECT_THAT(simulator.tag("box", "locks"), HasSubstr("user:permalock"));
}

TEST_F(Rfidctl, WarnsOfALockThatHasNoPasswordBehindIt) {
    plug("nur")("add AAAA access=ABCDABCD");
    EXPECT_THAT(ctl({"lock", sgtin, "epc=lock"}), Exits(0, "rfidctl --session protect " + sgtin));
    EXPECT_THAT(ctl({"lock", sgtin, "epc=lock", "--password", "00000000", "--json"}), Exits(0, R"({"warning":)"));
    EXPECT_EQ(ctl({"lock", sgtin, "epc=unlock"}).errors, "");
    EXPECT_EQ(ctl({"lock", "AAAA", "epc=lock", "--password", "ABCDABCD"}).errors, "");
}

TEST_F(Rfidctl, ProtectKeepsOthersOutUntilItsOwnAdviceUndoesIt) {
    Simulator& simulator = plug("nur");
    const std::string unlocked = simulator.tag("box", "locks");
    EXPECT_THAT(ctl({"protect", "any", "--new-password", "00000000"}), Exits(2, "zero protects nothing"));
    EXPECT_THAT(ctl({"protect", "any"}), Exits(2, "use --new-password-file"));
    const Outcome done = ctl({"protect", "any", "--user", "--new-password-file", "-"}, "c0ffee42\n");
    ASSERT_THAT(done.output, StartsWith("Protected the tag " + sgtin)) << done;
    EXPECT_THAT(done.output, Not(HasSubstr("C0FFEE42")));
    for (const Strings& attempt :
         {Strings{"write-epc", "any", plain_epc}, Strings{"write", "any", "user", "0", "CAFE"},
          Strings{"write", "any", "reserved", "0", "12345678"}, Strings{"read", "any", "reserved", "2", "2"}}) {
        EXPECT_EQ(ctl(attempt).status, 1) << attempt.at(2);
    }

    const std::string advice = done.output.substr(done.output.find("  rfidctl"));
    Console undo({"bash", "-ec", "rfidctl() { \"$0\" \"$@\"; }\n" + advice, program("rfidctl")}, rig.environment());
    for (int command = 0; command < 2; ++command) {
        undo.expect("access password: ");
        undo.type("C0FFEE42\n");
    }
    EXPECT_EQ(undo.finish(), 0) << undo.output();
    EXPECT_EQ(simulator.tag("box", "locks"), unlocked);
    EXPECT_EQ(output({"read", "any", "reserved", "2"}), "00000000\n");
}

TEST_F(Rfidctl, ProtectAsksTwiceAndSaysWhenOnlyThePasswordWasSet) {
    Simulator& simulator = plug("nur", "locks=epc:permaunlock");
    const auto type = [&](const std::string& again, const std::string& answer) {
        Console asked = console({"protect", sgtin});
        asked.expect("new password: ");
        asked.type("C0FFEE42\n");
        asked.expect("again: ");
        asked.type(again + "\n");
        asked.expect(answer);
        return asked.finish();
    };
    EXPECT_EQ(type("C0FFEE43", "differ"), 2);
    EXPECT_EQ(simulator.tag("box", "access"), "00000000");
    EXPECT_EQ(type("C0FFEE42", "has the new password, but may not be locked"), 1);
    EXPECT_EQ(simulator.tag("box", "access"), "C0FFEE42");
}

TEST_F(Rfidctl, JsonSaysWhichTagAnyWas) {
    plug("nur", "tid=E2801160200074CF085309AA kill=DEADBEEF");
    const auto names_it = AllOf(HasSubstr(R"("epc":")" + sgtin), HasSubstr(R"("tid":"E2801160200074CF085309AA")"));
    EXPECT_THAT(output({"--json", "write", "any", "user", "0", "CAFE"}), names_it);
    EXPECT_THAT(output({"--json", "read", "any", "user", "0", "1"}), AllOf(names_it, HasSubstr(R"("data":"CAFE")")));
    EXPECT_THAT(output({"--json", "lock", "any", "user=unlock"}), names_it);
    EXPECT_THAT(output({"--json", "write-epc", "any", plain_epc}), AllOf(names_it, HasSubstr(plain_epc)));
    EXPECT_THAT(ctl({"write-epc", sgtin, plain_epc}).errors, Not(HasSubstr("steps")));
    EXPECT_THAT(output({"--json", "kill", "any", "--kill-password", "DEADBEEF", "--yes"}), HasSubstr(plain_epc));
    EXPECT_THAT(scan(), SizeIs(0));
}

TEST_F(Rfidctl, BlamesAPasswordOnlyIfOneWasGiven) {
    plug("nur", "access=5EC2E7AB locks=epc:lock");
    EXPECT_THAT(ctl({"lock", "any", "epc=unlock"}), Exits(1, "the tag has an access password; give it"));
    EXPECT_THAT(ctl({"lock", "any", "epc=unlock", "--password", "11111111"}), Exits(1, "did not accept the password"));
}

TEST_F(Rfidctl, WritesAndReadsTextWhichStaysText) {
    Simulator& simulator = plug("nur", "user=0000000000000000");
    output({"write", "any", "user", "0", "--text", "@home"});
    EXPECT_EQ(output({"read", "any", "user"}), "40686F6D65000000\n");
    EXPECT_EQ(output({"read", "any", "user", "--text"}), "@home\n");
    output({"write", "any", "user", "1", "1B5B009B"});
    EXPECT_EQ(output({"read", "any", "user", "1", "--text"}), "\\x1B[\\x00\\x9B\n");

    output({"write-epc", "any", "--text", "=A\"1 2+3x"});
    EXPECT_EQ(simulator.tag("box", "epc"), "3D41223120322B337800");
    EXPECT_EQ(output({"read", "any", "epc", "--text"}), "=A\"1 2+3x\n");
    EXPECT_THAT(output({"watch", "--text", "--count", "1"}), HasSubstr(R"( text="=A\"1 2+3x")"));
    simulator("add 1B5B324A rssi=-70");
    EXPECT_THAT(lines_of(output({"scan", "--text", "--csv"})),
                ElementsAre(::testing::EndsWith(",data,text"), ::testing::EndsWith(R"(,"'=A""1 2+3x")"),
                            ::testing::EndsWith(R"(,"")")));
    EXPECT_THAT(output({"scan", "--text"}), AllOf(HasSubstr("  =A\"1 2+3x  "), Not(HasSubstr("\x1B"))));
}

TEST_F(Rfidctl, KillAsksFirstAndHidesThePassword) {
    plug("nur", "kill=DEADBEEF");
    EXPECT_THAT(ctl({"kill", sgtin, "--kill-password", "DEADBEEF"}), Exits(2, "--yes"));
    Console declined = console({"kill", sgtin, "--kill-password", "DEADBEEF"});
    declined.expect("[y/N]");
    declined.type("\n");
    EXPECT_EQ(declined.finish(), 1);
    EXPECT_THAT(scan(), SizeIs(1));

    Console agreed = console({"kill", sgtin});
    agreed.expect(sgtin);
    agreed.type("y\n");
    agreed.expect("kill password: ");
    agreed.type("DEADBEEF\n");
    EXPECT_EQ(agreed.finish(), 0) << agreed.output();
    EXPECT_THAT(agreed.output(), Not(HasSubstr("DEADBEEF")));
    EXPECT_THAT(scan(), SizeIs(0));
}

TEST_F(Rfidctl, InterruptAtAPasswordPromptRestoresEcho) {
    plug("nur");
    Console asked = console({"read", sgtin, "user", "0", "1", "--ask-password"});
    asked.expect("access password: ");
    EXPECT_FALSE(asked.echoes());
    asked.type("\x03");
    EXPECT_EQ(asked.finish(), 1);
    EXPECT_TRUE(asked.echoes());
}

}  // namespace rfidd::test
