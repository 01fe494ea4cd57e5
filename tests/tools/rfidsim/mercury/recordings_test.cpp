#include <set>

#include "tests/tools/rfidsim/mercury/fixture.h"
#include "tools/rfidsim/mercury/search.h"

namespace rfidsim::mercury {
namespace {

struct Recorded {
    explicit Recorded(ByteView frame)
        : opcode(static_cast<Opcode>(frame[2])),
          status(static_cast<Status>(Cursor(frame.subspan(3)).be16())),
          data(frame.subspan(5, frame[1])) {}

    Opcode opcode;
    Status status;
    ByteView data;
};

class MercuryRecordings : public testing::Test {
protected:
    void SetUp() override {
        if (!capture) {
            GTEST_SKIP() << "the recordings are not there";
        }
    }

    const std::vector<CaptureFrame>& frames(std::string_view name) { return test::find_case(*capture, name).frames; }

    /// Sends the requests of these cases, and expects the recorded replies. What a search finds depends on the air, so
    /// the frames of 22 and 29 that report tags are left to another test. A request with no reply must not be refused.
    void play(Host& host, std::string_view names) {
        for (const std::string_view name : words_of(names)) {
            const std::vector<CaptureFrame>& dialog = frames(name);
            for (auto frame = dialog.begin(); frame != dialog.end(); ++frame) {
                if (!frame->from_host) {
                    continue;
                }
                SCOPED_TRACE(std::string(name) + ": " + to_hex(frame->bytes, " "));
                const Bytes reply = reply_to(host, frame->bytes);
                ASSERT_FALSE(reply.empty());
                const auto next = std::next(frame);
                if (next == dialog.end() || next->from_host) {
                    EXPECT_THAT(Recorded(reply).status, testing::AnyOf(Status::Ok, Status::NoTag));
                } else if (!reports_tags(Recorded(next->bytes))) {
                    EXPECT_EQ(to_hex(reply, " "), to_hex(next->bytes, " "));
                }
            }
        }
    }

    static bool reports_tags(const Recorded& reply) {
        return (reply.opcode == Opcode::Fetch && reply.data.size() > 4) ||
               (reply.opcode == Opcode::Search && reply.status == Status::Ok && reply.data.size() > 8);
    }

    static Bytes reply_to(Host& host, ByteView request) {
        host.take();
        host.reader->receive(request);
        for (const Time end = host.clock.now() + 4s; host.clock.now() < end;) {
            host.run(200ms);
            for (const Bytes& frame : host.take_frames()) {
                if (frame[2] == request[2]) {
                    return frame;
                }
            }
        }
        return {};
    }

