// Cases A and B are a real reader's bytes, C the requests of Nordic ID's libraries, D replies that they accept.

#include "tests/tools/rfidsim/nur/fixture.h"
#include "tools/rfidsim/nur/id_buffer.h"

namespace rfidsim::nur {
namespace {

const std::string library_tag = "300000000789004000000002 access=ACDCABBA kill=DEADBEEF";
constexpr const char* note_epc = "CCDD44303132333400000000";
constexpr const char* write_note_epc = "2000020101000000000006DB";

class NurRecordings : public NurTest {
protected:
    void SetUp() override {
        capture_ = test::recordings("nur.txt");
        if (!capture_) {
            GTEST_SKIP() << "there are no recordings";
        }
    }

    const Bytes& frame(std::string_view name, std::size_t index = 0) const {
        return test::find_case(*capture_, name).frames.at(index).bytes;
    }
    std::string recorded(std::string_view name, std::size_t index = 0) const { return to_hex(frame(name, index), " "); }

    /// Sends a recorded request and returns the whole reply frame.
    Bytes play(std::string_view name, std::size_t index = 0) {
        reader->receive(frame(name, index));
        return await_reply().back();
    }
    std::string answer_to(std::string_view name, std::size_t index = 0) { return payload_of(play(name, index)); }
    std::string whole_reply(std::string_view payload) {
        send(payload);
        return to_hex(await_reply().back(), " ");
    }
    std::string first_sent(Duration time = 1s) {
        run(time);
        return to_hex(take_frames().at(0), " ");
    }

    void reproduces(std::string_view name) { EXPECT_EQ(to_hex(play(name), " "), recorded(name, 1)) << name; }
    void accepts(std::string_view name, std::size_t index = 0) {
        EXPECT_EQ(answer_to(name, index).substr(3, 2), "00") << name << " frame " << index;
    }

    /// The times and channels of recorded tags are those of their day, so they are put into the buffer directly.
    static IdBuffer buffer_of(std::vector<Sighting> sightings) {
        IdBuffer buffer;
        for (Sighting& seen : sightings) {
            seen.channel = 2;
            seen.khz = 866'900;
            buffer.store(seen, sightings.size(), {});
        }
        return buffer;
    }
    static std::string fetched(std::vector<Sighting> sightings, std::string_view parameters) {
        std::uint64_t reads = 0;
        const Reply reply = buffer_of(std::move(sightings)).fetch(Cursor(from_hex(parameters)), true, reads);
        return to_hex(reply.frame(Command::GetMetaBuffer), " ");
    }
    static Sighting heard(std::string_view epc, std::int8_t rssi, std::uint16_t ms, std::string_view data = "") {
        const auto pc = static_cast<std::uint16_t>(epc.size() / 4 << 11);
        return {.epc = from_hex(epc), .pc = pc, .rssi = rssi, .ms = ms, .data = from_hex(data)};
    }

