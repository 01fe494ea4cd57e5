#include <set>

#include "tests/tools/rfidsim/ex10/fixture.h"

namespace rfidsim::ex10 {
namespace {

struct Ex10Inventory : BareReader {
    /// The Ids of one inventory.
    std::set<Bytes> poll() {
        const Bytes reply = from_hex(ask("18 00 00"));
        std::set<Bytes> ids;
        for (Cursor cursor(ByteView(reply).subspan(2)); !cursor.empty();) {
            ids.insert(cursor.copy(2 * cursor.u8()));
        }
        return ids;
    }
};

using Ex10Database = BareReader;
using Ex10Spontaneous = BareReader;

TEST_F(Ex10Inventory, ReportsPcEpcAndCrcWithTheFieldsAskedFor) {
    add("111122223333444455556666 rssi=-37");
    const std::string record = "18 00 08 30 00 11 11 22 22 33 33 44 44 55 55 66 66 18 35";
    EXPECT_EQ(ask("18 01 01"), record + " 01 DB");
    EXPECT_EQ(ask("18 01 00"), record + " 01");
    EXPECT_EQ(ask("18 00 01"), record + " DB");
    EXPECT_EQ(ask("18 00 00"), record);
    EXPECT_EQ(board.counters.reads_sent, 4);
}

TEST_F(Ex10Inventory, AnswersAfterTheConfiguredDuration) {
    patch(0, 0x03, "FF");
    EXPECT_EQ(ask("18 01 01", 25400ms), "silence");
    EXPECT_TRUE(reader->status().rf);
    run(200ms);
    EXPECT_EQ(to_hex(take()), "02001800");
    EXPECT_TRUE(reader->status().inventory);
    run(300ms);
    EXPECT_FALSE(reader->status().inventory);
    EXPECT_FALSE(reader->status().rf);
}

TEST_F(Ex10Inventory, Block4DecidesHowReadsOnTwoAntennasMerge) {
    const std::string id = id_of(add("1234 antennas=1,2,3 rssi=-20"));
    patch(2, 11, "01");
    EXPECT_EQ(ask("18 01 00"), "18 00 " + id + " 01 " + id + " 02");
    patch(4, 0, "01");
    EXPECT_EQ(ask("18 01 00"), "18 00 " + id + " 02");
}

TEST_F(Ex10Inventory, ATagStaysQuietInSession2UntilTheTargetChanges) {
    add("1234");
    patch(5, 0, "02");
    EXPECT_EQ(poll().size(), 1);
    EXPECT_EQ(poll().size(), 0);
    patch(5, 1, "01");
    EXPECT_EQ(poll().size(), 1);
}

TEST_F(Ex10Inventory, ASmallFixedQLosesACrowd) {
    field.generate(25);
    patch(5, 12, "01");
    EXPECT_EQ(poll().size(), 0);
    patch(5, 12, "08");
    EXPECT_EQ(poll().size(), 25);
}

TEST_F(Ex10Inventory, ACrowdIsReadInTurnsAtTheReadRate) {
    set("crowd", "in-turn");
    field.generate(100);
    std::set<Bytes> seen;
    for (int count = 0; count < 4; ++count) {
        std::set<Bytes> ids = poll();
        EXPECT_EQ(ids.size(), 30);
        seen.merge(ids);
    }
    EXPECT_EQ(seen.size(), 100);
}

TEST_F(Ex10Inventory, ACrowdIsSampledAtRandomByDefault) {
    field.generate(100);
    std::set<Bytes> seen;
    for (int count = 1; count <= 40; ++count) {
        std::set<Bytes> ids = poll();
        EXPECT_EQ(ids.size(), 30);
        seen.merge(ids);
        if (count == 4) {
            EXPECT_LT(seen.size(), 90);
        }
    }
    EXPECT_EQ(seen.size(), 100);
}

TEST_F(Ex10Inventory, MissesATagInAShareOfInventories) {
    add("1234");
    field.conditions.miss = 50;
    std::size_t heard = 0;
    for (int count = 0; count < 100; ++count) {
        heard += poll().size();
    }
    EXPECT_GT(heard, 30);
    EXPECT_LT(heard, 70);
}

TEST_F(Ex10Inventory, AReplyNeverOutgrowsItsLengthPrefix) {
    board.read_rate = 0;
    field.generate(4000);
    EXPECT_EQ(from_hex(ask("18 01 01")).size(), 2 + 19 * (65533 / 19));
}

TEST_F(Ex10Inventory, FindsNothingWhileRfIsOff) {
    add("1234");
    EXPECT_EQ(ask("39 00"), "39 00");
    EXPECT_EQ(ask("18 01 01"), "18 00");
    EXPECT_EQ(ask("39 01"), "39 00");
    EXPECT_TRUE(reader->status().rf);
    EXPECT_EQ(poll().size(), 1);
}

TEST_F(Ex10Inventory, SuffersFromAntennaAndHeatFaults) {
    add("1234");
    board.antenna_fault = true;
    EXPECT_EQ(ask("18 01 01"), "18 00");
    board.overheated = true;
    EXPECT_EQ(ask("18 01 01"), "18 15");
}

TEST_F(Ex10Database, NeedsContinuousMode) {
    EXPECT_EQ(exchange("03 00 06 FF 01"), "03 00 06 15 01");
    EXPECT_EQ(exchange("01 00 07"), "03 00 07 15 01");
    patch(0, 0x01, "01");
    EXPECT_EQ(exchange("03 00 06 FF 01"), "02 00 06 00");
    EXPECT_EQ(exchange("01 00 07"), "06 00 07 00 00 00 00 00");
}

TEST_F(Ex10Database, GivesTheNewestRecordsAndRemovesThemOnRequest) {
    const std::string older = id_of(add("AAAA rssi=-37")) + " 01 DB";
    const std::string newer = id_of(add("BBBB rssi=-20")) + " 01 EC";
    set("continuous", "1");
    run(1s);
    field.clear();
    EXPECT_EQ(ask("07"), "07 00 02 00 00 00");
    EXPECT_EQ(ask("06 FF 00"), "06 00 " + older + " " + newer);
    EXPECT_EQ(ask("06 01 01"), "06 00 " + newer);
    EXPECT_EQ(ask("06 01 00"), "06 00 " + older);
    EXPECT_EQ(ask("08"), "08 00");
    EXPECT_EQ(status("records"), "0");
}

TEST_F(Ex10Database, KeepsTheLastOrTheStrongestRssi) {
    const auto tag = add("AAAA rssi=-20");
    patch(4, 6, "01");
    set("continuous", "1");
    run(1s);
    field.move(*tag, 1, -37);
    run(1s);
    EXPECT_EQ(ask("06 01 00"), "06 00 " + id_of(tag) + " 01 EC");
    patch(4, 6, "00");
    EXPECT_EQ(ask("06 01 00"), "06 00 " + id_of(tag) + " 01 DB");
}

TEST_F(Ex10Database, DropsTheOldestWhenFull) {
    board.read_rate = 0;
    field.generate(1003);
    set("continuous", "1");
    run(150ms);
    EXPECT_EQ(status("records"), "1000");
    EXPECT_EQ(status("records-dropped"), "3");
    reader->overflow();
    EXPECT_EQ(status("records-dropped"), "1003");
}

TEST_F(Ex10Spontaneous, AnnouncesTagsInTheChosenFormat) {
    const auto tag = add("AAAA rssi=-37");
    const auto next = [&](std::string_view format) {
        set("spontaneous-format", format);
        run(110ms);
        return take();
    };
    set("spontaneous", "1");
    EXPECT_EQ(next("inventory"), from_hex("0B 00 18 00 " + id_of(tag) + " 01 DB"));
    EXPECT_EQ(next("ids"), from_hex("09 00 18 00 " + id_of(tag)));
    EXPECT_EQ(next("records"), from_hex("0B 00 06 00 " + id_of(tag) + " 01 DB"));
    const Bytes text = next("text");
    EXPECT_EQ(std::string(text.begin(), text.end()), to_hex(tag->reply()) + "\r\n");
    field.clear();
    EXPECT_EQ(next("inventory"), Bytes());
}

TEST_F(Ex10Spontaneous, WaitsForAHostThatDoesNotDrain) {
    add("AAAA");
    set("spontaneous", "1");
    congest(true);
    run(1s);
    EXPECT_EQ(take(), Bytes());
    EXPECT_FALSE(clock.next_due());
    congest(false);
    run(110ms);
    EXPECT_EQ(take_frames().size(), 1);
}

TEST_F(Ex10Spontaneous, EndsWithRfAndResumesAfterARestart) {
    add("AAAA");
    set("spontaneous", "1");
    EXPECT_EQ(ask("39 00", 1s), "39 00");
    EXPECT_FALSE(reader->status().inventory);
    reader->reboot();
    run(1s);
    EXPECT_FALSE(take().empty());
}

}  // namespace
}  // namespace rfidsim::ex10
