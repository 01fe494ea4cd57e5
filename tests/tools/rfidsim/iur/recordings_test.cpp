#include "tests/tools/rfidsim/iur/host.h"

namespace rfidsim::iur {
namespace {

struct IurRecordings : IurHost {
    void SetUp() override {
        if (!capture) {
            GTEST_SKIP() << "no recordings";
        }
    }
    const Bytes& recorded(std::string_view name) { return test::find_case(*capture, name).frames.at(0).bytes; }

    /// Puts the tags of a recorded notification in the field, and gives the reader its clock and MAC address.
    void stage(ByteView notification) {
        Cursor fields(notification.subspan(8));
        std::string time;
        for (unsigned records = fields.be16(); records > 0; --records) {
            fields.take(4);
            const ByteView idd = fields.take(fields.u8());
            add(to_hex(idd.subspan(2)) + " pc=" + to_hex(idd.first(2)));
            time = to_hex(fields.take(4));
            board.serial = to_hex(fields.take(6).last(3));
        }
        reader->receive(request_frame("85" + time));
    }

    std::optional<Capture> capture = test::recordings("iur.txt");
};

struct IurRecordedNotification : IurRecordings, testing::WithParamInterface<const char*> {};

TEST_P(IurRecordedNotification, IsReproducedExactly) {
    board.read_rate = 0;
    stage(recorded(GetParam()));
    set("mode", "notification");
    set("cfg:11", "A102020100000000000100000004");
    set("notify", "127.0.0.1:4000");
    run(10ms);
    port.calls.at(0)->handlers.connected();
    EXPECT_EQ(to_hex(port.calls[0]->sent), to_hex(recorded(GetParam())));
}

INSTANTIATE_TEST_SUITE_P(Each, IurRecordedNotification, testing::Values("N1", "N2", "N3", "N4", "N5", "N6"));

TEST_F(IurRecordings, KeepAliveIsReproducedExactly) {
    set("mode", "notification");
    set("notify", "127.0.0.1:4000");
    set("keep-alive", "2");
    run(2100ms);
    port.calls.at(0)->handlers.connected();
    EXPECT_EQ(port.calls[0]->sent, recorded("N7"));
}

TEST_F(IurRecordings, RequestsOfOpenClientsAreUnderstood) {
    board.address = 0x12;
    reader->board_changed();
    const auto status_of = [&](std::string_view name) { return payload_of(exchange(recorded(name))).substr(0, 2); };
    add("300000000000000000000001");
    EXPECT_EQ(status_of("R1"), "00");
    set("mode", "buffered");
    for (const char* name : {"R2", "R3", "R4", "R5", "R6", "R7", "R8", "R9"}) {
        EXPECT_EQ(status_of(name), "00") << name;
    }
    EXPECT_EQ(board.counters.frames, 9U);
}

}  // namespace
}  // namespace rfidsim::iur
