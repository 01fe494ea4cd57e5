// What `encode` makes of job files and logs before it needs a reader.

#include "tests/tools/rfidctl/fixture.h"

namespace rfidd::test {
namespace {

class EncodeJob : public ::testing::Test {
protected:
    static Outcome encode(const Strings& arguments) {
        return run(Strings{program("rfidctl"), "--session", "encode"} + arguments,
                   {{"DBUS_SESSION_BUS_ADDRESS=unix:path=/nonexistent"}});
    }
    Outcome check(const std::string& text, const Strings& options = {"--prefix-length", "7", "--filter", "1"}) {
        write_file(directory / "job.csv", text);
        return encode(Strings{directory / "job.csv", "--dry-run"} + options);
    }
    Outcome resume(const std::string& log_text, const std::string& serials = "1") {
        write_file(log, log_text);
        return encode(
            {"--gtin", "80614141123458", "--serials", serials, "--prefix-length", "7", "--filter", "1", "--log", log});
    }
    static std::string in_utf16(const std::string& ascii) {
        std::string text = "\xFF\xFE";
        for (const char character : ascii) {
            text += {character, '\0'};
        }
        return text;
    }

    Strings long_scheme{"--prefix-length", "7", "--filter", "1", "--scheme", "sgtin-198"};
    TemporaryDirectory directory;
    std::string log = directory / "log.csv";
    Strings sample = lines_of(read_file(RFIDD_SOURCE "/tests/release/encode-log-1.csv"));
    std::string one_label = sample.at(0) + "\n" + sample.at(1) + "\n" + sample.at(2) + "\n";
};

TEST_F(EncodeJob, ReadsAFileAsSpreadsheetsSaveIt) {
    for (const std::string& text : Strings{"gtin,serial\n80614141123458,1\n614141123452,2",
                                           "\xEF\xBB\xBFOrder 12\" wide, May;\r\n;\r\nSerial;Name; GTIN "
                                           "\r\n1;\"a;\"\"b\r\nc\";80614141123458\r\n;;\r\n"
                                           "2;;=\"0614141123452\";\r\n",
                                           in_utf16("GTIN\tSERIAL\r\"80614141123458\"\t1\r\r00614141123452\t2\r"),
                                           "EPC\n0x3034257bf7194e4000000001\nurn:epc:id:sgtin:0614141.012345.2\n"}) {
        const Outcome outcome = check(text);
        EXPECT_THAT(lines_of(outcome.output), ElementsAre("3034257BF7194E4000000001", "3034257BF40C0E4000000002"))
            << outcome;
    }
}

TEST_F(EncodeJob, NamesEachWrongRowWithItsLineAndValueButNoPassword) {
    const Outcome outcome = check(
        "gtin,serial,password,user\n80614141123458,1\n\n8.06141E+13,2\n80614141123459,3\n80614141123458,1\n"
        "80614141123458,\"1,000\"\n80614141123458,4,5EC2E7\n80614141123458,5,00000000\n80614141123458\n"
        "80614141123458,6,,AB\n80614141123458,7,,,x\n");
    EXPECT_EQ(outcome.status, 2);
    EXPECT_EQ(outcome.output, "");
    EXPECT_THAT(lines_of(outcome.errors),
                ElementsAre(HasSubstr("line 4: the GTIN '8.06141E+13' was rounded"),
                            ContainsRegex("line 5: GTIN 80614141123459.*check digit"),
                            HasSubstr("line 6: (01)80614141123458(21)1 is repeated from line 2"),
                            HasSubstr("line 7: the serial '1,000'"),
                            AllOf(HasSubstr("line 8: the password"), Not(HasSubstr("5EC2E7"))),
                            HasSubstr("line 9: a password of zero"), HasSubstr("line 10: the serial is missing"),
                            HasSubstr("line 11: the user data 'AB'"), HasSubstr("line 12: it has 5 cells")));
}

TEST_F(EncodeJob, RefusesWhatItWouldHaveToGuess) {
    EXPECT_THAT(check("gtin,serial\n80614141123458,1\n", {"--filter", "1"}), Exits(2, "--prefix-length"));
    EXPECT_THAT(check("epc\n1234\n"), Exits(2, "may have lost zeros"));
    EXPECT_THAT(check("epc\n3034257BF7194E4000000001\n3074257BF7194E4000000001\n", {}), Exits(2, "is repeated"));
    EXPECT_THAT(check("epc,gtin,serial\n,,1\n"), Exits(2, "not all three"));
    EXPECT_THAT(check("3034257BF7194E4000000001\n"), Exits(2, "no line names the columns"));
    EXPECT_THAT(check("epc,name\nABCD,\"a\nABCE,b\n"), Exits(2, "line 2: a quotation mark"));
    EXPECT_THAT(resume("", "9-1"), Exits(2, "rising range"));
    EXPECT_THAT(encode({"--gtin", "80614141123458"}), Exits(2, "--gtin and --serials"));
}

TEST_F(EncodeJob, RefusesSerialsThatASpreadsheetHasDamagedUnlessTheSchemeIsGiven) {
    const Strings damaged{"01-Feb", "Mar-24", "2/1/2024", "TRUE", "n/a", "NaN", "1234567890123450000"};
    std::string text = "gtin,serial\n";
    for (const std::string& serial : damaged) {
        text += "80614141123458," + serial + "\n";
    }
    const Outcome outcome = check(text);
    for (std::size_t row = 0; row < damaged.size(); ++row) {
        EXPECT_THAT(outcome, Exits(2, fmt::format("line {}: the serial '{}' looks like", row + 2, damaged[row])));
    }
    EXPECT_THAT(check(text, long_scheme), Exits(0, ""));
    EXPECT_THAT(
        check("gtin,serial\n80614141123458,MAR-00017\n80614141123458,24-17\n80614141123458,1234567890123456789\n"),
        Exits(0, ""));
}

TEST_F(EncodeJob, GivesAllRowsOneSchemeUnlessTheirEpcsAreSpeltOut) {
    const std::string mixed = "gtin,serial\n80614141123458,1O01\n80614141123458,1002\n";
    EXPECT_THAT(check(mixed),
                Exits(2, "line 2: (01)80614141123458(21)1O01 needs sgtin-198, but line 3 would get sgtin-96"));
    EXPECT_THAT(lines_of(check(mixed, long_scheme).output), ElementsAre(StartsWith("36"), StartsWith("36")));
    EXPECT_THAT(resume("", "274877906943-274877906944"), Exits(2, "needs sgtin-198"));
    EXPECT_THAT(check("epc\nurn:epc:id:sgtin:0614141.012345.1\nurn:epc:id:sgtin:0614141.012345.A\n"), Exits(0, ""));
}

TEST_F(EncodeJob, NamesAColumnThatIsMissingOrMisspelt) {
    EXPECT_THAT(check("GTIN,Serial Number\n80614141123458,1\n"),
                Exits(2, "no column 'serial', but there is 'serial number'"));
    EXPECT_THAT(check("GTIN-14;Serial No\n80614141123458;1\n"), Exits(2, "no column 'gtin', but there is 'gtin-14'"));
    EXPECT_THAT(check("gtin,name\n80614141123458,1\n"), Exits(2, "line 1: there is no column 'serial';"));
    for (const std::string& name : Strings{"Access Password", "pasword", "PWD"}) {
        EXPECT_THAT(check("epc," + name + "\nABCD,12345678\n", {}), Exits(2, "no column 'password'"));
    }
    EXPECT_THAT(check("epc,User Data\nABCD,CAFE\n", {}), Exits(2, "no column 'user'"));
    EXPECT_THAT(check("epc,year,accessory\nABCD,2026,belt\n", {}), Exits(0, "not used: 'year', 'accessory'"));
}

TEST_F(EncodeJob, RefusesALogThatIsShorterThanItsCountOrGone) {
    const std::string count = log + ".count";
    write_file(count, read_file(RFIDD_SOURCE "/tests/release/encode-log-1.csv.count"));
    EXPECT_THAT(resume(one_label), AllOf(Exits(2, "has only 2 of its 7 entries"), Exits(2, "Put the whole log back")));
    EXPECT_EQ(read_file(log) + read_file(count), one_label + "7\n");

    std::filesystem::remove(log);
    EXPECT_THAT(
        encode({"--gtin", "80614141123458", "--serials", "1", "--prefix-length", "7", "--filter", "1", "--log", log}),
        Exits(2, "is gone"));
    EXPECT_FALSE(std::filesystem::exists(log));

    write_file(count, "notes\n");
    EXPECT_THAT(resume(one_label), Exits(2, "should hold the count"));
}

TEST_F(EncodeJob, MendsACountThatLagsOrWasBlankedByAPowerCut) {
    for (const std::string& text : Strings{"1\n", "", std::string(3, '\0')}) {
        write_file(log + ".count", text);
        EXPECT_EQ(resume(one_label).output, "1 of 1 label is done.\n");
        EXPECT_EQ(read_file(log + ".count"), "2\n");
    }
}

TEST_F(EncodeJob, MendsALogThatWasTornOrSavedByASpreadsheet) {
    std::string sorted = sample.at(0) + "\r\n" + sample.at(2) + "\r\n" + sample.at(1);
    std::ranges::replace(sorted, ',', ';');
    const std::string& next = sample.at(3);
    for (const std::string& text : {one_label + next.substr(0, next.size() - 1),
                                    one_label + std::string(90, '\0') + next.substr(90) + "\n", in_utf16(sorted)}) {
        EXPECT_THAT(resume(text), Exits(0, ""));
        EXPECT_EQ(read_file(log), one_label);
    }
}

TEST_F(EncodeJob, LeavesAloneALogThatItCannotTrust) {
    const auto refuses = [&](const std::string& text, const std::string& serials, const std::string& cause) {
        EXPECT_THAT(resume(text, serials), Exits(2, cause));
        EXPECT_EQ(read_file(log), text);
    };
    refuses(one_label, "2-3", "another job");
    refuses("gtin,serial\n80614141123458,1\n", "1", "not a log");
    refuses(sample.at(0) + "\n" + sample.at(2) + "\n", "1", "entry 1 is missing");
    refuses(one_label + "3,then,serial 2\n", "1-2", "line 4 is damaged");
}

}  // namespace
}  // namespace rfidd::test
