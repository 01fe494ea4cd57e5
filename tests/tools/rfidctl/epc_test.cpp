#include <fstream>

#include "tests/tools/rfidctl/fixture.h"
#include "tools/rfidctl/chips.h"

namespace rfidd::test {
namespace {

const std::string sgtin_tag_uri = "urn:epc:tag:sgtin-96:3.0614141.812345.6789";
const std::string sgtin_elements = "(01)80614141123458(21)6789";

Outcome epc_without_bus(const Strings& arguments) {
    return run(Strings{program("rfidctl"), "epc"} + arguments, {{"DBUS_SYSTEM_BUS_ADDRESS=unix:path=/nonexistent"}});
}

std::string chip_name(const std::string& tid) {
    const Values chip = ctl::identify_chip(parse_hex(tid));
    return value_or(chip, "maker", "?").text() + "\t" + value_or(chip, "model", "?").text();
}

}  // namespace

TEST(EpcCommand, TurnsAnyFormIntoAllOthersWithNoBus) {
    EXPECT_THAT(lines_of(epc_without_bus({sgtin}).output),
                ElementsAre("hex      " + sgtin, "scheme   sgtin-96", "tag-uri  " + sgtin_tag_uri,
                            "uri      " + sgtin_uri, "gs1      " + sgtin_elements));
    EXPECT_EQ(epc_without_bus({sgtin_elements, "--filter", "3", "--prefix-length", "7", "--json"}).output,
              fmt::format(R"({{"gs1":"{}","hex":"{}","scheme":"sgtin-96","tag-uri":"{}","uri":"{}"}})", sgtin_elements,
                          sgtin, sgtin_tag_uri, sgtin_uri) +
                  "\n");
    EXPECT_EQ(epc_without_bus({"(00)095201234567891235", "--filter", "0", "--scheme", "sscc+", "--json"}).output,
              R"({"gs1":"(00)095201234567891235","hex":"F90095201234567891235000","scheme":"sscc+"})"
              "\n");
    EXPECT_THAT(epc_without_bus({sgtin_elements, "--filter", "3"}), Exits(2, "give --prefix-length"));
    EXPECT_THAT(epc_without_bus({plain_epc}), Exits(2, "is no GS1 EPC"));
    EXPECT_THAT(epc_without_bus({"80614141123458"}), Exits(2, "rfidctl epc '(01)80614141123458(21)SERIAL'"));
}

TEST_F(Rfidctl, WhatItPrintsCanBeWrittenAndATagUriNamesATag) {
    Simulator& simulator = plug("nur", "pc=31A2");
    output({"write-epc", sgtin_tag_uri, "(01)80614141123458(21)1", "--filter", "1", "--prefix-length", "7"});
    EXPECT_EQ(simulator.tag("box", "pc") + simulator.tag("box", "epc"), "30003034257BF7194E4000000001");
    EXPECT_THAT(output({"write-epc", "any", sgtin_uri, "--filter", "3"}), HasSubstr(sgtin));
    EXPECT_THAT(output({"info", sgtin_tag_uri}), AllOf(HasSubstr(sgtin_uri), HasSubstr(sgtin_elements)));
    EXPECT_THAT(ctl({"info", sgtin_uri}), Exits(2, "give the tag's hex or tag URI"));
    EXPECT_THAT(ctl({"write-epc", "any", sgtin_uri}), Exits(2, "give --filter"));
    EXPECT_EQ(simulator.tag("box", "epc"), sgtin);
}

TEST_F(Rfidctl, DaemonGuessesNoHintAndEscapesAnElementString) {
    plug("nur");
    const std::string quoted = "(01)80614141123458(21)a\"b";
    const auto write = [&](const Values& options) { return try_call("Tags.WriteEpc", {sgtin, quoted, options}); };
    EXPECT_THAT(write({{"filter", 3}}), FailsWith("InvalidArgument", "the option 'prefix-length'"));
    EXPECT_THAT(write({{"prefix-length", 7}}), FailsWith("InvalidArgument", "the option 'filter'"));
    EXPECT_THAT(write({{"filter", 3}, {"scheme", "sgtin+"}}), Succeeds());
    const Values tag = scan().at(0);
    EXPECT_EQ(tag.at("gs1").text(), quoted);
    EXPECT_FALSE(tag.contains("uri"));
    EXPECT_THAT(output({"scan"}), HasSubstr(quoted));
    EXPECT_THAT(output({"events", "--inventory", "--events", "arrived", "--count", "1", "--json"}),
                HasSubstr(R"~("gs1":"(01)80614141123458(21)a\"b")~"));
}

TEST(Chips, AreNamedByDesignerAndModelAlone) {
    EXPECT_EQ(chip_name("E2806890"), "NXP\tUCODE 7");
    EXPECT_EQ(chip_name("E2C011A2"), "Impinj\tM775");
    EXPECT_EQ(chip_name("E282403F"), "Axzon (RFMicron)\tMagnus-S3");
    EXPECT_EQ(chip_name("E200B0C8"), "EM Microelectronic\t?");
}

TEST(Chips, AllThatWereCollectedAreNamed) {
    std::ifstream file(RFIDD_CAPTURES "/chips.tsv");
    if (!file) {
        GTEST_SKIP() << "no captures";
    }
    int chips = 0;
    for (std::string line; std::getline(file, line);) {
        if (!line.starts_with('#')) {
            const std::string prefix = line.substr(0, line.find('\t'));
            EXPECT_THAT(line, StartsWith(prefix + "\t" + chip_name((prefix + "0").substr(0, 8)) + "\t"));
            ++chips;
        }
    }
    EXPECT_GT(chips, 0);
}

}  // namespace rfidd::test
