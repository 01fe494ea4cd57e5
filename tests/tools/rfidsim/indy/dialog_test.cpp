// The dialogs that the manual prints, of a real reader with firmware 2.6.0, and recordings of others.

#include <cmath>

#include "tests/tools/rfidsim/indy/indy_bench.h"

namespace rfidsim::test {
namespace {

/// Zeroes the millisecond counter.
Bytes without_time(Bytes bytes) {
    if (const IndyPacket packet{bytes}; bytes[0] == 0x01) {
        std::fill_n(bytes.begin() + (packet.is(IndyPacket::begin) ? 12 : 8), 4, 0);
    }
    return bytes;
}

/// MTI's readers have another receiver: it sets no R2000 gain flag, and its levels and gain (12 to 15) are its own.
Bytes without_time_or_receiver(Bytes bytes) {
    if (IndyPacket{bytes}.is(IndyPacket::inventory)) {
        bytes[1] &= 0xFD;
        std::fill_n(bytes.begin() + 12, 4, 0);
    }
    return without_time(std::move(bytes));
}

class IndyDialog : public Indy {
protected:
    using Mask = Bytes (*)(Bytes);

    static void expect_frames(const std::vector<Bytes>& frames, const CaptureCase& recorded, Mask mask = without_time) {
        std::vector<std::string> sent;
        std::vector<std::string> expected;
        sent.reserve(frames.size());
        for (const Bytes& frame : frames) {
            sent.push_back(to_hex(mask(frame), " "));
        }
        for (const CaptureFrame& frame : recorded.frames) {
            if (!frame.from_host) {
                expected.push_back(to_hex(mask(frame.bytes), " "));
            }
        }
        EXPECT_THAT(sent, testing::ElementsAreArray(expected));
    }

    /// Sends the host's side, pausing wherever the reader speaks, and expects the reader's side and nothing else.
    void play(const CaptureCase& dialog) {
        for (const CaptureFrame& frame : dialog.frames) {
            if (frame.from_host) {
                reader->receive(frame.bytes);
            } else {
                run(200ms);
            }
        }
        expect_frames(take_frames(), dialog);
    }

    void play(std::string_view dialog) { play(parse_capture(dialog, "dialog").at(0)); }

    /// What the real receiver happened to measure in the next packet.
    void measure(gen2::Tag& tag, double rssi, std::string_view wideband, std::string_view phase = "none") {
        field.move(tag, tag.antennas(), rssi);
        reader->set("wideband", wideband);
        reader->set("phase", phase);
    }

