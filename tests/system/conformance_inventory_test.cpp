// One client program must work unchanged on every family: identity, scans, the inventory and presence.

#include <deque>
#include <functional>
#include <list>
#include <set>

#include "tests/system/families.h"

namespace rfidd::test {
namespace {

using ::testing::ElementsAre;
using ::testing::IsEmpty;
using ::testing::IsSupersetOf;
using ::testing::UnorderedElementsAre;

class InventoryConformance : public EveryReader {};

/// A call's time runs while it waits in line, and not every reader gets through sixteen in that time.
std::size_t most_calls_in_line(const Subject& subject) {
    // These take well over a second to rule out a second tag: by eight inventories, with borrowed masks, or with one.
    const bool lists_the_field = is_switched("id-match=epc");
    const bool borrows_masks =
        is_bound_to_epcs() && (is_switched("host-select=sl") || is_switched("host-select=ignored"));
    const bool has_slow_selects = is_switched("reply-ms=64");  // An M100 needs some 40 exchanges for a write.
    return is_slow() || has_slow_selects ? 2 : lists_the_field || borrows_masks || subject.has_one_select ? 8 : 16;
}

TEST_P(InventoryConformance, PublishesItsIdentityAndOnlyTheInterfacesThatItSupports) {
    EXPECT_EQ(property("Reader.Driver"), GetParam().family);
    EXPECT_EQ(property("Reader.State"), "ready");
    EXPECT_EQ(property("Reader.Port"), simulator.port());
    EXPECT_EQ("/org/rfidd1/reader/" + property("Reader.Id").text(), reader);
    EXPECT_THAT(property("Reader.Id").text(), ::testing::MatchesRegex(GetParam().family + "_[A-Za-z0-9_]+"));
    EXPECT_NE(property("Reader.Model"), "");
    EXPECT_NE(property("Reader.FirmwareVersion"), "");
    EXPECT_EQ(property("Reader.BaudRate").integer(), GetParam().tcp ? 0 : simulator.count("baud"));
    if (GetParam().has_one_antenna) {
        EXPECT_THAT(property("Reader.Antennas").integers(), ElementsAre(1));
    } else {
        EXPECT_THAT(property("Reader.Antennas").integers(), IsSupersetOf({1, 2}));
    }
    const Strings interfaces = client.readers().at(reader);
    EXPECT_THAT(interfaces, IsSupersetOf({"Reader", "Inventory", "Tags", "Config"}));
    EXPECT_EQ(std::ranges::count(interfaces, "Gpio") == 1, can("gpio"));
    EXPECT_EQ(std::ranges::count(interfaces, "Firmware") == 1, can("firmware"));
    EXPECT_EQ(client.wait_signal("InterfacesAdded").text(), reader);
    EXPECT_EQ(simulator.count("flash-writes"), 0);
}

TEST_P(InventoryConformance, ScanGivesEachTagOnceAndAgainNextTime) {
    EXPECT_THAT(scan({{"duration-ms", 50}}), IsEmpty());
    simulator("add " + tag_a + " rssi=-41");
    simulator("add 1234 rssi=-60");
    for (int round = 0; round < 2; ++round) {
        const Value::Rows tags = scan();
        ASSERT_THAT(column(tags, "epc"), ElementsAre("1234", tag_a));
        EXPECT_EQ(tags[1].at("pc").integer() >> 11, 6);
        EXPECT_EQ(tags[1].at("antenna"), 1);
        EXPECT_NEAR(tags[1].at("rssi").real(), -41, 1);
        EXPECT_GE(tags[1].at("count").integer(), 1);
        EXPECT_NEAR(static_cast<double>(tags[1].at("time").integer()) / 1e6, static_cast<double>(std::time(nullptr)),
                    60);
        std::string types;
        for (const char* key : {"epc", "time", "pc", "antenna", "rssi", "count"}) {
            types += tags[1].at(key).code();
        }
        EXPECT_EQ(types, "stqqdu");
    }
}

TEST_P(InventoryConformance, ScanFindsACrowd) {
    for (int number = 1000; number < 1120; ++number) {
        simulator("add 30001111222233334444" + std::to_string(number));
    }
    std::set<std::string> seen;
    client.wait_until("every tag", [&] {
        std::ranges::copy(column(scan(), "epc"), std::inserter(seen, seen.end()));
        return seen.size() >= 120;
    });
    EXPECT_EQ(seen.size(), 120);
}

TEST_P(InventoryConformance, ScanFilters) {
    simulator("add " + tag_a + " rssi=-40 user=CAFE0000 tid=E2801105200074CC11110001");
    simulator("add " + tag_b + " rssi=-70 user=BEEF0000 tid=E2003412013AFC0022220002");
    const auto found = [&](const Values& options) { return column(scan(options), "epc"); };
    EXPECT_THAT(found({{"epc-prefix", "0x30:00-aa"}}), ElementsAre(tag_b));
    EXPECT_THAT(found({{"min-rssi", -50}}), ElementsAre(tag_a));
    EXPECT_THAT(found({{"masks", Strings{"user:0:CAFE"}}}), ElementsAre(tag_a));
    EXPECT_THAT(found({{"masks", Strings{"tid:8:0030/12", "epc:48:AAAA"}}}), ElementsAre(tag_b));
    const Values no_bits{{"masks", Strings{"user:16:/0"}}};
    if (is_switched("empty-mask=refuse")) {
        EXPECT_THAT(try_call("Inventory.Scan", {no_bits}), FailsWith("InvalidArgument", "and the answer"));
    } else {
        EXPECT_THAT(found(no_bits), ElementsAre(tag_a, tag_b));
    }
}

TEST_P(InventoryConformance, ScanReadsTids) {
    simulator("add " + tag_a + " tid=E2801105200074CC11110001");
    simulator("add " + tag_b + " tid=E2003412013AFC0022220002");
    EXPECT_THAT(column(scan({{"tid", true}}), "tid"),
                ElementsAre("E2801105200074CC11110001", "E2003412013AFC0022220002"));
}

TEST_P(InventoryConformance, EachReadNamesItsAntenna) {
    if (GetParam().has_one_antenna) {
        GTEST_SKIP() << "it has one antenna";
    }
    simulator("add " + tag_a + " antennas=1");
    simulator("add " + tag_b + " antennas=2");
    EXPECT_THAT(column(scan(), "epc"), ElementsAre(tag_a));
    set({{"antennas", std::vector{1, 2}}});
    const Value::Rows both = scan();
    ASSERT_THAT(column(both, "epc"), ElementsAre(tag_a, tag_b));
    EXPECT_EQ(both[1].at("antenna"), 2);
    EXPECT_THAT(column(scan({{"antennas", std::vector{2}}}), "epc"), ElementsAre(tag_b));
    call("Inventory.Start", {no_options});
    for (const auto& [epc, antenna] : {std::pair(tag_a, 1), std::pair(tag_b, 2)}) {
        for (const Values& read : wait_for_tag("TagsRead", epc).rows(1)) {
            EXPECT_EQ(read.at("epc") == epc, read.at("antenna") == antenna);
        }
    }
}

TEST_P(InventoryConformance, ATagArrivesAndDepartsOnceForEachVisit) {
    set({{"depart-after-ms", 700}});
    call("Inventory.Start", {no_options});
    EXPECT_EQ(property("Inventory.Running"), true);
    simulator("add " + tag_a);
    EXPECT_EQ(wait_for_tag("TagsArrived", tag_a).integer(), 1);
    simulator("add " + tag_b);
    EXPECT_EQ(wait_for_tag("TagsArrived", tag_b).integer(), 2);
    simulator("remove " + tag_b);
    const Message departed = client.wait_signal("TagsDeparted");
    EXPECT_EQ(departed.integer(), 3);
    EXPECT_THAT(column(departed.rows(1), "epc"), ElementsAre(tag_b));

    // The tag at rest has stayed all the while.
    const Message present = call("Inventory.GetPresent");
    EXPECT_EQ(present.integer(), 3);
    EXPECT_THAT(column(present.rows(1), "epc"), ElementsAre(tag_a));
    std::int64_t sequence = 0;
    for (const Message& signal : client.take_signals("TagsRead")) {
        EXPECT_EQ(signal.integer(), ++sequence);
    }
    EXPECT_GT(sequence, 1);

    call("Inventory.Stop");
    EXPECT_EQ(wait_for_tag("TagsDeparted", tag_a).integer(), 4);
    simulator("wait inventory=off");
}

TEST_P(InventoryConformance, NoTagDepartsBecauseTheInventoryWasPaused) {
    simulator("add " + tag_a);
    set({{"depart-after-ms", 800}});
    call("Inventory.Start", {no_options});
    wait_for_tag("TagsArrived", tag_a);
    scan({{"duration-ms", 1500}, {"epc-prefix", "FFFF"}});
    client.take_signals("TagsRead");
    wait_for_tag("TagsRead", tag_a);
    EXPECT_THAT(client.take_signals("TagsDeparted"), IsEmpty());
}

TEST_P(InventoryConformance, TheFiltersAmongTheSettingsApplyToTheInventory) {
    simulator("add " + tag_a + " rssi=-40");
    simulator("add " + tag_b + " rssi=-40");
    simulator("add 300011119999 rssi=-80");
    set({{"epc-prefix", "30001111"}, {"min-rssi", -60}});
    call("Inventory.Start", {no_options});
    for (int signal = 0; signal < 3; ++signal) {
        EXPECT_THAT(column(client.wait_signal("TagsRead").rows(1), "epc"), ::testing::Each(tag_a));
    }
}

TEST_P(InventoryConformance, CallsAreServedDuringTheInventoryWhichThenGoesOn) {
    simulator("add " + tag_a + " user=CAFE");
    call("Inventory.Start", {no_options});
    wait_for_tag("TagsRead", tag_a);
    EXPECT_EQ(call("Tags.Read", {tag_a, "user", 0U, 1U, no_options}).text(), "CAFE");
    if (can("health")) {
        EXPECT_TRUE(call("Diagnostics.GetHealth").values().contains("warnings"));
    }
    client.take_signals("TagsRead");
    wait_for_tag("TagsRead", tag_a);
    EXPECT_EQ(statistic("resyncs"), 0);
}

TEST_P(InventoryConformance, EightClientsGetTheirOwnAnswersWhileANinthRunsTheInventory) {
    const auto epc_of = [](std::size_t index) { return "30001111222233334444000" + std::to_string(index); };
    const auto data_of = [](std::size_t index, int round) {
        return "D" + std::to_string(index) + "0" + std::to_string(round);
    };
    std::list<Client> workers;
    for (std::size_t index = 0; index < 8; ++index) {
        simulator("add " + epc_of(index));
        // The bus drops a client that is long in saying its first word.
        workers.emplace_back(rig.address(), false).readers();
    }
    const std::uint64_t bad_frames = simulator.count("bad-frames");
    const std::uint64_t overlaps = simulator.count("overlaps");
    std::optional<Client> ninth(std::in_place, rig.address(), false);
    ninth->call(reader, "Inventory.Start", {no_options});
    const std::size_t most_open = most_calls_in_line(GetParam());
    for (int round = 0; round < 2; ++round) {
        std::deque<std::function<void()>> checks;
        const auto finish_all_but = [&checks](std::size_t open) {
            for (; checks.size() > open; checks.pop_front()) {
                checks.front()();
            }
        };
        for (std::size_t index = 0; Client & worker : workers) {
            const std::string epc = epc_of(index);
            const std::string data = data_of(index++, round);
            finish_all_but(most_open - 1);
            const auto write = worker.begin(reader, "Tags.Write", {epc, "user", 1U, data, no_options});
            checks.emplace_back([&worker, write] { EXPECT_THAT(worker.finish(write), Succeeds()); });
            finish_all_but(most_open - 1);
            const auto read = worker.begin(reader, "Tags.Read", {epc, "user", 1U, 1U, no_options});
            checks.emplace_back([this, &worker, read, epc, data] {
                const Message answer = worker.finish(read);
                ASSERT_THAT(answer, Succeeds());
                EXPECT_EQ(answer.text(), data);
                EXPECT_EQ(simulator.tag(epc, "user").substr(4, 4), data);
            });
        }
        finish_all_but(0);
    }
    client.wait_signal("TagsRead");
    EXPECT_EQ(simulator.count("bad-frames"), bad_frames);
    EXPECT_EQ(simulator.count("overlaps"), overlaps);
    ninth.reset();
    client.wait_for(reader, "Inventory.Running", false);
    simulator("wait inventory=off");
}

TEST_P(InventoryConformance, AStoppingDaemonLeavesTheReaderQuiet) {
    simulator("add " + tag_a);
    call("Inventory.Start", {no_options});
    wait_for_tag("TagsRead", tag_a);
    EXPECT_EQ(rig.stop(), 0);
    simulator("wait inventory=off");
    simulator("wait rf=off");
    // An EX10 that reads nothing until its RF is switched on is left as it was found, and may keep both moves in flash.
    const bool must_switch = is_switched("rf-at-start=off") && !is_switched("rf-off=reads");
    EXPECT_EQ(simulator.count("flash-writes"), must_switch && is_switched("rf-switch-store=flash") ? 2 : 0);
}

TEST_P(InventoryConformance, ADaemonThatCrashedInMidInventoryFindsItsReaderAgain) {
    simulator("add " + tag_a + " user=CAFE");
    add(simulator.port(), {{"remember", true}});
    call("Inventory.Start", {no_options});
    wait_for_tag("TagsRead", tag_a);
    rig.crash();
    rig.start();
    EXPECT_THAT(client.wait_for_readers(1), UnorderedElementsAre(reader));
    EXPECT_EQ(call("Tags.Read", {tag_a, "user", 0U, 1U, no_options}).text(), "CAFE");
    simulator("wait inventory=off");
}

INSTANTIATE_TEST_SUITE_P(, InventoryConformance, ::testing::ValuesIn(subjects), subject_name);

}  // namespace
}  // namespace rfidd::test