    std::optional<Capture> capture = test::recordings("mercury.txt");
};

constexpr std::string_view groot = "E2005186010701870770C4C1";
const std::string usual_tag = "300000000789004000000002";

TEST_F(MercuryRecordings, EveryFrameHasItsFormAndCrc) {
    for (const CaptureCase& each : *capture) {
        for (const auto& [from_host, bytes] : each.frames) {
            if (!from_host) {
                const Recorded reply(bytes);
                EXPECT_EQ(reply_frame(reply.opcode, {reply.status, {reply.data.begin(), reply.data.end()}}), bytes);
                continue;
            }
            Deframer deframer;
            std::optional<Request> request;
            for (const std::uint8_t byte : bytes) {
                request = deframer.push(byte);
            }
            EXPECT_TRUE(request && request->intact && request->data.size() == bytes[1]) << each.name;
        }
    }
}

TEST_F(MercuryRecordings, ANanoAnswersAsTheRealOneDid) {
    Host nano("model=nano firmware=old region=none");
    nano.board.serial = "45160067701130324A";
    nano.reader->input(4, true);
    nano.prepare("93 0005");
    play(nano, "A1 A2 A3 A4 A5 A6 A7 A8 A9 A10 A11 A12 A13 A14 A15 A16 A17");
    nano.field.generate(16);
    play(nano, "A18");
    EXPECT_EQ(nano.status("buffered"), "0");
    EXPECT_EQ(nano.board.counters.reads_sent, 16);

    nano.field.clear();
    const gen2::TagPtr tag = nano.add(groot);
    nano.prepare("2A");
    play(nano, "A19 A20 A21 A22 A23 A24 A25 A26 A27");
    EXPECT_EQ(to_hex(tag->epc()), groot);
    EXPECT_THAT(to_hex(tag->memory(gen2::Bank::User)), testing::StartsWith("546869732073686F756C642073756363"));

    nano.add("E2000015860E01861050B205");
    play(nano, "A30 A28 A29");
}

TEST_F(MercuryRecordings, VersionsAreThoseOfRealModules) {
    Host nano("model=nano");
    nano.reader->reboot();
    nano.run(1s);
    EXPECT_EQ(nano.take(), frames("A32")[0].bytes);

    nano.set("announces=0 autonomous=1");
    nano.reader->reboot();
    nano.run(200ms);
    EXPECT_THAT(nano.take_frames(), testing::ElementsAre(frames("A42")[0].bytes, frames("A42")[1].bytes));

    Host silion("model=silion");
    EXPECT_EQ(silion.exchange(Host::framed("03")), frames("A46")[0].bytes);
}

TEST_F(MercuryRecordings, AnM7eGivesTheRepliesThatTheLibraryDecodes) {
    Host m7e("model=m7e region=none locked-write=0424 bare-in-stream=answered");
    m7e.board.serial = "45160067701130324A";
    m7e.reader->input(3, true);
    play(m7e, "A33 D2 D3 D4 D26 C1 C3 C11 C16");
    m7e.prepare("9B 05 00 01,9B 05 01 0000,9B 05 12 0104");
    play(m7e, "D9");
    m7e.prepare("9B 05 00 00");
    m7e.add(usual_tag + " tid=E28011052000000000000001 locks=user:permalock");
    play(m7e, "D23 D14");

    const gen2::TagPtr doomed = m7e.add("0123456789ABCDEF kill=87654321");
    const std::vector<CaptureFrame>& failures = frames("D24");
    for (std::size_t index = 0; index < failures.size(); index += 2) {
        if (index == 6) {
            m7e.field.remove(doomed);
        }
        EXPECT_EQ(reply_to(m7e, failures[index].bytes), failures[index + 1].bytes) << index;
    }

    m7e.prepare("2A");
    m7e.add("E2000015860E028815408029");
    play(m7e, "D10 D17 D19 A41");
    m7e.set("streaming=1");
    play(m7e, "D22");
}

TEST_F(MercuryRecordings, TheM6eFamilyGivesTheRepliesThatTheLibraryDecodes) {
    Host m6e;
    m6e.add(usual_tag + " antennas=1,3");
    m6e.add("E2000015860E028815408029 antennas=1,3");
    play(m6e, "C1 D7 C12 D11");

    Host nano("model=nano");
    nano.prepare("93 0005");
    play(nano, "D5 D6 D15");
    nano.field.generate(60);
    nano.board.read_rate = 1000;
    play(nano, "D16");
    nano.field.clear();
    nano.set("power-rows=older");
    play(nano, "D8 D18 D25 D27");
}

TEST_F(MercuryRecordings, AStreamsTroublesAreReportedAsRecorded) {
    Host m7e("model=m7e m7e-protocol=gen2 keep-alive-form=bare");
    const auto joined = [&](std::string_view name, std::size_t first, std::size_t count) {
        Bytes bytes;
        for (const CaptureFrame& frame : std::span(frames(name)).subspan(first, count)) {
            append(bytes, frame.bytes);
        }
        return bytes;
    };
    m7e.board.overheated = true;
    EXPECT_EQ(m7e.exchange(frames("D20")[0].bytes, 300ms), joined("D20", 1, 2));
    m7e.board.overheated = false;
    EXPECT_EQ(m7e.exchange(Bytes(), 250ms), frames("B4")[0].bytes);
    m7e.reader->overflow();
    EXPECT_EQ(m7e.take(), joined("D21", 2, 2));

    m7e.field.generate(9);
    m7e.exchange(Host::framed("2F 0000 01 22 0000 05 0B 22 10 005B 00FA 0000 00000005"), 0s);
    m7e.run(1s);
    EXPECT_EQ(m7e.take_frames().back(), frames("A44")[0].bytes);
}

TEST_F(MercuryRecordings, TheLibrarysRequestsDoWhatTheySay) {
    for (const std::string keys : {"model=nano", "model=m7e", "model=nano firmware=old power-rows=older"}) {
        SCOPED_TRACE(keys);
        const bool old = keys.contains("old");
        Host host(keys + " bare-in-stream=stops");
        const gen2::TagPtr tag = host.add(usual_tag + " access=ACDCABBA");
        host.board.read_rate = 50;
        play(host, old ? "C2 C6 C9 C21 C24 C27 C29 C31 C34 C38" : "C1 C3 C4 C5 C7 C8 C13 C14 C17 C18 C43");
        if (old) {
            EXPECT_EQ(tag->counters().lock_commands, 1);
            play(host, "C41");
            EXPECT_EQ(to_hex(tag->epc()), "0123456789ABCDEF");
            continue;
        }
        play(host, keys.contains("m7e") ? "C11 C16 C20" : "C10 C15 C19");
        host.prepare("9A 01 0C 01");
        play(host, "C22 C23 C25 C26 A37 C28 C30 C32 C33 C35 C36 C37 C39 C40 C42");
        EXPECT_THAT(to_hex(tag->memory(gen2::Bank::User)), testing::StartsWith("000000001122334400000000"));
        EXPECT_EQ(tag->lock_of(gen2::Area::User), gen2::Lock::Locked);
        EXPECT_TRUE(tag->killed());
        play(host, "C45 C44 B7 C46");
        EXPECT_EQ(host.status("image-size"), "250");
    }
    Host m7e("model=m7e");
    play(m7e, "C48");
    EXPECT_EQ(m7e.status("radio-image-size"), "240");
}

TEST_F(MercuryRecordings, TheOlderGuidesReadsAreAnsweredAsPrinted) {
    Host m6e;
    m6e.add(usual_tag + " kill=11112222 user=000000001234");
    m6e.prepare("93 0005");
    play(m6e, "B5");

    m6e.add("300000000000000000000034 access=12345678 antennas=2");
    m6e.prepare("91 02 02");
    const Bytes reply = reply_to(m6e, frames("B6")[0].bytes);
    Bytes expected = frames("B6")[1].bytes;
    expected[12] = 0;  // the time
    EXPECT_EQ(to_hex(Recorded(reply).data), to_hex(Recorded(expected).data));
}

Record decode_record(Cursor& data, std::uint16_t flags) {
    const auto field = [&](unsigned flag, std::size_t size) {
        std::uint32_t value = 0;
        for (const std::uint8_t part : data.take((flags & flag) != 0 ? size : 0)) {
            value = value << 8 | part;
        }
        return value;
    };
    const auto byte = [&](unsigned flag) { return static_cast<std::uint8_t>(field(flag, 1)); };
    Record record;
    record.reads = byte(0x01);
    record.rssi = static_cast<std::int8_t>(byte(0x02));
    record.antenna = byte(0x04);
    record.khz = field(0x08, 3);
    record.ms = field(0x10, 4);
    record.phase = static_cast<std::uint16_t>(field(0x20, 2));
    byte(0x40);
    if (const std::uint32_t bits = field(0x80, 2); bits == 0x8000) {
        record.data_status = static_cast<Status>(data.be16());
    } else {
        record.data = data.copy(bits / 8);
    }
    record.pins = byte(0x100);
    record.q = byte(0x200);
    record.link = byte(0x400);
    record.target = byte(0x800);
    record.id = data.copy(data.be16() / 8);
    return record;
}

/// Takes a reply to 29 apart, and has the tag buffer make it again.
Bytes fetched_again(Cursor data) {
    Settings settings(models().front(), {});
    settings.parameters[Parameter::ReadFilter] = {0};
    TagBuffer buffer;
    const std::uint16_t flags = data.be16();
    for (unsigned count = data.be16(); count > 0; --count) {
        buffer.add(decode_record(data, flags), settings, 50);
    }
    return buffer.fetch(flags, false);
}

/// The same for a frame of a timed read or a stream.
Bytes reported_again(Status status, Cursor data) {
    SearchRequest request;
    request.selection.multi = Cursor(data).u8() == option::multi_select;
    request.selection.option = data.take(request.selection.multi ? 2 : 1).back();
    request.flags = data.be16();
    if ((request.selection.option & option::metadata) != 0) {
        request.metadata = data.be16();
        data.u8();
        return status == Status::Ok ? read_data(request, decode_record(data, request.metadata))
                                    : keep_alive_data(request, data.be32() * 1ms);
    }
    if (request.streams() && data.u8() == 2) {
        return temperature_data(request, data.rest().back());
    }
    Tally tally{.records = data.be32()};
    if (!data.empty()) {
        request.embedded = {.opcode = static_cast<Opcode>(data.take(2)[1])};
        tally = {tally.records, data.be16(), data.be16(), data.copy(data.left())};
    }
    return request.streams() && status == Status::NoTag ? keep_alive_data(request, {}) : tally_data(request, tally);
}

TEST_F(MercuryRecordings, EveryReportOfTagsIsEncodedExactly) {
    std::set<std::string> cases;
    for (const CaptureCase& each : *capture) {
        for (const CaptureFrame& frame : each.frames) {
            if (frame.from_host || frame.bytes[1] <= 4 || each.name == "A44") {
                continue;
            }
            const Recorded reply(frame.bytes);
            if (reply.opcode == Opcode::Fetch || reply.opcode == Opcode::Search) {
                const Bytes again = reply.opcode == Opcode::Fetch ? fetched_again(Cursor(reply.data))
                                                                  : reported_again(reply.status, Cursor(reply.data));
                EXPECT_EQ(to_hex(again), to_hex(reply.data)) << each.name;
                cases.insert(each.name);
            }
        }
    }
    EXPECT_THAT(cases, testing::IsSupersetOf({"A18", "A34", "A36", "A38", "A40", "A43", "A45", "B2", "B3", "D14"}));
}

TEST_F(MercuryRecordings, SeveralBanksComeInTheRecordedOrder) {
    const Recorded all_banks(frames("A36")[0].bytes);
    const std::string hex = to_hex(all_banks.data.subspan(14));
    Host nano("model=nano");
    nano.add("E2000015860E028815408029 kill=01234567 access=89ABCDEF user=" + hex.substr(4, 128) +
             " tid=" + hex.substr(hex.size() - 48));
    nano.prepare("93 0005");
    EXPECT_EQ(nano.ask("28 03E8 00 3F 00000000 00"), "28 0000 00" + hex);

    const Bytes reply = reply_to(nano, frames("A35")[0].bytes);
    EXPECT_EQ(to_hex(Recorded(reply).data.last(10)), to_hex(Recorded(frames("A35")[1].bytes).data.last(10)));
}

}  // namespace
}  // namespace rfidsim::mercury