    /// Compares a stream's first notification, but for what depends on chance: its counters and the tags' times.
    void streams(std::string_view name, std::initializer_list<std::size_t> times_at) {
        run(1s);
        Bytes sent = take_frames().at(0);
        Bytes wanted = frame(name);
        for (Bytes* bytes : {&sent, &wanted}) {
            bytes->resize(bytes->size() - 2);
            std::fill_n(bytes->begin() + 9, 4, 0);
            for (const std::size_t offset : times_at) {
                bytes->at(offset) = 0;
            }
        }
        EXPECT_EQ(to_hex(sent, " "), to_hex(wanted, " "));
    }
    /// Brings the reader to 866.9 MHz, the third European channel.
    void hop_twice() {
        for (int visit = 0; visit < 3; ++visit) {
            run(1500ms);
            ask("52");
        }
    }

private:
    std::optional<Capture> capture_;
};

TEST_F(NurRecordings, IdentifiesItselfAsTheRecordedStix) {
    board.serial = "S00000XYZ";
    set("module", "STIX");
    set("firmware", "4.7-H");
    set("alt-serial", "112233445566");
    for (const char* name : {"A1", "A2", "A3", "A4", "B2"}) {
        reproduces(name);
    }
    EXPECT_EQ(to_hex(play("C3"), " "), recorded("B2", 1));
}

TEST_F(NurRecordings, ReadsAndWritesTheSetup) {
    const KeyValues as_recorded{{"tx-level", "14"},
                                {"modulation", "0"},
                                {"q", "6"},
                                {"rounds", "1"},
                                {"scan-timeout", "500"},
                                {"antenna", "0"},
                                {"power-saving", "3"},
                                {"old-antenna-levels", "0,0,0,0"},
                                {"power-offsets", "-1,-1,-1,-1"}};
    for (const auto& [key, value] : as_recorded) {
        set(key, value);
    }
    reproduces("A5");
    reproduces("A6");
    set("q", "5");
    reproduces("A7");
    EXPECT_EQ(answer_to("A8"), "22 00 E0 00 00 00 06 01 02");
    reproduces("A9");
    EXPECT_EQ(reader->get("stored-session"), "1");
    accepts("A10");
    EXPECT_EQ(status("session"), "0");
}

TEST_F(NurRecordings, TakesTheLibrariesConnectAndSetupRequests) {
    set("module", "NUR2-1W");
    set("firmware", "7.12-B");
    set("loader", "2.1-A");
    for (std::size_t index = 0; index < 6; ++index) {
        accepts("C1", index);
    }
    EXPECT_EQ(to_hex(play("C1", 2), " "), recorded("D1"));
    EXPECT_EQ(play("C2"), play("C1", 5));
    accepts("C4");
    EXPECT_EQ(status("inventory-rssi"), "-65,-55");
    accepts("C5");
    EXPECT_EQ(status("antenna-mask"), "5");
    EXPECT_EQ(status("autotune"), "3,-10");
}

TEST_F(NurRecordings, ScansASingleTag) {
    EXPECT_EQ(to_hex(play("A11"), " "), recorded("A12"));
    add(std::string(note_epc) + " rssi=-52");
    reproduces("A11");
}

TEST_F(NurRecordings, CountsOnlyNewTagsAsFound) {
    add("1111");
    accepts("C6");
    add("2222");
    add("3333");
    EXPECT_EQ(to_hex(play("A13"), " "), recorded("D2"));
    reproduces("A13");
}

TEST_F(NurRecordings, SendsTheIdBuffer) {
    add("3038E511C735D2C0D9C82A25");
    add("300000000789004000000002");
    accepts("C6");
    reproduces("A14");
    EXPECT_EQ(to_hex(play("A14"), " "), recorded("A20", 1));

    field.clear();
    add(note_epc);
    accepts("C6");
    reproduces("A17");
    EXPECT_EQ(whole_reply("06 01 00 00 00"), recorded("A20", 0));
    accepts("A18");
    accepts("A15");
    reproduces("A21");
}

TEST_F(NurRecordings, LaysOutRecordsWithMetadata) {
    EXPECT_EQ(fetched({heard("300000000789004000000002", -60, 27), heard("3038E511C735D2C0D9C82A25", -52, 12)}, "01"),
              recorded("A15", 1));
    EXPECT_EQ(fetched({heard("3000000007890040", -52, 28, "E28011302000293D"),
                       heard("3038E511C735D2C0", -54, 16, "E28011302000252A")},
                      "01"),
              recorded("A16"));
    EXPECT_EQ(fetched({heard(note_epc, -52, 5)}, "00000000"), recorded("A18", 1));
    EXPECT_EQ(fetched({heard(note_epc, -52, 7, "E280681020000001")}, "00000000"), recorded("A19"));
}

TEST_F(NurRecordings, ReadsTags) {
    add(std::string(note_epc) + " tid=E280681020000001 user=01010202030304040505060607070808");
    for (const char* name : {"A22", "A23", "A25"}) {
        reproduces(name);
    }
    add(library_tag);
    reproduces("A24");
    add(std::string(write_note_epc) + " kill=ACDCABBA access=DEADBEEF");
    reproduces("A30");
}

TEST_F(NurRecordings, WritesTags) {
    const auto tag = add(std::string(write_note_epc) + " access=0000AABB");
    reproduces("A26");
    EXPECT_EQ(to_hex(tag->memory(gen2::Bank::User)).substr(0, 20), "01010202030304040000");
    reproduces("A27");
    EXPECT_EQ(tag->kill_password(), 0x0F0F0F0F);
    EXPECT_EQ(answer_to("A28"), "34 00 06");
    EXPECT_EQ(to_hex(tag->epc()), "234502010100000001020304");
}

TEST_F(NurRecordings, ReportsFailedWrites) {
    add(write_note_epc)->leave_after(1);
    EXPECT_EQ(to_hex(play("A26"), " "), recorded("A29", 0));
    EXPECT_EQ(whole_reply("34 00 00000000 09 03 00000000 01 1122"), recorded("A29", 1));
    EXPECT_EQ(whole_reply("34 02 00000000 07 00 00000000 0000 08 03 00000000 01 1122"), recorded("A29", 2));
    add("E2000016000401082850027A")->leave_after(0);
    reproduces("B1");
}

TEST_F(NurRecordings, AppliesTheLibrariesFilters) {
    add("AABBC123");
    add("AABBD123");
    const std::string only_the_match = "06 00 05 00 AA BB C1 23";
    for (const auto& [name, index] : {std::pair{"C7", 0}, {"C8", 0}, {"C9", 1}}) {
        run(2s);
        accepts(name, index);
        EXPECT_EQ(ask("06 01"), only_the_match) << name;
    }
}

TEST_F(NurRecordings, StartsAndStopsStreams) {
    for (std::size_t index = 0; index < 3; ++index) {
        EXPECT_EQ(play("C11", index), frame("C11", 2));
        EXPECT_EQ(status("running"), "stream");
        accepts("C12");
        EXPECT_EQ(status("running"), "none");
    }
    accepts("C9", 0);
    EXPECT_EQ(status("running"), "extended-stream");
    accepts("C9", 2);
    EXPECT_EQ(status("running"), "none");
    accepts("C14");
}

TEST_F(NurRecordings, NotifiesOfTags) {
    hop_twice();
    add("300000000789004000000002 rssi=-60");
    add("3038E511C735D2C0D9C82A25 rssi=-52");
    accepts("C11", 2);
    streams("D3", {16, 41});
}

TEST_F(NurRecordings, NotifiesOfTagsInAnExtendedStream) {
    hop_twice();
    add("300000000789004000000002 rssi=-60");
    ask("3B 01 04 00 01 0000 00 00 00");
    streams("D6", {16});
}

TEST_F(NurRecordings, NotifiesOfTagsWithReadData) {
    hop_twice();
    add(std::string(note_epc) + " rssi=-52 tid=E280681020000001");
    accepts("C10", 0);
    accepts("C11", 2);
    streams("D4", {16});
    accepts("C10", 1);
    EXPECT_EQ(status("inventory-read"), "off");
}

TEST_F(NurRecordings, AsksForItsLastNotificationToBeAcknowledged) {
    accepts("C1", 0);
    ask("39 04 00 01");
    EXPECT_EQ(first_sent(21s), recorded("D5"));
    EXPECT_EQ(exchange(frame("C13")), Bytes());
    EXPECT_EQ(status("acks"), "1");
}

TEST_F(NurRecordings, CarriesOutTheLibrariesWrites) {
    const auto tag = add(library_tag);
    const auto user = [&] { return to_hex(tag->memory(gen2::Bank::User)).substr(0, 12); };
    EXPECT_EQ(answer_to("C15"), "34 00 02");
    EXPECT_EQ(user(), "000011223344");
    EXPECT_EQ(answer_to("C26", 0), "3C 00 11 22 33 44");
    EXPECT_EQ(answer_to("C18"), "42 00 02");
    EXPECT_EQ(user(), "112233443344");
    EXPECT_EQ(answer_to("C19"), "40 00");
    EXPECT_EQ(user(), "000000003344");
    EXPECT_EQ(answer_to("C26", 1), "3D 00 02");
    EXPECT_EQ(user(), "000011223344");
    accepts("C16");
    EXPECT_EQ(to_hex(tag->epc()), "3038E511C735D2C0");

    const auto second = add(library_tag);
    accepts("C17");
    EXPECT_EQ(second->access_password(), 0x12345678);
}

TEST_F(NurRecordings, LocksAndKills) {
    using enum gen2::Lock;
    const auto tag = add(library_tag);
    accepts("C20");
    EXPECT_EQ(tag->lock_of(gen2::Area::Epc), Locked);
    accepts("C21");
    EXPECT_EQ(tag->lock_of(gen2::Area::KillPassword), Locked);
    EXPECT_EQ(tag->lock_of(gen2::Area::AccessPassword), Locked);
    accepts("C22");
    EXPECT_EQ(tag->lock_of(gen2::Area::User), Permalocked);
    accepts("C23");
    EXPECT_EQ(tag->lock_of(gen2::Area::Epc), Unlocked);
    accepts("C24");
    EXPECT_TRUE(tag->killed());
}

TEST_F(NurRecordings, PermalocksBlocks) {
    const auto tag = add(library_tag + " user=" + to_hex(Bytes(384)));
    EXPECT_EQ(answer_to("C25", 0), "44 00 03 02 00 00 00 01 00 00");
    accepts("C25", 1);
    EXPECT_EQ(to_hex(tag->read_permalocks(gen2::Bank::User, 0, 1, 0xACDCABBA).data), "C001");
}

TEST_F(NurRecordings, TracesATag) {
    const auto tag = add(library_tag + " rssi=-52");
    EXPECT_EQ(answer_to("C27", 0), "38 00 CC 64 00");
    accepts("C27", 1);
    EXPECT_EQ(listen(50ms), Payloads{"84 00 CC 64 00"});
    accepts("C27", 2);
    EXPECT_EQ(status("running"), "none");

    ask("38 02 01 20000000 08 30");
    field.remove(tag);
    run(100ms);
    EXPECT_EQ(take_frames(), (std::vector{frame("D10", 0), frame("D10", 1)}));
}

TEST_F(NurRecordings, SpeaksToNxpAndMonzaChips) {
    const auto tag = add(library_tag);
    accepts("C28", 0);
    EXPECT_EQ(tag->custom["read-protect"], "1");
    EXPECT_EQ(answer_to("C28", 2), "52 20");
    accepts("C28", 1);
    accepts("C28", 2);
    accepts("C28", 3);
    EXPECT_EQ(first_sent(), recorded("D12"));
    accepts("C28", 4);
    EXPECT_EQ(status("running"), "none");

    accepts("C29", 1);
    EXPECT_EQ(play("C29", 0), frame("D14", 0));
    add(library_tag + " qt-public=1");
    EXPECT_EQ(play("C29", 0), frame("D14", 1));
}

TEST_F(NurRecordings, RefusesGen2v2WhichItsCapabilitiesLack) {
    EXPECT_EQ(answer_to("C30"), "46 01");
    EXPECT_EQ(answer_to("C31"), "46 01");
}

TEST_F(NurRecordings, CarriesOutGen2v2OnAModuleThatHasIt) {
    set("module", "NUR2-1W");
    add(library_tag);
    EXPECT_EQ(answer_to("C31", 1), "46 42 03");
    EXPECT_EQ(answer_to("C31", 0), "46 00 D5 00 00 10 00 10 00 ED CB");
    EXPECT_EQ(answer_to("C31", 1), "46 00 D2 00 10 00 ED CB");

    EXPECT_EQ(answer_to("C30"), "46 00 00 E2");
    EXPECT_TRUE(ask("33 00 00000000 06 02 00000000 02").starts_with("33 00"));
    EXPECT_EQ(ask("33 00 00000000 06 02 00000000 03"), "33 42 03");
    EXPECT_EQ(ask("33 00 00000000 06 03 00000000 01"), "33 42 03");
    EXPECT_TRUE(ask("33 01 BAABDCAC 06 03 00000000 01").starts_with("33 00"));
}

TEST_F(NurRecordings, MeasuresAndTunesItsAntenna) {
    EXPECT_EQ(play("C32", 0), frame("D15"));
    EXPECT_EQ(play("C32", 1), frame("D15"));
    EXPECT_EQ(from_hex(answer_to("C33")).size(), 2 + 4 + 12 + 6 * 12);
    EXPECT_EQ(board.counters.flash_writes, 0);
}

TEST_F(NurRecordings, DrivesItsPinsAndBeeper) {
    accepts("C34", 0);
    accepts("C34", 1);
    EXPECT_EQ(play("C34", 2), frame("D13"));
    EXPECT_EQ(status("outputs"), "0100");
    accepts("C35");
    EXPECT_EQ(status("last-beep"), "1000,200,50");
}

TEST_F(NurRecordings, NotifiesOfInputsAndHops) {
    set("gpio3", "input,rising,notify");
    reader->input(3, true);
    EXPECT_EQ(first_sent(), recorded("D8", 0));

    add("300000000789004000000002 rssi=-52");
    set("gpio2", "input,both,scan");
    reader->input(2, true);
    EXPECT_EQ(first_sent(), recorded("D9"));

    run(1500ms);
    ask("52");
    set("op-flags", "1");
    run(1500ms);
    send("52");
    EXPECT_EQ(first_sent(), recorded("D11"));

    set("module", "SAMPO");
    ask("12 01 01 01");
    set("tap", "1");
    EXPECT_EQ(first_sent(), recorded("D8", 1));
}

TEST_F(NurRecordings, TakesTheLibrariesFirmwareUpdate) {
    EXPECT_EQ(play("C36"), frame("D16", 0));
    EXPECT_EQ(first_sent(), recorded("D7", 0));
    EXPECT_EQ(play("C37", 0), frame("D16", 1));
    // Every whole page of the test image has the same content as the first.
    for (unsigned page = 257; page < 384; ++page) {
        Bytes request = from_hex(payload_of(frame("C37", 0)));
        request[1] = static_cast<std::uint8_t>(page);
        ASSERT_EQ(ask(to_hex(request)), "71 00");
    }
    accepts("C37", 1);
    EXPECT_EQ(play("C37", 2), frame("D16", 2));
    EXPECT_EQ(status("image-size"), "33000");
    EXPECT_EQ(status("image-crc32"), "CA16DD49");
    accepts("C36");
    EXPECT_EQ(first_sent(), recorded("D7", 1));
}

}  // namespace
}  // namespace rfidsim::nur
