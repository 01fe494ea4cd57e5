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
