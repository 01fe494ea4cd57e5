// The other side of each guess, and commands that the reader is told to refuse.

#include <set>

#include "tests/tools/rfidsim/nur/fixture.h"

namespace rfidsim::nur {
namespace {

using NurSwitches = NurTest;

/// The first three bytes of each: code, status and, in a stream's notification, whether it has stopped.
Payloads heads_of(Payloads payloads) {
    for (std::string& payload : payloads) {
        payload.resize(std::min<std::size_t>(payload.size(), 8));
    }
    return payloads;
}

TEST_F(NurSwitches, ListTheDefaultFirstAndTakeEveryValue) {
    for (const Switch& listed : reader->switches()) {
        EXPECT_EQ(reader->get(listed.key), listed.values.front());
        for (const std::string& value : listed.values) {
            set(listed.key, value);
            EXPECT_EQ(reader->get(listed.key), value);
        }
        EXPECT_THROW(reader->set(listed.key, "perhaps"), BadInput) << listed.key;
    }
}

TEST_F(NurSwitches, EveryCommandThatSomeReaderAnswersCanBeRefused) {
    std::set<std::string> answered;
    for (const auto& [key, value] : KeyValues{{"module", "SAMPO"}, {"module", "NUR2-1W"}, {"mode", "loader"}}) {
        set(key, value);
        for (std::uint8_t code = 1; code < 0x80; ++code) {
            const std::string name = to_hex(Bytes{code});
            if (code != 0x02 && ask(name).substr(3, 2) != "01") {
                answered.insert(name);
            }
            run(1s);
            set(key, value);
            set("mode", key == "mode" ? "loader" : "app");
            take();
        }
    }
    std::vector<std::string> names = reader->refusable();
    std::erase_if(names, [](const std::string& name) { return name.contains(':'); });
    EXPECT_EQ(std::set(names.begin(), names.end()), answered);

    set("mode", "app");
    for (const std::string& name : names) {
        board.refused = {name};
        EXPECT_EQ(ask(name).substr(3), "01") << name;
    }
}

TEST_F(NurSwitches, ASetupFlagThatIsLackingIsRefusedOrIgnored) {
    board.refused = {"22:18"};
    EXPECT_TRUE(ask("22").starts_with("22 00 FF FF FF 1E"));
    EXPECT_EQ(ask("22 04000001"), "22 05");
    set("unknown-flags", "ignore");
    EXPECT_EQ(ask("22 04000051 03 01000000 02 1000"), "22 00 04 00 00 10 03 02");
    EXPECT_EQ(status("power-offsets"), "0,0,0,0");
}

TEST_F(NurSwitches, ABadSetupMayBeAppliedInPart) {
    set("bad-setup", "partial");
    EXPECT_EQ(ask("22 C4000000 05 04 02"), "22 05 C4 00 00 00 05 00 02");
}

TEST_F(NurSwitches, ARoundThatIsCutShortMayStillBeReported) {
    add("1111");
    set("round-ms", "500");
    const auto stop_in_mid_round = [this](const char* way) {
        set("cut-round", way);
        ask("39 00");
        run(100ms);
        send("0E");
        return heads_of(listen(100ms));
    };
    EXPECT_EQ(stop_in_mid_round("drop"), Payloads{"0E 00"});
    EXPECT_EQ(stop_in_mid_round("before-reply"), (Payloads{"82 00 00", "0E 00"}));
    EXPECT_EQ(stop_in_mid_round("after-reply"), (Payloads{"0E 00", "82 00 00"}));
    EXPECT_EQ(stop_in_mid_round("finish"), Payloads());
    EXPECT_EQ(heads_of(listen(2s)), (Payloads{"82 00 00", "0E 00"}));
    set("stop-notice", "1");
    EXPECT_EQ(stop_in_mid_round("drop"), (Payloads{"0E 00", "82 00 01"}));
}

TEST_F(NurSwitches, AStreamMayGiveEachAntennaARoundOfItsOwn) {
    add("1111 antennas=1");
    add("2222 antennas=2");
    set("antenna-mask", "3");
    set("round-ms", "100");
    const auto two_rounds = [this](const char* way) {
        set("stream-antennas", way);
        ask("39 00");
        std::string heard;
        for (const std::string& round : listen(250ms)) {
            heard.append(round.contains("11 11") ? "1" : "").append(round.contains("22 22") ? "2" : "").append(";");
        }
        ask("39");
        return heard;
    };
    EXPECT_EQ(two_rounds("all"), "12;12;");
    EXPECT_EQ(two_rounds("each"), "1;2;");
    EXPECT_EQ(two_rounds("each"), "1;2;");
    EXPECT_EQ(two_rounds("carry-on"), "2;1;");
}

TEST_F(NurSwitches, AStreamSendsWhatWasBufferedOrLeavesItsOwnTagsThere) {
    set("stream-limit-ms", "50");
    const auto streams_old_tag = [this] {
        add("1111");
        ask("31");
        field.clear();
        add("2222");
        ask("39 00");
        return listen(1s).at(0).contains("11 11");
    };
    EXPECT_TRUE(streams_old_tag());
    EXPECT_EQ(ask("06"), "06 20");
    set("stream-buffer", "refill");
    EXPECT_FALSE(streams_old_tag());
    EXPECT_EQ(ask("06"), "06 00 03 00 22 22");
}

TEST_F(NurSwitches, GivenRoundsMayEndEarlyAndAnEmptyMaskBeRefused) {
    add("1111");
    const char* const empty_filter = "3B 00 04 00 05 0000 00 00 01 00 04 00 01 20000000 00";
    const char* const empty_singulation = "33 02 00000000 07 01 20000000 0000 06 01 02000000 01";
    EXPECT_EQ(ask(empty_filter), "3B 00 01 00 01 00 05 00 00 04");
    EXPECT_EQ(ask(empty_singulation), "33 00 11 11");
    set("given-rounds", "at-most");
    EXPECT_EQ(ask(empty_filter), "3B 00 00 00 01 00 01 00 00 04");
    set("empty-mask", "refuse");
    EXPECT_EQ(ask(empty_filter), "3B 05 08");
    EXPECT_EQ(ask(empty_singulation), "33 05 02");
}

TEST_F(NurSwitches, InventoryWithReadHasOtherRecords) {
    add("1111 user=ABCD");
    set("unread-tags", "report");
    ask("41 01 00 03 01000000 01");
    ask("31");
    EXPECT_EQ(ask("06 01"), "06 00 03 00 11 11");

    set("data-only-flag", "1");
    ask("41 01 01 03 00000000 01");
    ask("31");
    send("07 01");
    const Bytes frame = await_reply().back();
    EXPECT_EQ(frame[3], frame_flag::read_data);
    EXPECT_TRUE(payload_of(frame).ends_with("02 00 0C 00 00 AB CD")) << payload_of(frame);
}

TEST_F(NurSwitches, FailedAccessesHaveOtherStatuses) {
    add("1111 kill=00000001");
    const char* const read_absent = "33 02 00000000 08 01 20000000 0800 22 06 01 02000000 01";
    EXPECT_EQ(ask(read_absent), "33 22");
    EXPECT_EQ(ask("37 00 02000000"), "37 24");
    set("access-errors", "no-tag");
    EXPECT_EQ(ask(read_absent), "33 20");
    set("access-errors", "general");
    EXPECT_EQ(ask(read_absent), "33 30");
    EXPECT_EQ(ask("37 00 02000000"), "37 40");
}

TEST_F(NurSwitches, PermalockWordsMayBeBigEndian) {
    add("1111");
    ask("44 00 00000000 09 01 03 00000000 01 0080");
    set("permalock-order", "big");
    EXPECT_TRUE(ask("44 00 00000000 07 00 03 00000000 01").ends_with("01 80 00"));
}

TEST_F(NurSwitches, TheLoaderAnswersMoreOrLessAndMayTakeLongToStart) {
    set("restart-ms", "1500");
    ask("73");
    EXPECT_EQ(listen(1400ms), Payloads());
    EXPECT_EQ(listen(200ms).size(), 1);
    const auto statuses = [this](const char* way) {
        set("loader-answers", way);
        std::string all;
        for (const char* code : {"09", "0C", "1E", "0B", "0E"}) {
            all += ask(code).substr(4, 1);
        }
        return all;
    };
    EXPECT_EQ(statuses("usual"), "00011");
    EXPECT_EQ(statuses("least"), "01111");
    EXPECT_EQ(statuses("most"), "00000");
}

TEST_F(NurSwitches, ProbableTraitsFollowTheModuleUnlessTheyAreSet) {
    add("1111");
    set("gpio1", "input,rising,scan");
    const auto traits = [this] {
        const Time before = clock.now();
        ask("3A 00 01");
        const bool slow_reset = clock.now() - before >= 100ms;
        reader->input(1, false);
        reader->input(1, true);
        const bool idle_pin = payloads().empty();
        ask("39 00");
        set("low-voltage", "1");
        const bool silent = !listen(1s).back().starts_with("82 62 01");
        EXPECT_EQ(status("running"), "none");
        set("low-voltage", "0");
        return std::vector{slow_reset, idle_pin, silent};
    };
    const auto set_all = [this](const char* value) {
        for (const char* key : {"slow-reset", "idle-pin-actions", "silent-low-voltage"}) {
            set(key, value);
        }
    };
    EXPECT_EQ(traits(), std::vector(3, false));
    set_all("1");
    EXPECT_EQ(traits(), std::vector(3, true));
    set("module", "NUR2-1W");
    set_all("0");
    EXPECT_EQ(traits(), std::vector(3, false));
    set_all("auto");
    EXPECT_EQ(traits(), std::vector(3, true));
}

}  // namespace
}  // namespace rfidsim::nur
