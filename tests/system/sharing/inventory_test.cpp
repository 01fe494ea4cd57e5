// Calls do not blind the inventory, and an inventory that fails does not hold up calls.

#include <thread>

#include "tests/system/sharing/shared_reader.h"

namespace rfidd::test {
namespace {

using ::testing::HasSubstr;

class InterruptedInventory : public SharedReader {};

TEST_P(InterruptedInventory, StillReadsEveryTagOnEveryAntenna) {
    // A pass over the antennas must outlast the time between two calls. An EX10's is never cut short.
    simulator(GetParam().family == "ex10" ? "set read-rate 2000" : "set read-rate 300");
    simulator("clear");
    const Value antennas = property("Reader.Antennas");
    std::map<std::string, int> reads;
    for (const std::int64_t antenna : antennas.integers()) {
        for (int number = 0; number < 30; ++number) {
            const std::string epc = fmt::format("3000{:04}{:04}", antenna, number);
            simulator(fmt::format("add {} antennas={}", epc, antenna));
            reads[epc] = 0;
        }
    }
    set({{"antennas", antennas}});
    call("Inventory.Start", {no_options});
    client.wait_until("every tag", [&] { return call("Inventory.GetPresent").rows(1).size() == reads.size(); });

    Strings departed;
    client.on_signal([&](const Message& signal) {
        if (signal.member == "TagsRead") {
            std::ranges::for_each(column(signal.rows(1), "epc"), [&](const std::string& epc) { ++reads.at(epc); });
        } else if (signal.member == "TagsDeparted") {
            departed = departed + column(signal.rows(1), "epc");
        }
    });
    client.wait_until("five more reads of each tag", [&] {
        settings();
        std::this_thread::sleep_for(100ms);
        return !departed.empty() || std::ranges::all_of(reads, [](const auto& tag) { return tag.second >= 5; });
    });
    client.on_signal({});
    EXPECT_THAT(departed, ::testing::IsEmpty());
}

INSTANTIATE_TEST_SUITE_P(, InterruptedInventory, ::testing::ValuesIn(serial_subjects()), subject_name);

class FailingInventory : public SharedReader {
protected:
    static bool is_nur() { return GetParam().family == "nur"; }
};

TEST_P(FailingInventory, ShowsInTheStateLetsCallsInAndMendsByItself) {
    simulator(is_nur() ? "set stream-status 0x0B" : "fault heat on");
    call("Inventory.Start", {no_options});
    client.wait_for(reader, "Reader.State", "failed");
    const auto says_why =
        ::testing::AllOf(HasSubstr("inventory keeps failing"), HasSubstr(is_nur() ? "0B" : "status 15"));
    EXPECT_THAT(property("Reader.StateReason").text(), says_why);
    EXPECT_THAT(rig.log(), says_why);
    EXPECT_THAT(try_call("Config.GetSettings"), Succeeds());
    if (is_nur()) {
        EXPECT_THAT(try_call("Tags.Read", reading()), Succeeds());
    }

    simulator(is_nur() ? "set stream-status 0" : "fault heat off");
    client.wait_for(reader, "Reader.State", "ready");
    EXPECT_EQ(property("Reader.StateReason"), "");
    client.take_signals("TagsRead");
    wait_for_tag("TagsRead", tag_a);
}

INSTANTIATE_TEST_SUITE_P(, FailingInventory, ::testing::Values(Subject{"nur"}, Subject{"ex10"}), subject_name);

}  // namespace
}  // namespace rfidd::test