    void set_up_as_in_section_5_2();
};

void IndyDialog::set_up_as_in_section_5_2() {
    play(R"(
        > 01 00 00 F0 18 00 00 00  01 00 00 07 01 00 00 00  01 00 01 07 00 00 00 00  01 00 02 07 01 00 00 00
        > 01 00 04 07 00 00 00 00  01 00 05 07 64 00 00 00  01 00 07 07 00 00 00 00  00 00 05 00 00 00 00 00
        < 01 00 00 00 02 00 00 00 18 00 00 00 37 29 41 00
        < 01 00 01 00 02 00 00 00 37 29 41 00 00 00 00 00
        < 00 00 05 00 00 00 00 00
        > 01 00 00 F0 18 00 00 00  01 00 14 01 96 00 00 00  01 00 06 07 96 00 00 00  00 00 05 00 00 00 00 00
        < 01 00 00 00 02 00 00 00 18 00 00 00 40 79 41 00
        < 01 00 01 00 02 00 00 00 40 79 41 00 00 00 00 00
        < 00 00 05 00 00 00 00 00
        > 01 00 00 F0 18 00 00 00  01 00 0A 01 2C F8 0D 00  01 00 08 01 01 01 00 00  01 00 00 F0 27 00 00 00
        < 01 00 00 00 02 00 00 00 18 00 00 00 7B CA 41 00
        < 01 00 01 00 02 00 00 00 7B CA 41 00 00 00 00 00
        < 01 00 00 00 02 00 00 00 27 00 00 00 80 CA 41 00
        < 01 00 01 00 02 00 00 00 80 CA 41 00 00 00 00 00
        > 01 00 03 02 00 00 00 00  00 00 06 00 00 00 00 00  01 00 00 09 C0 00 00 00  01 00 01 09 40 00 00 00
        > 01 00 02 09 00 00 00 00  01 00 03 09 F4 40 00 00  01 00 05 09 01 00 00 00  00 00 05 00 00 00 00 00
        < 00 00 06 00 00 00 00 00
        < 00 00 05 00 00 00 00 00
        > 01 00 01 0A 06 00 00 00  01 00 02 0A 01 00 00 00  01 00 03 0A 02 00 00 00  01 00 04 0A 06 00 00 00
        > 01 00 05 0A 00 00 00 00  01 00 06 0A 00 00 00 00  01 00 07 0A 00 00 00 00  01 00 08 0A 00 00 00 00
        > 00 00 05 00 00 00 00 00
        < 00 00 05 00 00 00 00 00
    )");
}

TEST_F(IndyDialog, EightZerosBringTheVersionAsInSection41) {
    play("> 00 00 00 00 00 00 00 00\n< 00 00 00 00 F0 00 06 02");
}

TEST_F(IndyDialog, GivesItsSerialNumberAsInSection52) {
    play(R"(
        > C0 06 00 00 00 00 00 00
        < 24 03 49 00 6D 00 70 00 69 00 6E 00 6A 00 53 00 65 00 72 00 69 00 61 00 6C 00 4E 00 75 00 6D 00 30 00 31 00
    )");
}

TEST_F(IndyDialog, TakesTheSetupOfSection52) {
    set_up_as_in_section_5_2();
    EXPECT_EQ(reader->status().power_dbm, 15);
    EXPECT_EQ(status("frequency-khz"), "915500");
}

TEST_F(IndyDialog, InventoriesReadsAndWritesAnEpcAsInSection52) {
    const auto tag = add("AAAABBBBCCCCDDDDEEEEFFFF");
    set_up_as_in_section_5_2();

    measure(*tag, -36.7, "7D");
    play(R"(
        > 01 00 00 F0 0F 00 00 00
        < 01 00 00 00 02 00 00 00 0F 00 00 00 B0 BB 43 00
        < 01 02 05 00 07 00 00 00 C7 BB 43 00 61 7D 04 01 91 FE 00 00 30 00 AA AA BB BB CC CC DD DD EE EE FF FF 4A 5B
        < 01 00 01 00 02 00 00 00 C7 BB 43 00 00 00 00 00
    )");
    measure(*tag, -35.8, "7D");
    play(R"(
        > 01 00 00 F0 10 00 00 00
        < 01 00 00 00 02 00 00 00 10 00 00 00 F9 15 44 00
        < 01 02 05 00 07 00 00 00 0F 16 44 00 62 7D 04 01 9A FE 00 00 30 00 AA AA BB BB CC CC DD DD EE EE FF FF 4A 5B
        < 01 00 06 00 06 00 00 00 14 16 44 00 C2 00 00 00 00 00 00 00 AA AA BB BB CC CC DD DD EE EE FF FF
        < 01 00 01 00 02 00 00 00 14 16 44 00 00 00 00 00
    )");
    measure(*tag, -36.7, "7D");
    play(R"(
        > 01 00 05 07 64 00 00 00  01 00 01 09 01 00 00 00  01 00 11 09 00 00 00 00  01 00 01 0A 06 00 00 00
        > 01 00 02 0A 01 00 00 00  01 00 03 0A 02 00 00 00  01 00 04 0A 06 00 00 00  01 00 06 0A 00 00 00 00
        > 01 00 07 0A 00 00 00 00  00 00 05 00 00 00 00 00
        < 00 00 05 00 00 00 00 00
        > 01 00 09 0A 34 12 00 00  01 00 0A 0A 78 56 01 00  01 00 0B 0A BC 9A 02 00  01 00 0C 0A 0F DE 03 00
        > 01 00 0D 0A 34 12 04 00  01 00 0E 0A 78 56 05 00  01 00 06 0A 00 00 00 00  00 00 05 00 00 00 00 00
        < 00 00 05 00 00 00 00 00
        > 01 00 00 F0 11 00 00 00
        < 01 00 00 00 02 00 00 00 11 00 00 00 3B C0 45 00
        < 01 02 05 00 07 00 00 00 59 C0 45 00 61 7D 04 01 91 FE 00 00 30 00 AA AA BB BB CC CC DD DD EE EE FF FF 4A 5B
        < 01 00 06 00 03 00 00 00 DB C0 45 00 C3 00 00 00 06 00 00 00
        < 01 00 01 00 02 00 00 00 E4 C0 45 00 00 00 00 00
        > 01 00 01 0A 06 00 00 00  01 00 02 0A 01 00 00 00  01 00 03 0A 02 00 00 00  01 00 04 0A 06 00 00 00
        > 01 00 05 0A 00 00 00 00  01 00 06 0A 00 00 00 00  01 00 07 0A 00 00 00 00  01 00 08 0A 00 00 00 00
        > 00 00 05 00 00 00 00 00
        < 00 00 05 00 00 00 00 00
    )");
    EXPECT_EQ(to_hex(tag->epc()), "123456789ABCDE0F12345678");
}

TEST_F(IndyDialog, WritesAndReadsBothPasswordsAsInSection52) {
    const auto tag = add("300833B2DDD9014000000000");
    set_up_as_in_section_5_2();
    measure(*tag, -29.8, "94");
    reader->set("rssi-field", "0");

    play(R"(
        > 01 00 02 0A 00 00 00 00  01 00 03 0A 02 00 00 00  01 00 04 0A 02 00 00 00  01 00 08 0A 00 00 00 00
        > 01 00 09 0A 65 87 00 00  01 00 0A 0A 21 43 01 00  01 00 06 0A 00 00 00 00  01 00 00 F0 11 00 00 00
        < 01 00 00 00 02 00 00 00 11 00 00 00 CC 6D 0F 00
        < 01 02 05 00 07 00 00 00 E4 6D 0F 00 6A 94 04 01 00 00 00 00 30 00 30 08 33 B2 DD D9 01 40 00 00 00 00 39 BB
        < 01 00 06 00 03 00 00 00 F6 6D 0F 00 C3 00 00 00 02 00 00 00
        < 01 00 01 00 02 00 00 00 F7 6D 0F 00 00 00 00 00
        > 01 00 02 0A 00 00 00 00  01 00 03 0A 00 00 00 00  01 00 04 0A 02 00 00 00  01 00 08 0A 00 00 00 00
        > 01 00 09 0A CD AB 00 00  01 00 0A 0A 01 EF 01 00  01 00 06 0A 00 00 00 00  01 00 00 F0 11 00 00 00
        < 01 00 00 00 02 00 00 00 11 00 00 00 24 1D 11 00
        < 01 02 05 00 07 00 00 00 34 1D 11 00 6A 94 04 01 00 00 00 00 30 00 30 08 33 B2 DD D9 01 40 00 00 00 00 39 BB
        < 01 00 06 00 03 00 00 00 46 1D 11 00 C3 00 00 00 02 00 00 00
        < 01 00 01 00 02 00 00 00 47 1D 11 00 00 00 00 00
        > 01 00 02 0A 00 00 00 00  01 00 03 0A 02 00 00 00  01 00 04 0A 02 00 00 00  01 00 00 F0 10 00 00 00
        < 01 00 00 00 02 00 00 00 10 00 00 00 59 BA 11 00
        < 01 02 05 00 07 00 00 00 6B BA 11 00 6A 94 04 01 00 00 00 00 30 00 30 08 33 B2 DD D9 01 40 00 00 00 00 39 BB
        < 01 00 06 00 04 00 00 00 6F BA 11 00 C2 00 00 00 00 00 00 00 87 65 43 21
        < 01 00 01 00 02 00 00 00 6F BA 11 00 00 00 00 00
        > 01 00 02 0A 00 00 00 00  01 00 03 0A 00 00 00 00  01 00 04 0A 02 00 00 00  01 00 00 F0 10 00 00 00
        < 01 00 00 00 02 00 00 00 10 00 00 00 61 0B 12 00
        < 01 02 05 00 07 00 00 00 71 0B 12 00 6A 94 04 01 00 00 00 00 30 00 30 08 33 B2 DD D9 01 40 00 00 00 00 39 BB
        < 01 00 06 00 04 00 00 00 75 0B 12 00 C2 00 00 00 00 00 00 00 AB CD EF 01
        < 01 00 01 00 02 00 00 00 75 0B 12 00 00 00 00 00
    )");
}

// The steps are in the order of their time stamps, which is not the order in which they are printed.
TEST_F(IndyDialog, WritesThreeBanksAndLocksThemAsInSections53And54) {
    const auto tag = add("E20083666605013826900891");
    set_up_as_in_section_5_2();

    measure(*tag, -38.3, "7F", "5F");
    play(R"(
        > 01 00 01 09 40 00 00 00  01 00 11 09 00 00 00 00  01 00 01 0A 06 00 00 00  01 00 02 0A 01 00 00 00
        > 01 00 03 0A 02 00 00 00  01 00 04 0A 06 00 00 00  01 00 06 0A 00 00 00 00  01 00 07 0A 00 00 00 00
        > 01 00 08 0A 00 00 00 00  00 00 05 00 00 00 00 00
        < 00 00 05 00 00 00 00 00
        > 01 00 09 0A 11 11 00 00  01 00 0A 0A 11 11 01 00  01 00 0B 0A 11 11 02 00  01 00 0C 0A 11 11 03 00
        > 01 00 0D 0A 11 11 04 00  01 00 0E 0A 11 11 05 00  01 00 06 0A 00 00 00 00  00 00 05 00 00 00 00 00
        < 00 00 05 00 00 00 00 00
        > 01 00 00 F0 11 00 00 00
        < 01 00 00 00 02 00 00 00 11 00 00 00 63 51 61 00
        < 01 12 05 00 07 00 00 00 7D 51 61 00 5F 7F 04 01 81 FE 5F 3F 30 00 E2 00 83 66 66 05 01 38 26 90 08 91 A8 38
        < 01 00 06 00 03 00 00 00 B7 51 61 00 C3 00 00 00 06 00 00 00
        < 01 00 01 00 02 00 00 00 B8 51 61 00 00 00 00 00
    )");
    measure(*tag, -39.6, "7E", "1D");
    play(R"(
        > 01 00 01 09 40 00 00 00  01 00 11 09 00 00 00 00  01 00 01 0A 06 00 00 00  01 00 02 0A 00 00 00 00
        > 01 00 03 0A 02 00 00 00  01 00 04 0A 02 00 00 00  01 00 06 0A 00 00 00 00  01 00 07 0A 00 00 00 00
        > 01 00 08 0A 00 00 00 00  00 00 05 00 00 00 00 00
        < 00 00 05 00 00 00 00 00
        > 01 00 09 0A 65 87 00 00  01 00 0A 0A 21 43 01 00  00 00 05 00 00 00 00 00
        < 00 00 05 00 00 00 00 00
        > 01 00 00 F0 11 00 00 00
        < 01 00 00 00 02 00 00 00 11 00 00 00 9B 9A 61 00
        < 01 12 05 00 07 00 00 00 AD 9A 61 00 5D 7E 04 01 74 FE 1D 3F 30 00 11 11 11 11 11 11 11 11 11 11 11 11 D8 B2
        < 01 00 06 00 03 00 00 00 C0 9A 61 00 C3 00 00 00 02 00 00 00
        < 01 00 01 00 02 00 00 00 C0 9A 61 00 00 00 00 00
    )");
    measure(*tag, -39.6, "80", "5D");
    play(R"(
        > 01 00 02 0A 03 00 00 00  01 00 03 0A 00 00 00 00  01 00 04 0A 03 00 00 00  01 00 08 0A 00 00 00 00
        > 00 00 05 00 00 00 00 00
        < 00 00 05 00 00 00 00 00
        > 01 00 09 0A BB AA 00 00  01 00 0A 0A DD CC 01 00  01 00 0B 0A FF EE 02 00  00 00 05 00 00 00 00 00
        < 00 00 05 00 00 00 00 00
        > 01 00 00 F0 11 00 00 00
        < 01 00 00 00 02 00 00 00 11 00 00 00 FB B1 61 00
        < 01 12 05 00 07 00 00 00 13 B2 61 00 5D 80 04 01 74 FE 5D 3F 30 00 11 11 11 11 11 11 11 11 11 11 11 11 D8 B2
        < 01 00 06 00 03 00 00 00 30 B2 61 00 C3 00 00 00 03 00 00 00
        < 01 00 01 00 02 00 00 00 30 B2 61 00 00 00 00 00
    )");
    measure(*tag, -38.9, "7F", "5D");
    play(R"(
        > 01 00 08 0A 00 00 00 00  01 00 05 0A F2 CF 0F 00  00 00 05 00 00 00 00 00
        < 00 00 05 00 00 00 00 00
        > 01 00 06 0A 21 43 65 87  00 00 05 00 00 00 00 00
        < 00 00 05 00 00 00 00 00
        > 01 00 00 F0 12 00 00 00
        < 01 00 00 00 02 00 00 00 12 00 00 00 50 12 62 00
        < 01 12 05 00 07 00 00 00 64 12 62 00 5E 7F 04 01 7B FE 5D 3F 34 00 11 11 11 11 11 11 11 11 11 11 11 11 25 17
        < 01 00 06 00 03 00 00 00 76 12 62 00 C5 00 00 00 00 00 00 00
        < 01 00 01 00 02 00 00 00 76 12 62 00 00 00 00 00
    )");

    using enum gen2::Area;
    for (const gen2::Area area : {KillPassword, AccessPassword, Epc}) {
        EXPECT_EQ(tag->lock_of(area), gen2::Lock::Permalocked);
    }
    EXPECT_EQ(tag->lock_of(User), gen2::Lock::Locked);
}

/// The recordings hold only the reader's side, so each test sets the registers that the answer implies.
class IndyRecording : public IndyDialog {
protected:
    void SetUp() override {
        if (!capture_) {
            GTEST_SKIP() << "no recordings";
        }
        write(0x0901, 0x40);
    }

