// Cases A are real modules' bytes, M the examples of the maker's manual, and C the requests of open clients.
// A16, M23 to M27 and M30 are of commands that are not simulated.

#include "tests/tools/rfidsim/m100/fixture.h"

namespace rfidsim::m100 {
namespace {

const std::string manual_tag = "30751FEB705C5904E3D50D70 pc=3400 rssi=-55 access=0000FFFF ";

class M100SimRecordings : public M100Sim {
protected:
    void SetUp() override {
        capture_ = test::recordings("m100.txt").value_or(Capture());
        if (capture_.empty()) {
            GTEST_SKIP() << "there are no recordings";
        }
    }

    const std::vector<CaptureFrame>& frames(std::string_view name) const {
        return test::find_case(capture_, name).frames;
    }
    void only(const std::string& tag) {
        field.clear();
        add(tag);
    }
    void fit_envelope(const Bytes& frame) { set("envelope", frame.at(0) == 0xAA ? "aa" : "bb"); }
    std::string answer_to(const Bytes& frame) {
        fit_envelope(frame);
        return to_hex(exchange(frame));
    }

    /// The request at that index gets the reply behind it.
    void plays(std::string_view name, std::size_t index) {
        EXPECT_EQ(answer_to(frames(name).at(index).bytes), to_hex(frames(name).at(index + 1).bytes)) << name;
    }
    void plays(std::string_view name) {
        for (std::size_t index = 0; index < frames(name).size(); index += 2) {
            plays(name, index);
        }
    }
    /// For a reply that was recorded without its request.
    void gives(std::string_view hex, std::string_view name, std::size_t index = 0) {
        const Bytes& reply = frames(name).at(index).bytes;
        EXPECT_EQ(answer_to(request(hex, reply[0] == 0xAA ? Envelope::Aa : Envelope::Bb)), to_hex(reply)) << name;
    }
    /// Leaves the tag of that notification in the field. Its CRC is the simulator's.
    void only_tag_of(const Bytes& read) {
        only(to_hex(ByteView(read).subspan(8, 12)) + " pc=" + to_hex(ByteView(read).subspan(6, 2)) +
             " rssi=" + std::to_string(static_cast<std::int8_t>(read[5])));
    }

    Capture capture_;
};

TEST_F(M100SimRecordings, IdentityAndSettings) {
    gives("03 00", "A12");
    for (const char* name : {"A1", "A2", "A3", "A13", "M4", "M12", "M14", "M15", "M16", "M17", "M18", "M20", "M21"}) {
        plays(name);
    }
    set("hopping", "00");
    plays("M13");
    plays("A4", 0);
    plays("A4", 2);
    plays("A19");
    set("hardware-text", "M100 V1.00");
    plays("M1");
    set("mode-reply", "0C");
    plays("M5");
    gives("98", "A15");
    EXPECT_EQ(answer_to(frames("M22")[0].bytes), "");
    EXPECT_EQ(board.line.baud, 19200);
    plays("M19");
}

TEST_F(M100SimRecordings, EveryNotification) {
    int count = 0;
    for (const CaptureCase& recorded : capture_) {
        for (std::size_t index = 0; index < recorded.frames.size(); ++index) {
            if (recorded.frames[index].bytes[1] == 2) {
                only_tag_of(recorded.frames[index].bytes);
                gives("22", recorded.name, index);
                ++count;
            }
        }
    }
    EXPECT_GE(count, 14);
}

TEST_F(M100SimRecordings, RoundsAndTheirEnd) {
    gives("22", "A12", 1);
    plays("A6", 2);
    set("stray-15", "0");
    set("stop-reply", "first");
    for (const char* name : {"M3", "A7"}) {
        for (const auto& [from_host, bytes] : frames(name)) {
            field.clear();
            if (from_host) {
                reader->receive(bytes);
                continue;
            }
            if (bytes[1] == 2) {
                only_tag_of(bytes);
            }
            run(25ms);
            EXPECT_EQ(to_hex(take_frames().at(0)), to_hex(bytes)) << name;
        }
    }
}

TEST_F(M100SimRecordings, ReadsAndWrites) {
    plays("A14");
    gives("49 00000000 03 0000 0001 1234", "A5");
    only("E2000016551102060390EAAF pc=3400");
    for (const std::size_t index : {0UZ, 2UZ, 4UZ}) {
        plays("A9", index);
    }
    set("garble-every", "1");
    plays("A9", 6);
    only("E20010710000529B0940B402 pc=3400");
    plays("A9", 8);
    set("garble-every", "0");

    only("E20040748404001815007DC3");
    plays("A10");
    only("70008988999531100062209000000000000000000000000000000000 pc=7070");
    set("crc-word", "skipped");
    plays("A11");
    only("000000000000202301030912 pc=3400");
    gives("39 00000000 01 0000 0008", "A17");
    only("E20042120230601201CEACC7 pc=3400 user=31281A00013100050C0A2800000006EE");
    gives("39 00000000 03 0000 0008", "A20", 0);
    only("016105B803480CD00003D19E");
    gives("39 00000000 03 0000 0008", "A20", 1);
}

TEST_F(M100SimRecordings, TheManualsTagCommands) {
    gives("39 0000FFFF 03 0000 0002", "M7", 0);
    gives("82 0000FFFF 020080", "M11", 1);
    gives("65 0000FFFF", "M11", 3);

    only(manual_tag + "user=00000000 locks=access:permaunlock");
    plays("M8");
    plays("M6");
    gives("39 00000001 03 0000 0002", "M7", 1);
    gives("39 0000FFFF 03 0000 0003", "M7", 2);
    gives("49 0000FFFF 03 0002 0001 1234", "M11", 0);
    gives("82 0000FFFF 020080", "M11", 2);
    gives("65 0000FFFF", "M11", 4);

    only(manual_tag + "kill=0000FFFF");
    plays("M9");
    EXPECT_EQ(field.tags()[0]->lock_of(gen2::Area::AccessPassword), gen2::Lock::Locked);
    plays("M10");
    EXPECT_TRUE(field.tags()[0]->killed());

    only("E20030166606006911609F94 access=0000FFFF");
    plays("M28");
    gives("D3 0000FFFF 00 03 0000 01", "M29", 0);
    gives("D3 0000FFFF 00 03 0001 01", "M29", 1);
}

TEST_F(M100SimRecordings, EveryRequestOfTheClientsIsUnderstood) {
    int count = 0;
    for (const CaptureCase& recorded : capture_) {
        for (std::size_t index = 0; recorded.name.starts_with('C') && index < recorded.frames.size(); ++index) {
            const std::string answer = answer_to(recorded.frames[index].bytes);
            ASSERT_GE(answer.size(), 16) << recorded.name;
            EXPECT_NE(answer.substr(4, 8), "FF00010E") << recorded.name << " frame " << index;
            ++count;
        }
    }
    EXPECT_GE(count, 45);
    EXPECT_EQ(board.counters.frames, count);
    EXPECT_EQ(status("unknown-codes"), "0");
    EXPECT_EQ(status("hop-list"), "0403040506");
    EXPECT_EQ(reader->status().power_dbm, 22.5);
}

}  // namespace
}  // namespace rfidsim::m100
