// What becomes of the records that a reader has kept while nobody was listening.

#include <set>

#include "tests/support/quirks.h"
#include "tests/system/iur_test.h"
#include "tools/rig/subscription.h"

namespace rfidd::test {
namespace {

class IurBuffer : public IurTest {
protected:
    /// A reader that records each tag once.
    void SetUp() override { plug({"--set", "mode=buffered", "--set", "valid-time-ms=6000000"}); }

    /// Has the reader record a tag, which is gone again before rfidd could read it itself.
    void pass_by(const std::string& tag) {
        const std::uint64_t before = simulator().count("buffered");
        sim("add " + tag + " name=passing");
        sim(fmt::format("wait buffered>={}", before + 1));
        sim("remove passing");
    }

    static std::set<std::string> arrivals(Subscription& events, std::size_t count) {
        std::set<std::string> epcs;
        while (epcs.size() < count) {
            epcs.insert(events.wait_for("arrived").at("epc").get<std::string>());
        }
        return epcs;
    }

    std::chrono::sys_seconds reader_time_of(const std::string& tag) {
        const Value::Rows reads = wait_for_tag("TagsRead", tag).rows(1);
        const auto read = std::ranges::find(reads, tag, [](const Values& row) { return row.at("epc").text(); });
        const std::chrono::microseconds time(read->at("reader-time").integer());
        return std::chrono::sys_seconds(std::chrono::floor<std::chrono::seconds>(time));
    }

    void set_clock(std::chrono::sys_seconds time) {
        command("set-clock", {{"seconds", time.time_since_epoch().count()}});
    }
};

MATCHER_P(IsSoonAfter, time, "") {  // NOLINT
    return arg >= time && arg < time + patience;
}

TEST_F(IurBuffer, AReadHasTheTimeOfAClockThatRfiddLeavesAsItIs) {
    sim("wait buffered>=1");
    attach();
    const std::string configuration = sim("get cfg:11").at("value");
    Subscription events(client, {{"inventory", true}});
    const std::chrono::sys_days power_up = 2000y / 1 / 1;
    EXPECT_THAT(reader_time_of(epc), IsSoonAfter(power_up));
    EXPECT_EQ(events.wait_for("arrived").at("reader-time"),
              wait_for_tag("TagsArrived", epc).rows(1).at(0).at("reader-time").integer());
    EXPECT_EQ(sim("get cfg:11").at("value"), configuration);

    const std::chrono::sys_days winter_day = 2024y / 2 / 29;
    set_clock(winter_day + 12h);
    sim("add " + other_epc);
    EXPECT_THAT(reader_time_of(other_epc), IsSoonAfter(winter_day + 12h));
}

TEST_F(IurBuffer, ARecordWithADateKeepsItsDayHoweverOldItIs) {
    attach();
    set({{"iur.record-date", true}});
    const std::chrono::sys_days winter_day = 2024y / 2 / 29;
    set_clock(winter_day + 12h);
    pass_by(other_epc);
    command("set-timer", {{"milliseconds", 0}});  // By its time alone, the record is now of the day before.
    start_inventory();
    EXPECT_THAT(reader_time_of(other_epc), IsSoonAfter(winter_day + 12h));
}

TEST_F(IurBuffer, IsClearedOnlyOnceTheArrivalsAreOnDisk) {
    sim("wait buffered>=1");
    sim("remove a");
    pass_by(other_epc);
    const std::set<std::string> passed{epc, other_epc};
    rig.configure("[history]\nstore = true\n");
    const Quirks quirks;
    rig.start({"--session", "--probe", "none"}, quirks.environment());
    attach();
    Subscription(client, {{"after", ""}}).wait_for("reader");  // So nothing else waits to be stored.

    quirks.set("held-sync");
    start_inventory();
    wait_for_tag("TagsArrived", other_epc);
    quirks.wait_for_victim("held-sync");
    // A call gets the wire only when the driver is done with the records in hand.
    call("Diagnostics.GetHealth");
    EXPECT_EQ(simulator().count("buffered"), 2);
    rig.crash();

    attach();
    Subscription live(client, {{"inventory", true}});
    EXPECT_EQ(arrivals(live, 2), passed);
    wait_for_status("buffered", "0");
    rig.crash();

    rig.start();
    Subscription replay(client, {{"after", ""}, {"follow", false}});
    EXPECT_EQ(arrivals(replay, 2), passed);
}

}  // namespace
}  // namespace rfidd::test
