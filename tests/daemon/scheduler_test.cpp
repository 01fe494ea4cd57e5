#include "daemon/scheduler/scheduler.h"

#include <deque>
#include <random>

#include <gtest/gtest.h>

namespace rfidd {
namespace {

using Holder = Scheduler::Holder;

constexpr Claim asking{Reach::Reader};
constexpr Claim short_read{Reach::Air};
constexpr Claim short_write{Reach::Change};
constexpr Claim long_read{Reach::Air, Reach::Air};
constexpr Claim long_write{Reach::Change, Reach::Air};
constexpr Claim scan{Reach::Air, Reach::Change};
constexpr Claim plain_scan{Reach::Air, Reach::Change, true};
constexpr Claim acquiring{Reach::Everything};

class Scheduling : public ::testing::Test {
protected:
    Scheduler::Call& join(const std::string& client) {
        Scheduler::Call& call = calls.emplace_back(client);
        scheduler.join(call);
        return call;
    }
    Scheduler::Call& ask(const std::string& client, Claim claim) {
        Scheduler::Call& call = join(client);
        Scheduler::ask(call, claim, now += 1us);
        return call;
    }
    /// Null if the wire goes to no call.
    const Scheduler::Call* next() {
        scheduler.grant(now);
        return scheduler.holding_call();
    }
    void leave(Scheduler::Call& call) { scheduler.leave(call, now += 1us); }
    void pause_after(Duration duration) { scheduler.give_back(now += duration); }
    /// Gives how long the holder has had the wire.
    Duration hold_until_asked() {
        const TimePoint start = now;
        now = scheduler.yield_at();
        scheduler.give_back(now);
        return now - start;
    }
    void want_inventory(bool wanted) {
        plan.inventory = wanted ? TimePoint() : never;
        scheduler.set_plan(plan);
    }
    void set_timed_work(TimePoint when) {
        plan.timed = when;
        scheduler.set_plan(plan);
    }
    void run_inventory_for(Duration duration, bool ends_pass) {
        want_inventory(true);
        ASSERT_EQ(scheduler.grant(now), Holder::Inventory);
        if (ends_pass) {
            scheduler.pass_complete();
        }
        pause_after(duration);
    }

