#include <gmock/gmock.h>

#include "tests/tools/rfidsim/iur/host.h"

namespace rfidsim::iur {
namespace {

struct IurVariant : IurHost {
    std::string inventory() { return ask("B0 01 00").substr(0, 4); }
    bool reaches(const std::string& epc) { return ask("B0 23 31 02" + epc + "01 0002 01") != "01"; }
    void reset_controller() {
        ASSERT_EQ(ask("63"), "00");
        run(300ms);
    }
};

TEST_F(IurVariant, EachSwitchStartsAtItsFirstValueAndTakesTheOthers) {
    ASSERT_FALSE(reader->switches().empty());
    for (const auto& [key, values] : reader->switches()) {
        EXPECT_EQ(get(key), values.front());
        for (const std::string& value : values) {
            set(key, value);
            EXPECT_THROW(reader->set(key, "-1"), BadInput) << key;
            EXPECT_EQ(get(key), value);
        }
    }
    add("1111");
    EXPECT_EQ(inventory(), "0001");
}

TEST_F(IurVariant, RfCanStayOffUntilItIsSwitchedOn) {
    add("1111");
    set("rf-off", "until-on");
    ask("6A 00");
    EXPECT_EQ(inventory(), "01");
    EXPECT_FALSE(reaches("1111"));
    EXPECT_FALSE(reader->status().rf);
    ask("6A 01");
    EXPECT_EQ(inventory(), "0001");
    set("mode", "buffered");
    ask("6A 00");
    EXPECT_TRUE(reaches("1111"));
}

TEST_F(IurVariant, AnInventoryLeavesTheAntennaThatAnsweredWasSelectedOrCameLast) {
    add("1111 antennas=2");
    const auto antenna_with = [&](std::string_view choice) {
        set("tag-antenna", choice);
        run(1s);
        ask("6A 04");
        ask("B0 01 10 07");
        return status("antenna");
    };
    EXPECT_EQ(antenna_with("answered"), "2");
    EXPECT_EQ(antenna_with("selected"), "4");
    EXPECT_EQ(antenna_with("scanned"), "3");
}

TEST_F(IurVariant, ANewTagCanRestartThePersistenceTimer) {
    const auto listed_with = [&](std::string_view choice) {
        set("persistence-timer", choice);
        field.clear();
        run(1s);
        for (const std::string_view epc : {"1111", "2222"}) {
            add(epc);
            inventory();
            run(250ms);
        }
        return inventory();
    };
    EXPECT_EQ(listed_with("first-answer"), "0002");
    EXPECT_EQ(listed_with("last-answer"), "01");
}

TEST_F(IurVariant, ATagCommandCanLeaveAllTagsQuiet) {
    add("1111");
    add("2222");
    EXPECT_TRUE(reaches("1111"));
    EXPECT_EQ(inventory(), "0002");
    set("after-access", "quiet");
    ask("6A 00");
    EXPECT_TRUE(reaches("1111"));
    EXPECT_EQ(inventory(), "01");
    run(400ms);
    EXPECT_EQ(inventory(), "0002");
}

TEST_F(IurVariant, LockCanTakeTheEpcWhereReadTakesTheTid) {
    add("1111 tid=E2801105");
    set("idd", "epc+tid");
    const auto lock = [&](const std::string& id) { return ask("B3 22 11" + id + "84 03 008020 00"); };
    EXPECT_EQ(lock("02 1111"), "01");
    EXPECT_EQ(lock("04 E2801105"), "00");
    set("lock-id", "epc");
    EXPECT_EQ(lock("02 1111"), "00");
    EXPECT_EQ(lock("04 E2801105"), "01");
    EXPECT_FALSE(reaches("1111"));
}

TEST_F(IurVariant, SilenceCanHaveOneStatusWhateverItsCause) {
    for (const std::string_view status : {"01", "83"}) {
        set("silent-tag", status);
        const auto tag = add("1111 access=12345678 kill=DEADBEEF");
        EXPECT_EQ(ask("B3 22 11 02 1111 84 03 008020 00"), status);
        EXPECT_EQ(ask("B3 18 11 02 1111 04 00000001"), status);
        EXPECT_EQ(ask("B3 22 11 02 1111 84 03 008020 04 00000001"), "08");
        tag->leave_after(1);
        EXPECT_EQ(ask("B0 24 31 02 1111 03 0000 02 02 C1C2D1D2"), status);
        field.clear();
    }
}

TEST_F(IurVariant, Cfg4AndTheModeCanWaitForAReset) {
    set("cfg4-write", "refused");
    EXPECT_EQ(configure(4, 12, "02"), "11");
    set("cfg4-write", "at-reset");
    set("mode-change", "at-reset");
    const auto state_after_writing = [&] {
        EXPECT_EQ(configure(4, 12, "02"), "00");
        EXPECT_EQ(configure(1, 13, "80"), "00");
        EXPECT_EQ(ask("80 01").substr(28), "80");
        EXPECT_EQ(status("mode") + " " + status("idd"), "host epc");
        reset_controller();
        return status("mode") + " " + status("idd");
    };
    EXPECT_EQ(state_after_writing(), "host epc");
    set("controller-reset", "keeps-ram");
    EXPECT_EQ(state_after_writing(), "buffered epc+tid");
    reader->reboot();
    EXPECT_EQ(status("mode"), "host");
}

TEST_F(IurVariant, OnlyASystemResetCanTakeLongerPacedOrNot) {
    set("restart-extra-ms", "2000");
    board.paced = false;
    reset_controller();
    ASSERT_EQ(ask("64 00"), "00");
    run(1900ms);
    EXPECT_EQ(ask("52 00"), "");
    EXPECT_EQ(ask("52 00"), "00");
}

TEST_F(IurVariant, ReservedBlocksCanBeRefusedInRamToo) {
    EXPECT_EQ(configure(7, 0, "01"), "00");
    set("reserved-blocks", "refused");
    EXPECT_EQ(configure(7, 0, "01"), "16");
    EXPECT_EQ(ask("80 07"), "15");
}

TEST_F(IurVariant, RepliesFillTheTransmitBufferAndNoMore) {
    field.generate(200);
    set("tx-buf", "2048");
    EXPECT_EQ(ask("66 00").substr(20, 4), "0800");
    EXPECT_EQ(inventory(), "9477");
    set("mode", "buffered");
    run(1s);
    for (const std::size_t size : {512, 2048, 4096}) {
        set("tx-buf", std::to_string(size));
        EXPECT_THAT(exchange(request_frame("22 00FF"), 2ms).size(),
                    testing::AllOf(testing::Le(size), testing::Gt(size - 30)));
    }
}

TEST_F(IurVariant, AWholeBankIsCutToTheTransmitBuffer) {
    add("1111 user=" + std::string(1200, 'A'));
    configure(11, 0, "03 00 0A 03");
    configure(1, 13, "80");
    run(50ms);
    EXPECT_EQ(ask("22 0001").substr(0, 32), hex("00 03 0001 01F4 84 00 04 0C00 1111 00F4 02"));
}

TEST_F(IurVariant, AFullBufferCanDropItsOldestDataSet) {
    set("full-buffer", "drops-old");
    add("1111");
    configure(11, 0, "01");
    configure(1, 13, "80");
    run(50ms);
    EXPECT_THAT(ask("22 0001"), testing::EndsWith("08001111"));
    field.generate(961);
    run(3400ms);
    EXPECT_EQ(ask("32"), "92") << "what was read is gone, and nothing else is cleared in its place";
    EXPECT_EQ(status("dropped"), "1");
    EXPECT_EQ(ask("31"), hex("93 03C0 0002 03C0"));
}

TEST_F(IurVariant, RequestsCanNeedOrRefuseTheirDoubtfulFields) {
    add("1111");
    const auto statuses_with = [&](std::string_view layout) {
        set("request-layout", layout);
        std::vector<std::string> statuses;
        for (const std::string_view request :
             {"B3 22 11 02 1111 84 03 008020 00", "B3 22 11 02 1111 84 03 008020 04 00000000",
              "B3 26 31 02 1111 03 0000 01", "B3 26 31 02 1111 03 0000 01 0000"}) {
            statuses.push_back(ask(request).substr(0, 2));
        }
        return statuses;
    };
    EXPECT_THAT(statuses_with("either"), testing::ElementsAre("00", "00", "00", "00"));
    EXPECT_THAT(statuses_with("long"), testing::ElementsAre("81", "00", "81", "00"));
    EXPECT_THAT(statuses_with("short"), testing::ElementsAre("00", "00", "00", "81"));
}

TEST_F(IurVariant, RepliesCanFollowTheOtherSource) {
    const Bytes set_output = request_frame("72 01 01 01 01 0005");
    EXPECT_EQ(exchange(set_output).at(4), 0x72);
    set("reply-layout", "other");
    EXPECT_EQ(exchange(set_output).at(4), 0x71);
    add("1111 user=00EF key0=000102030405060708090A0B0C0D0E0F");
    configure(11, 0, "92 08 00 07");
    configure(1, 13, "80");
    run(50ms);
    EXPECT_THAT(ask("22 0001"), testing::MatchesRegex("00920800010029000E0200EF.{52}0100013232000000"));
}

TEST_F(IurVariant, AMultiplexersChannelIsTheTensOfAnAntennasNumber) {
    add("1111 antennas=2");
    set("multiplexer", "1");
    EXPECT_THAT(ask("B0 01 10 02"), testing::MatchesRegex("0001118400040800111101"
                                                          "0C0032....0000"));
    set("mode", "buffered");
    run(50ms);
    EXPECT_THAT(ask("22 0001"), testing::ContainsRegex("010C32....0000$"));
}

}  // namespace
}  // namespace rfidsim::iur
