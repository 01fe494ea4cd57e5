#include "drivers/common/gen2/gen2.h"
#include "tests/support/system_test.h"

namespace rfidd::test {
namespace {

using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::UnorderedElementsAre;

const std::string ex10_epc = "3034257BF7194E4000001A85";
const std::string ex10_other_epc = "3034257BF7194E4000001A86";

class Ex10 : public SystemTest {
protected:
    /// A reader with one tag, named "a".
    void plug(const Strings& options = {}, const Values& hints = {{"driver", "ex10"}}) {
        simulator_.emplace("ex10", Strings{"--no-pace", "--tag", ex10_epc + " name=a rssi=-37"} + options);
        add(simulator_->port(), hints);
    }
    Simulator::Fields sim(const std::string& line) { return (*simulator_)(line); }
    std::string status(const std::string& key) { return simulator_->status(key); }

    Strings scan_epcs(Values options = {}) {
        options["duration-ms"] = 100;
        return column(scan(options), "epc");
    }
    std::string read(const std::string& bank, std::uint32_t word, std::uint32_t count) {
        return call("Tags.Read", {ex10_epc, bank, word, count, no_options}).text();
    }
    Message try_write(std::uint32_t word, const std::string& data) {
        return try_call("Tags.Write", {ex10_epc, "user", word, data, no_options});
    }

private:
    std::optional<Simulator> simulator_;
};

class Ex10Framings : public Ex10, public testing::WithParamInterface<std::string> {
protected:
    Strings framing() const { return {"--set", "framing=" + GetParam()}; }
};

INSTANTIATE_TEST_SUITE_P(Both, Ex10Framings, testing::Values("envelope", "bare"),
                         [](const auto& each) { return each.param; });

TEST_P(Ex10Framings, IsDetectedWithNoHintAndLeftUnchanged) {
    Simulator unit("ex10", framing() + Strings{"--serial", "UNIT42", "--set", "product-code-length=2"});
    const std::string before = unit.status("config");
    add(unit.port());
    EXPECT_EQ(property("Reader.SerialNumber"), Value("UNIT42"));
    EXPECT_EQ(settings().at("ex10.framing"), Value(GetParam()));
    EXPECT_EQ(unit.status("config"), before);
}

TEST_P(Ex10Framings, IsDetectedAtAnotherSpeedAndParity) {
    plug(framing() + Strings{"--baud", "57600", "--parity", "odd"}, {});
    EXPECT_EQ(property("Reader.BaudRate"), Value(57600));
    EXPECT_THAT(scan_epcs(), ElementsAre(ex10_epc));
}

TEST_P(Ex10Framings, NoDamagedByteInventsATag) {
    plug(framing());
    scan_epcs();
    // A scan that follows another starts with the version. These places are in the Id of the list after it.
    const auto [first, end] = GetParam() == "bare" ? std::pair(25, 41) : std::pair(61, 93);
    for (int place = first; place < end; place += 5) {
        sim(fmt::format("fault flip after={}", place));
        EXPECT_THAT(scan_epcs(), ElementsAre(ex10_epc)) << place;
    }
    EXPECT_GT(statistic("bad-frames"), 0);
}

TEST_P(Ex10Framings, TheDatabaseIsAskedWithThePrintedLengthIfNeedBe) {
    plug(framing() + Strings{"--set", "db-length=2", "--set", "continuous=1"});
    sim("wait records>=1");
    EXPECT_EQ(command("count-database").at("count"), Value(1));
    EXPECT_THAT(command("read-database").at("epcs").texts(), ElementsAre(ex10_epc));
}

TEST_F(Ex10, AReaderThatIgnoresAddress255IsReachedByItsOwn) {
    plug({"--address", "7", "--set", "broadcast=0"}, {{"driver", "ex10"}, {"address", 7}});
    EXPECT_THAT(scan_epcs(), ElementsAre(ex10_epc));
}

TEST_F(Ex10, OverTcpItIsFoundAgainAfterAReboot) {
    plug({"--tcp", "0"}, {});
    call("Reader.Reboot");
    EXPECT_EQ(status("reboots"), "1");
    EXPECT_THAT(scan_epcs(), ElementsAre(ex10_epc));
}

TEST_F(Ex10, ScansAndTagOperationsWriteNoFlash) {
    plug({"--set", "first-antenna=0"});
    sim("add " + ex10_other_epc + " antennas=2");
    set({{"antennas", std::vector{1, 2}}});
    const std::string before = status("config");

    EXPECT_THAT(scan_epcs(), UnorderedElementsAre(ex10_epc, ex10_other_epc));
    EXPECT_THAT(scan_epcs({{"antennas", std::vector{2}}}), ElementsAre(ex10_other_epc));
    EXPECT_THAT(try_write(0, "12345678"), Succeeds());
    set({{"antennas", std::vector{1, 2}}});
    EXPECT_EQ(status("flash-writes"), "1");
    EXPECT_EQ(status("config"), before);
}

TEST_F(Ex10, ATagIsFollowedAsItsIdChanges) {
    plug();
    ASSERT_THAT(try_write(0, "FFFF0001"), Succeeds());
    EXPECT_EQ(read("user", 0, 2), "FFFF0001");
    call("Tags.WriteEpc", {ex10_epc, "AAAABBBB", no_options});
    call("Tags.Write", {"AAAABBBB", "reserved", 0U, "12345678", no_options});
    call("Tags.Kill", {"AAAABBBB", "12345678", no_options});
    EXPECT_EQ(sim("show a").at("killed"), "1");
}

TEST_F(Ex10, ARepeatedReplyIsNotTakenForTheNextPartOfALongRead) {
    const std::string memory = std::string(256, '1') + std::string(256, '2');
    Simulator unit("ex10", {"--baud", "115200", "--tag", ex10_epc + " user=" + memory});
    add(unit.port(), {{"driver", "ex10"}, {"baud", 115200}});
    for (int skipped = 0; skipped < 4; ++skipped) {
        unit(fmt::format("fault repeat skip={}", skipped));
        EXPECT_EQ(read("user", 0, 128), memory) << skipped;
    }
}

TEST_F(Ex10, ARefusedWriteIsToldFromAPartialOne) {
    plug();
    EXPECT_THAT(try_write(500, "11112222"), FailsWith("TagFailed", "status 02"));
    sim("fault leave a words=1");
    EXPECT_THAT(try_write(4, "11112222"), FailsWith("PartialWrite", "status 0"));
}

TEST_F(Ex10, TwinsWhosePcsDifferAreAmbiguous) {
    plug();
    sim("add " + ex10_epc + " pc=3001");
    EXPECT_THAT(try_write(0, "1111"), FailsWith("Ambiguous", ex10_epc));
}

TEST_F(Ex10, TwinsWithOneIdDoNotSpoilAScanForTids) {
    plug({"--tag", ex10_epc + " name=twin", "--tag", ex10_other_epc});
    for (int tries = 0; tries < 12; ++tries) {
        ASSERT_THAT(scan_epcs({{"tid", true}}), ElementsAre(ex10_epc, ex10_other_epc));
    }
}

TEST_F(Ex10, ACommandThatKeepsTheInventoryOffForLongIsAnnouncedAsALoss) {
    plug({"--set", "absent-ms=1300"});
    call("Inventory.Start", {no_options});
    wait_for_tag("TagsArrived", ex10_epc);
    const Client::Pending absent = client.begin(reader, "Tags.Read", {ex10_other_epc, "user", 0U, 1U, no_options});
    EXPECT_EQ(client.wait_signal("ReadsLost").text(1), "the inventory was paused for more than a second");
    sim("set absent-ms 0");
    EXPECT_THAT(client.finish(absent), FailsWith("NoTag", ""));
}

TEST_F(Ex10, TwinsWithOneIdAreNoticedBeforeAKillIfBothAnswerInTurn) {
    plug();
    sim("add " + ex10_other_epc + " kill=11112222");
    sim("add " + ex10_other_epc + " kill=11112222");
    EXPECT_THAT(try_call("Tags.Kill", {ex10_other_epc, "11112222", no_options}), FailsWith("Ambiguous", "another"));
    EXPECT_EQ(sim("changes").at("tags"), "none");
}

TEST_F(Ex10, AReaderThatMatchesOnlyTheEpcNeverHitsALongerOne) {
    plug({"--set", "id-match=epc", "--set", "pick=last"});
    EXPECT_THAT(try_write(0, "1111"), Succeeds());
    EXPECT_EQ(sim("changes").at("tags"), "a");
    sim("add " + ex10_epc + "AAAABBBB name=longer kill=11112222");
    EXPECT_THAT(try_call("Tags.Kill", {ex10_epc, "11112222", no_options}), FailsWith("Ambiguous", "AAAABBBB"));
    sim("remove a");
    EXPECT_THAT(try_call("Tags.Kill", {ex10_epc, "11112222", no_options}), FailsWith("NoTag", "longer EPC"));
    EXPECT_EQ(sim("changes").at("tags"), "none");
}

TEST_F(Ex10, ALongerEpcIsNotRuledOutByInventoriesThatListPartOfACrowd) {
    plug({"--set", "id-match=epc", "--tags", "200", "--read-rate", "300"});
    EXPECT_THAT(try_write(0, "1111"), FailsWith("Ambiguous", "cut short"));
    EXPECT_EQ(sim("changes").at("tags"), "none");
}

TEST_F(Ex10, ALongInventoryCountsAsManyRounds) {
    plug();
    set({{"ex10.inventory-ms", 1000}});
    const int polls = std::stoi(status("polls"));
    EXPECT_THAT(try_call("Tags.Write", {"", "user", 1U, "1111", no_options}), Succeeds());
    EXPECT_EQ(std::stoi(status("polls")) - polls, 3);
}

TEST_F(Ex10, TheOnlyTagIsNotChosenInASessionThatHidesOthers) {
    plug();
    set({{"session", 2}});
    ASSERT_THAT(scan_epcs(), ElementsAre(ex10_epc));
    sim("add " + ex10_other_epc);
    EXPECT_THAT(try_call("Tags.Write", {"", "user", 0U, "1111", no_options}), FailsWith("Ambiguous", "session to 0"));
}

TEST_F(Ex10, ATagThatSitsOutTheInventoryCanStillBeRead) {
    plug();
    set({{"session", 2}});
    ASSERT_THAT(scan_epcs(), ElementsAre(ex10_epc));
    ASSERT_THAT(scan_epcs(), ElementsAre());
    EXPECT_EQ(read("epc", 2, 6), ex10_epc);
}

TEST_F(Ex10, AnInventoryLongerThanTheScanIsWaitedFor) {
    Simulator unit("ex10", {"--tag", ex10_epc});
    add(unit.port(), {{"driver", "ex10"}});
    EXPECT_EQ(set({{"ex10.inventory-ms", 2050}}).at("ex10.inventory-ms"), Value(2000));
    EXPECT_THAT(scan_epcs(), ElementsAre(ex10_epc));
    EXPECT_EQ(unit.status("overlaps"), "0");
}

TEST_F(Ex10, AReaderLeftWithItsRfOffFindsTagsAndIsLeftSoAgain) {
    plug({"--set", "rf-switch=off"});
    EXPECT_THAT(scan_epcs(), ElementsAre(ex10_epc));
    EXPECT_EQ(rig.stop(), 0);
    EXPECT_EQ(status("rf-switch"), "off");
}

TEST_F(Ex10, SpontaneousFramesOfAnyFormatDisturbNothing) {
    plug({"--set", "spontaneous=1"});
    for (const std::string format : {"inventory", "ids", "records", "text"}) {
        sim("set spontaneous-format " + format);
        EXPECT_THAT(scan_epcs(), ElementsAre(ex10_epc)) << format;
        EXPECT_EQ(read("epc", 2, 6), ex10_epc) << format;
    }
    EXPECT_EQ(status("spontaneous"), "1");
}

TEST_F(Ex10, TheRfModeIsSetInWhicheverCodingTheReaderUses) {
    for (const std::string coding : {"literal", "binary", "hundred"}) {
        Simulator unit("ex10", {"--no-pace", "--serial", coding, "--set", "rf-mode-coding=" + coding});
        add(unit.port(), {{"driver", "ex10"}});
        EXPECT_EQ(set({{"ex10.rf-mode", 13}}).at("ex10.rf-mode"), Value(13)) << coding;
        EXPECT_EQ(unit.status("rf-mode"), "13") << coding;
        client.call(manager, "Manager.RemovePort", {unit.port()});
    }
}

class Ex10LineChange : public Ex10, public testing::WithParamInterface<std::string> {};

INSTANTIATE_TEST_SUITE_P(TakingEffect, Ex10LineChange, testing::Values("restart", "at-once"));

TEST_P(Ex10LineChange, IsFollowedThereAndBackByAFactoryReset) {
    plug({"--set", "broadcast=0", "--set", "line-change=" + GetParam()});
    const Values factory = settings();
    set({{"ex10.baud", 115200}, {"ex10.parity", "even"}, {"ex10.address", 9}, {"power-dbm", 10}});
    EXPECT_EQ(status("baud") + status("parity") + status("address"), "115200even9");
    EXPECT_EQ(property("Reader.BaudRate"), Value(115200));
    EXPECT_THAT(scan_epcs(), ElementsAre(ex10_epc));

    call("Config.FactoryReset", {no_options});
    EXPECT_EQ(settings(), factory);
    EXPECT_EQ(property("Reader.BaudRate"), Value(19200));
}

TEST_F(Ex10, ABadValueKeepsTheGoodOnesFromBeingWritten) {
    plug();
    const Values values{{"power-dbm", 10}, {"ex10.netmask", "255.255"}};
    EXPECT_THAT(try_call("Config.SetSettings", {values, no_options}), FailsWith("InvalidArgument", "ex10.netmask"));
    EXPECT_EQ(status("flash-writes"), "0");
}

TEST_F(Ex10, AnAntennaIsMeasuredOnEachChannel) {
    plug({"--set", "vswr=3000", "--set", "first-antenna=0"});
    const Values sweep = call("Diagnostics.MeasureAntenna", {Antenna{1}}).values();
    EXPECT_THAT(sweep.at("frequencies").integers(), ElementsAre(865'700, 866'300, 866'900, 867'500));
    EXPECT_EQ(sweep.at("vswr"), Value(Value::Reals{3.0, 3.04, 3.08, 3.12}));
    EXPECT_DOUBLE_EQ(std::get<Value::Reals>(sweep.at("return-loss-db").content()).at(0), 6.02);
}

TEST_F(Ex10, TheDatabaseSaysThatItNeedsContinuousMode) {
    plug();
    const Message reply = try_call("Vendor.RunCommand", {"count-database", no_options});
    EXPECT_EQ(reply.error, "NotSupported");
    EXPECT_THAT(reply.error_message, AllOf(HasSubstr("ex10.continuous-mode"), HasSubstr("15 01")));
}

TEST_F(Ex10, EveryVendorCommandHasItsEffect) {
    plug({"--serial", "UNIT42", "--set", "continuous=1"});
    const auto leave_one_record = [&] {
        sim("move a antennas=1");
        sim("wait records>=1");
        sim("move a antennas=none");
    };
    const std::vector<std::pair<std::string, std::function<void()>>> checks{
        {"get-product-code", [&] { EXPECT_EQ(command("get-product-code").at("product-code"), Value("UNIT42")); }},
        {"rf-off",
         [&] {
             command("rf-off");
             EXPECT_EQ(status("rf-switch"), "off");
             EXPECT_THAT(try_call("Inventory.Scan", {no_options}), FailsWith("ReaderFault", "rf-on"));
         }},
        {"rf-on",
         [&] {
             command("rf-on");
             EXPECT_EQ(status("rf-switch"), "on");
         }},
        {"count-database",
         [&] {
             leave_one_record();
             EXPECT_EQ(command("count-database").at("count"), Value(1));
         }},
        {"read-database",
         [&] {
             leave_one_record();
             const Values records{{"epcs", Strings{ex10_epc}},
                                  {"antennas", std::vector{1}},
                                  {"rssi", Value::Reals{-37}},
                                  {"damaged", 0}};
             EXPECT_EQ(command("read-database", {{"count", 5}}), records);
             EXPECT_EQ(status("records"), "1");
         }},
        {"take-database",
         [&] {
             leave_one_record();
             EXPECT_THAT(command("take-database").at("epcs").texts(), ElementsAre(ex10_epc));
             EXPECT_EQ(status("records"), "0");
         }},
        {"clear-database",
         [&] {
             leave_one_record();
             command("clear-database");
             EXPECT_EQ(status("records"), "0");
         }},
        {"read-config",
         [&] {
             EXPECT_EQ(command("read-config", {{"section", 5}}).at("data"), Value(sim("get block:5").at("value")));
         }},
        {"reset-config",
         [&] {
             set({{"q", 3}});
             command("reset-config", {{"section", 5}});
             EXPECT_EQ(settings().at("q"), Value("auto"));
         }},
    };
    Strings checked;
    for (const auto& [name, check] : checks) {
        SCOPED_TRACE(name);
        check();
        checked.push_back(name);
    }
    EXPECT_THAT(column(call("Vendor.ListCommands").rows(), "name"), testing::UnorderedElementsAreArray(checked));
}

}  // namespace
}  // namespace rfidd::test