    Scheduler scheduler;
    Scheduler::Plan plan;
    std::deque<Scheduler::Call> calls;
    TimePoint now = TimePoint() + 1h;
};

TEST_F(Scheduling, NobodyGetsAWireThatNobodyWants) {
    EXPECT_EQ(scheduler.grant(now), Holder::Nobody);
    EXPECT_EQ(scheduler.next_grant(now), never);
}

TEST_F(Scheduling, ClientsTakeTurnsAndEachKeepsItsOrder) {
    auto& a1 = ask("a", short_read);
    auto& a2 = ask("a", asking);
    auto& a3 = ask("a", short_read);
    auto& b1 = ask("b", short_read);
    auto& b2 = ask("b", short_read);
    for (Scheduler::Call* call : {&a1, &b1, &a2, &b2, &a3}) {
        ASSERT_EQ(next(), call);
        leave(*call);
    }
}

TEST_F(Scheduling, ACallThatIsStillBeingAuthorisedHoldsUpOnlyItsOwnClient) {
    auto& first = join("a");
    auto& second = ask("a", short_read);
    auto& other = ask("b", short_read);
    ASSERT_EQ(next(), &other);
    leave(other);
    EXPECT_EQ(next(), nullptr);
    leave(first);
    EXPECT_EQ(next(), &second);
}

TEST_F(Scheduling, AScanKeepsTheWireUntilSomeoneElseWantsIt) {
    auto& scanning = ask("a", scan);
    ask("a", short_read);
    ASSERT_EQ(next(), &scanning);
    EXPECT_EQ(scheduler.yield_at(), never);
    now += 5s;
    auto& read = ask("b", short_read);
    EXPECT_EQ(hold_until_asked(), 0s);
    ASSERT_EQ(next(), &read);
    leave(read);
    EXPECT_EQ(next(), &scanning);
}

TEST_F(Scheduling, AFloodLeavesAScanItsSlices) {
    auto& scanning = ask("a", scan);
    Duration scanned{};
    Scheduler::Call* read = &ask("b", short_read);
    for (const TimePoint end = now + 10s; now < end;) {
        if (next() == &scanning) {
            scanned += hold_until_asked();
        } else {
            now += 10ms;
            leave(*read);
            read = &ask("b", short_read);
        }
    }
    EXPECT_GT(scanned, 3s);
    EXPECT_LT(scanned, 5s);
}

TEST_F(Scheduling, AChangeWaitsForAPausedReadButNotForAScan) {
    auto& scanning = ask("a", scan);
    ASSERT_EQ(next(), &scanning);
    auto& reading = ask("b", long_read);
    hold_until_asked();
    ASSERT_EQ(next(), &reading);
    auto& write = ask("c", short_write);
    hold_until_asked();
    ASSERT_EQ(next(), &scanning);
    hold_until_asked();
    ASSERT_EQ(next(), &reading);
    leave(reading);
    EXPECT_EQ(next(), &write);
}

TEST_F(Scheduling, OnlyQuestionsToTheReaderComeBetweenThePiecesOfAShortCall) {
    auto& steps = ask("a", short_write);
    ASSERT_EQ(next(), &steps);
    ask("b", short_read);
    EXPECT_EQ(scheduler.yield_at(), never);
    auto& pin = ask("c", asking);
    EXPECT_EQ(hold_until_asked() + 2us, Scheduler::call_slice);
    ASSERT_EQ(next(), &pin);
    leave(pin);
    EXPECT_EQ(next(), &steps);
}

TEST_F(Scheduling, ALongReadDoesNotBeginInThePauseOfALongWrite) {
    auto& writing = ask("a", long_write);
    ASSERT_EQ(next(), &writing);
    ask("b", long_read);
    EXPECT_EQ(scheduler.yield_at(), never);
}

TEST_F(Scheduling, ScansCannotOverlapForEverBeforeAnAcquire) {
    auto& first = ask("a", scan);
    ASSERT_EQ(next(), &first);
    auto& acquire = ask("b", acquiring);
    ask("c", scan);
    EXPECT_EQ(scheduler.yield_at(), never);
    leave(first);
    EXPECT_EQ(next(), &acquire);
}

TEST_F(Scheduling, TheWireIsClearedForTimedWorkWhichStartsOnTime) {
    auto& scanning = ask("a", scan);
    const TimePoint due = now + 200ms;
    set_timed_work(due);
    ASSERT_EQ(next(), &scanning);
    EXPECT_EQ(hold_until_asked(), 200ms - Scheduler::lead);
    ask("b", short_read);
    EXPECT_EQ(scheduler.grant(now), Holder::Nobody);
    EXPECT_EQ(scheduler.next_grant(now), due);
    EXPECT_EQ(scheduler.grant(due), Holder::Timed);
}

TEST_F(Scheduling, ACallInterruptsAnInventoryThatHasHadItsSlice) {
    run_inventory_for(1s, true);
    ASSERT_EQ(scheduler.grant(now), Holder::Inventory);
    auto& read = ask("a", short_read);
    EXPECT_EQ(hold_until_asked(), 0s);
    EXPECT_EQ(next(), &read);
}

TEST_F(Scheduling, AnInventoryIsDueSoonerWithinAPassAndLaterBesideAPlainScan) {
    const std::vector<std::tuple<bool, Claim, Duration>> cases{{true, scan, Scheduler::inventory_rest},
                                                               {true, plain_scan, Scheduler::rest_beside_stand_in},
                                                               {false, plain_scan, Scheduler::rest_within_pass}};
    for (const auto& [ends_pass, claim, rest] : cases) {
        run_inventory_for(Scheduler::inventory_slice, ends_pass);
        auto& scanning = ask("a", claim);
        ASSERT_EQ(next(), &scanning);
        EXPECT_EQ(hold_until_asked() + 1us, rest);
        ASSERT_EQ(scheduler.grant(now), Holder::Inventory);
        EXPECT_EQ(scheduler.yield_at(), now + Scheduler::inventory_slice + Scheduler::time_to_finish_pass);
        scheduler.pass_complete();
        EXPECT_EQ(hold_until_asked(), Scheduler::inventory_slice);
        leave(scanning);
    }
}

TEST_F(Scheduling, ACallDoesNotWaitForAnInventoryThatAScanHasStoodInFor) {
    run_inventory_for(1s, true);
    auto& scanning = ask("a", plain_scan);
    ASSERT_EQ(next(), &scanning);
    scheduler.pass_complete();
    now += 900ms;
    auto& read = ask("b", short_read);
    hold_until_asked();
    ASSERT_EQ(next(), &read);
    EXPECT_EQ(scheduler.yield_at(), now + Scheduler::inventory_rest);
    now += 200ms;
    leave(read);
    EXPECT_EQ(scheduler.grant(now), Holder::Inventory);
}

TEST_F(Scheduling, UpkeepGoesAheadOfCallsButNotOfAnInventoryThatIsDue) {
    ask("a", short_read);
    plan.upkeep = true;
    want_inventory(true);
    ASSERT_EQ(scheduler.grant(now), Holder::Inventory);
    EXPECT_EQ(hold_until_asked(), Scheduler::inventory_slice);
    EXPECT_EQ(scheduler.grant(now), Holder::Upkeep);
}

TEST_F(Scheduling, UpkeepWaitsForATagOperationButNotForAScan) {
    auto& scanning = ask("a", scan);
    ASSERT_EQ(next(), &scanning);
    auto& writing = ask("b", long_write);
    hold_until_asked();
    ASSERT_EQ(next(), &writing);
    plan.upkeep = true;
    scheduler.set_plan(plan);
    hold_until_asked();
    ASSERT_EQ(next(), &scanning);
    hold_until_asked();
    ASSERT_EQ(next(), &writing);
    leave(writing);
    EXPECT_EQ(scheduler.grant(now), Holder::Upkeep);
}

TEST_F(Scheduling, ScansTakeLongTurnsWithOneAnother) {
    auto& first = ask("a", scan);
    ASSERT_EQ(next(), &first);
    auto& second = ask("b", scan);
    EXPECT_EQ(hold_until_asked() + 1us, Scheduler::long_call_slice);
    ASSERT_EQ(next(), &second);
    EXPECT_EQ(hold_until_asked(), Scheduler::long_call_slice);
}

TEST_F(Scheduling, ACallIsMadeAmendsForAnInventoryThatIsSlowToStop) {
    want_inventory(true);
    auto& write = ask("a", short_write);
    ASSERT_EQ(scheduler.grant(now), Holder::Inventory);
    scheduler.asked_to_yield(now += 10s);
    pause_after(Scheduler::usual_overrun + 500ms);
    ASSERT_EQ(next(), &write);
    EXPECT_EQ(hold_until_asked(), 1500ms);
}

TEST_F(Scheduling, ASliceThatTimedWorkCutsAddsUp) {
    want_inventory(true);
    auto& read = ask("a", short_read);
    for (int piece = 0; piece < 2; ++piece) {
        set_timed_work(now + Scheduler::lead + Scheduler::inventory_slice / 2);
        ASSERT_EQ(scheduler.grant(now), Holder::Inventory);
        hold_until_asked();
    }
    set_timed_work(never);
    EXPECT_EQ(next(), &read);
}

TEST_F(Scheduling, AnInventoryThatFailsAtOnceDoesNotKeepCallsOut) {
    want_inventory(true);
    auto& read = ask("a", short_read);
    ASSERT_EQ(scheduler.grant(now), Holder::Inventory);
    scheduler.forfeit(now += 1ms);
    EXPECT_EQ(next(), &read);
}

TEST_F(Scheduling, AnInventoryThatIsNoLongerWantedStopsAtOnce) {
    want_inventory(true);
    ASSERT_EQ(scheduler.grant(now), Holder::Inventory);
    want_inventory(false);
    EXPECT_EQ(hold_until_asked(), 0s);
}

TEST_F(Scheduling, InAnyMixtureEveryCallEndsAndTheInventoryIsNeverLongOff) {
    constexpr std::array claims{asking, short_read, short_write, long_read, long_write, scan, acquiring};
    std::mt19937 dice(1);  // NOLINT(cert-msc*): the same mixtures each time
    std::map<const Scheduler::Call*, Duration> work;
    for (int count = 0; count < 500; ++count) {
        const Claim claim = claims.at(dice() % claims.size());
        work[&ask(std::to_string(dice() % 6), claim)] = 1ms * (1 + (dice() % (claim.is_long() ? 3000 : 400)));
    }
    want_inventory(true);
    const TimePoint limit = now + 20min;
    for (TimePoint last_slice = now; !work.empty();) {
        ASSERT_LT(now, limit);
        ASSERT_LT(now - last_slice, Scheduler::inventory_rest + 2 * Scheduler::call_slice);
        if (scheduler.grant(now) == Holder::Inventory) {
            ASSERT_NE(scheduler.yield_at(), never) << "the calls are waiting for one another";
            scheduler.pass_complete();
            last_slice = hold_until_asked() >= Scheduler::inventory_slice ? now : last_slice;
            continue;
        }
        auto& call = *std::ranges::find(calls, scheduler.holding_call(), [](const auto& each) { return &each; });
        if (work.at(&call) > scheduler.yield_at() - now) {
            work.at(&call) -= hold_until_asked();
        } else {
            now += work.extract(&call).mapped();
            leave(call);
        }
    }
}

}  // namespace
}  // namespace rfidd
