// rfidctl in front of more tags than a scan hears, or a screen holds.

#include "tests/tools/rfidctl/fixture.h"

namespace rfidd::test {

TEST_F(Rfidctl, AnEmptyScanBlamesASessionThatTheReaderCannotWakeTagsFrom) {
    plug("ex10")("clear");
    EXPECT_THAT(ctl({"scan"}), Exits(3, "hold one closer"));
    output({"config", "set", "session=2"});
    EXPECT_THAT(ctl({"scan"}), Exits(3, "rfidctl config set session=0"));
}

TEST_F(Rfidctl, ScanSaysThatTagsWereStillComingAndCanWaitForAll) {
    Simulator& simulator = plug("nur", "", {"--no-pace", "--read-rate", "500", "--tags", "500"});
    const Outcome brief = ctl({"scan"});
    EXPECT_THAT(brief, Exits(0, "new tags were still coming at the end; --all"));
    EXPECT_LT(lines_of(brief.output).size(), 1 + 501);
    const Outcome all = ctl({"scan", "--all"});
    EXPECT_THAT(lines_of(all.output), SizeIs(1 + 501));
    EXPECT_EQ(all.errors, "");

    simulator("clear");
    simulator("add " + plain_epc);
    EXPECT_EQ(ctl({"scan"}).errors, "");
    const TimePoint start = Clock::now();
    EXPECT_THAT(scan({{"quiet-ms", 100U}}), SizeIs(1));
    EXPECT_LT(Clock::now() - start, 10s);
}

TEST_F(Rfidctl, FindFollowsOneTagInACrowd) {
    Simulator& simulator = plug("nur", "rssi=-70", {"--no-pace", "--read-rate", "100", "--tags", "500"});
    simulator("add " + sgtin + "AAAA rssi=-30");
    EXPECT_THAT(lines_of(output({"find", sgtin, "--count", "2"})),
                AllOf(SizeIs(2), Each(AllOf(HasSubstr("Z " + sgtin + " "), HasSubstr("rssi=-70.0")))));
    EXPECT_THAT(output({"find", sgtin, "--count", "1", "--json"}),
                HasSubstr(R"("reader":"dock","rssi":-70.0,"time":)"));
    EXPECT_THAT(ctl({"find", plain_epc, "--duration", "0.1"}), Exits(3, "was not heard"));

    Console meter = console({"find", sgtin}, {"NO_COLOR=1"});
    meter.expect("\r" + std::string(11, '#') + std::string(29, '.') + " -70 dBm, best -70, antenna 1");
    simulator("move box rssi=-41");
    meter.expect(std::string(32, '#') + std::string(8, '.') + " -41 dBm, best -41");
    simulator("move box rssi=-60");
    meter.expect("-60 dBm, best -41");
    simulator("remove box");
    meter.expect("not heard for ");
    meter.type("\x03");
    EXPECT_EQ(meter.finish(), 0);
}

TEST_F(Rfidctl, FindHearsATagInACrowdOnAReaderWithoutSelect) {
    plug("ex10", "", {"--no-pace", "--read-rate", "100", "--tags", "500"});
    EXPECT_THAT(output({"find", sgtin, "--duration", "0.1"}), HasSubstr("Z " + sgtin + " "));
    EXPECT_THAT(ctl({"find", plain_epc, "--duration", "0.1"}), Exits(3, "was not heard"));
}

TEST_F(Rfidctl, LiveTableSortsACrowdOntoAnOrdinaryTerminal) {
    Simulator& simulator = plug("nur", "rssi=-20", {"--no-pace", "--read-rate", "500", "--tags", "499"});
    simulator("add 1111 rssi=-80");
    const auto top_row = [](Console& watch, const std::string& tags) {
        watch.expect(tags);
        watch.type("\x03");
        EXPECT_EQ(watch.finish(), 0);
        const Strings screen = watch.screen();
        EXPECT_THAT(screen, AllOf(SizeIs(23), Each(SizeIs(::testing::Le(80)))));
        EXPECT_THAT(screen.back(), ContainsRegex("^and 48[34] more; choose with --sort"));
        return screen.at(4);
    };
    for (const auto& [order, epc] : {std::pair("rssi", sgtin), {"epc", "1111"}}) {
        Console watch = console({"watch", "--sort", order});
        EXPECT_THAT(top_row(watch, "501 tags"), StartsWith(epc));
    }
    Console watch = console({"watch", "--sort", "new"});
    watch.expect("501 tags");
    simulator("add " + plain_epc);
    EXPECT_THAT(top_row(watch, "502 tags"), StartsWith(plain_epc));
}

}  // namespace rfidd::test