    const CaptureCase& recorded(std::string_view name) const { return find_case(*capture_, name); }

    /// Puts the tag of an inventory packet in the field, at the packet's RSSI or else its narrow-band level.
    gen2::TagPtr add_as_in(const Bytes& bytes, const std::string& more = "") {
        const IndyPacket packet{bytes};
        const auto tag = add(packet.hex(22, 12) + " pc=" + packet.hex(20, 2) + " " + more);
        measure_as_in(*tag, packet);
        return tag;
    }

    void measure_as_in(gen2::Tag& tag, const IndyPacket& packet) {
        const auto tenths = static_cast<std::int16_t>(packet.le16(16));
        const double level = 20 * std::log10(std::ldexp(1 + (packet.bytes[12] & 7) / 8.0, packet.bytes[12] >> 3));
        const bool has_phase = (packet.bytes[1] & 0x10) != 0;
        measure(tag, tenths != 0 ? tenths / 10.0 : level - 110, packet.hex(13, 1),
                has_phase ? packet.hex(18, 1) : "none");
        reader->set("rssi-field", tenths != 0 ? "1" : "0");
    }

    std::vector<Bytes> frames_of(std::uint32_t code) {
        write(0xF000, code);
        run(500ms);
        return take_frames();
    }

    void expect_mti(std::string_view name, std::uint32_t code) {
        SCOPED_TRACE(name);
        expect_frames(frames_of(code), recorded(name), without_time_or_receiver);
    }

private:
    std::optional<Capture> capture_ = recordings("indy.txt");
};

TEST_F(IndyRecording, AnInventoryGivesTheRecordedBytes) {
    add_as_in(recorded("A1").frames.at(1).bytes);
    expect_frames(frames_of(0x0F), recorded("A1"));
}

TEST_F(IndyRecording, AReadGivesTheRecordedPackets) {
    add_as_in(recorded("A2").frames.at(0).bytes);
    write({{0x0A02, 1}, {0x0A03, 2}, {0x0A04, 6}});
    const auto frames = frames_of(0x10);
    expect_frames({frames.at(1), frames.at(2)}, recorded("A2"));
}

TEST_F(IndyRecording, AnotherTagGivesItsRecordedPacket) {
    add_as_in(recorded("A3").frames.at(0).bytes);
    expect_frames({frames_of(0x0F).at(1)}, recorded("A3"));
}

TEST_F(IndyRecording, VersionAndAbortGetTheRecordedAnswers) {
    play(recorded("A4"));
}

TEST_F(IndyRecording, ACancelledEndlessInventoryGivesTheRecordedPackets) {
    const CaptureCase& stream = recorded("B1");
    const auto tag = add_as_in(stream.frames.at(1).bytes);
    write({{0x0700, 0xFFFF}, {0x0901, 0x01}, {0xF000, 0x0F}});
    for (std::size_t index = 1; index + 1 < stream.frames.size(); ++index) {
        measure_as_in(*tag, {stream.frames[index].bytes});
        while (port.frames.size() <= index && clock.now() < 1s) {
            run(1ms);
        }
    }
    send("40 01 00 00 00 00 00 00");
    run(1s);
    expect_frames(take_frames(), stream, without_time_or_receiver);
}

TEST_F(IndyRecording, AnEmptyFieldGivesTheRecordedKeepAlives) {
    write({{0x0201, 0x210}, {0x0700, 0xFFFF}, {0xF000, 0x0F}});
    run(10s);
    send("40 01 00 00 00 00 00 00");
    expect_frames(take_frames(), recorded("B2"));
}

TEST_F(IndyRecording, OneWordIsReadWrittenAndReadBackAsRecorded) {
    add_as_in(recorded("B3").frames.at(1).bytes);
    write({{0x0A02, 1}, {0x0A03, 1}, {0x0A04, 1}});
    expect_mti("B3", 0x10);

    write({{0x0A03, 2}, {0x0A09, 0xABCD}});
    expect_mti("B4", 0x11);
    expect_mti("B5", 0x10);

    write(0x0A04, 6);
    for (unsigned word = 0; word < 6; ++word) {
        write(0x0A09 + word, word << 16 | 0x1111);
    }
    expect_mti("B6", 0x11);
}

TEST_F(IndyRecording, TheKillPasswordIsReadAndUsedAsRecorded) {
    const auto tag = add_as_in(recorded("B7").frames.at(1).bytes, "kill=12345678");
    write({{0x0A02, 0}, {0x0A03, 0}, {0x0A04, 2}});
    expect_mti("B7", 0x10);

    write(0x0A07, 0x12345678);
    expect_mti("B8", 0x13);
    EXPECT_TRUE(tag->killed());
}

}  // namespace
}  // namespace rfidsim::test
