// How the modules and their firmware differ.

#include "tests/tools/rfidsim/nur/fixture.h"

namespace rfidsim::nur {
namespace {

using NurModules = NurTest;

struct NurDiagnostics : NurTest {
    enum Field {
        Flags,
        Uptime,
        RfTime,
        Temperature,
        BytesIn,
        BytesOut,
        BytesIgnored,
        AntennaErrors,
        HardwareErrors,
        Tags,
        Collisions,
        Reads,
        ReadErrors,
        Writes,
        WriteErrors,
        Conditions,
        SetupErrors,
        InvalidCommands,
    };

    NurDiagnostics() { set("module", "NUR2-1W"); }

    static std::vector<int> fields_of(const std::string& payload) {
        const Bytes bytes = from_hex(payload);
        std::vector<int> fields;
        for (Cursor in(ByteView(bytes).subspan(2)); !in.empty();) {
            fields.push_back(static_cast<int>(in.le32()));
        }
        return fields;
    }

    std::vector<int> report() { return fields_of(ask("2B 01 00000000")); }
};

TEST_F(NurModules, BringTheirOwnFirmwareUnlessOneIsNamed) {
    set("module", "NUR3-1W");
    EXPECT_EQ(status("firmware"), "17.1-I");
    set("firmware", "7.0-A");
    set("module", "NUR2-1W");
    EXPECT_EQ(status("firmware"), "7.0-A");
    EXPECT_EQ(status("loader"), "2.1-A");
}

TEST_F(NurModules, LackCommandsByModuleAndFirmware) {
    const auto lacking = [this](const char* module, const char* firmware) {
        set("module", module);
        set("firmware", firmware);
        std::string codes;
        for (const char* code : {"29", "2A", "2B", "3A", "3C", "3D", "40", "46", "66"}) {
            if (ask(code).substr(3, 2) == "01") {
                codes.append(codes.empty() ? "" : " ").append(code);
            }
        }
        return codes;
    };
    EXPECT_EQ(lacking("NUR-05WL2", "5.16-A"), "2B 46");
    EXPECT_EQ(lacking("NUR2-1W", "7.0-A"), "29 2A 3A 3C 3D 40 46");
    EXPECT_EQ(lacking("NUR2-1W", "7.12-B"), "3C 3D 40");
    EXPECT_EQ(lacking("NUR2-0W1", "10.4-C"), "3C 3D 40");
    EXPECT_EQ(lacking("NUR3-1W", "15.7-A"), "29 3C 3D 40");
    EXPECT_EQ(lacking("NUR3-1W", "17.1-I"), "29 3C 3D 40 66");
    EXPECT_EQ(ask("0B").substr(18, 11), "CF 11 EE 03");
}

TEST_F(NurModules, NewOnesStartWithAScanTimeoutThatOldOnesRefuse) {
    EXPECT_EQ(ask("22 00020000 B80B"), "22 05 00 02 00 00 64 00");
    set("module", "NUR3-0W5");
    EXPECT_EQ(ask("22 00020000"), "22 00 00 02 00 00 B8 0B");
    EXPECT_EQ(ask("22 00020000 B80B"), "22 00 00 02 00 00 B8 0B");
    set("scan-timeout", "200");
    set("module", "NUR2-1W");
    EXPECT_EQ(status("scan-timeout"), "200");
    ask("13 326B4F99");
    EXPECT_EQ(status("scan-timeout"), "3000");
}

TEST_F(NurModules, HaveTheirOwnRangeOfProfiles) {
    set("module", "NUR2-1W");
    EXPECT_THROW(reader->set("rf-profile", "3"), BadInput);
    set("module", "NUR3-1W");
    set("rf-profile", "5");
    set("power-saving", "6");
    EXPECT_THROW(reader->set("rf-profile", "6"), BadInput);
    EXPECT_THROW(reader->set("power-saving", "7"), BadInput);
}

TEST_F(NurModules, DropARoundThatACommandCutsShortFromFirmware55) {
    add("1111");
    set("round-ms", "2000");
    ask("39 00");
    for (int ping = 0; ping < 5; ++ping) {
        EXPECT_EQ(listen(1900ms), Payloads());
        send("01");
        EXPECT_EQ(await_reply().size(), 1);
    }
    EXPECT_EQ(status("rounds-dropped"), "5");
    EXPECT_EQ(board.counters.reads_sent, 0);
    EXPECT_EQ(listen(2100ms).size(), 1);
    EXPECT_EQ(board.counters.reads_sent, 1);

    set("firmware", "5.4-A");
    send("01");
    EXPECT_EQ(await_reply().size(), 2);
}

TEST_F(NurDiagnostics, AreTheOnlySignOfABadAntennaInAStream) {
    add("1111");
    set("op-flags", "2");
    board.antenna_fault = true;
    EXPECT_EQ(ask("31"), "31 61");
    EXPECT_EQ(ask("39 00"), "39 00");
    const Payloads rounds = listen(100ms);
    EXPECT_EQ(rounds.at(0), "82 00 00 01 00 00 00");
    EXPECT_GT(report().at(AntennaErrors), rounds.size());

    board.antenna_fault = false;
    const int errors = report().at(AntennaErrors);
    EXPECT_TRUE(listen(100ms).back().ends_with("11 11"));
    EXPECT_EQ(report().at(AntennaErrors), errors);
}

TEST_F(NurDiagnostics, CountWhatHappenedUntilTheyAreReset) {
    set("temperature", "-5");
    reader->receive(from_hex("00 00 00"));
    ask("EE");
    const std::vector<int> first = report();
    ASSERT_EQ(first.size(), 18);
    EXPECT_EQ(first[Temperature], -5);
    EXPECT_EQ(first[BytesIn], 3 + 9 + 14);
    EXPECT_EQ(first[BytesOut], 10);
    EXPECT_EQ(first[BytesIgnored], 3);
    EXPECT_EQ(first[InvalidCommands], 1);

    add("1111");
    ask("33 00 00000000 06 03 00000000 01");
    ask("33 00 00000000 06 03 00100000 01");
    ask("34 00 00000000 08 03 00000000 01 ABCD");
    ask("22 40000000 04");
    field.generate(30);
    ask("31");
    run(2s);
    const std::vector<int> second = fields_of(ask("2B 01 01000000"));
    EXPECT_EQ(std::vector(second.begin() + Reads, second.end()), (std::vector{1, 1, 1, 0, 0, 1, 1}));
    EXPECT_EQ(second[Tags], 31);
    EXPECT_GT(second[Collisions], 0);
    EXPECT_NEAR(second[Uptime] - second[RfTime], 2000, 5);
    EXPECT_EQ(report().at(Tags), 0);
}

TEST_F(NurDiagnostics, AreSentPeriodicallyAndOnAWarningIfAsked) {
    ask("2B 02 03000000 02000000");
    EXPECT_EQ(ask("2B 02"), "2B 00 03 00 00 00 02 00 00 00");
    const Payloads periodic = listen(5s);
    ASSERT_EQ(periodic.size(), 2);
    EXPECT_TRUE(periodic[0].starts_with("8F 00 01 00 00 00"));

    board.overheated = true;
    reader->board_changed();
    const std::vector<int> warning = fields_of(payloads().at(0));
    EXPECT_EQ(warning.at(Flags), 6);
    EXPECT_EQ(warning.at(Conditions), 1);
    reader->reboot();
    EXPECT_EQ(listen(5s).size(), 1);
}

}  // namespace
}  // namespace rfidsim::nur
