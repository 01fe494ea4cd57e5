#include "daemon/inventory/current_faults.h"

#include <gmock/gmock.h>

namespace rfidd {
namespace {

class AnAntennaFault : public testing::Test {
protected:
    static TimePoint at(Duration time) { return TimePoint(1h) + time; }
    void report(Duration time) { faults.report(FaultKind::Antenna, "it is off", at(time)); }
    bool is_current() const { return faults.all().contains(FaultKind::Antenna); }
    bool outlasts_pass(Duration time) {
        faults.inventory_pass_complete(at(time));
        return is_current();
    }

    CurrentFaults faults;
};

TEST_F(AnAntennaFault, OutlastsThePassesBetweenItsReports) {
    faults.set_inventory(true, at(0s));
    for (auto time = 10s; time < 30s; time += 2s) {
        report(time);
        EXPECT_TRUE(outlasts_pass(time + 100ms));
        EXPECT_TRUE(outlasts_pass(time + 1900ms));
    }
    EXPECT_FALSE(outlasts_pass(34s));
}

TEST_F(AnAntennaFault, OutlastsTheSlowPassInWhichItWasReported) {
    faults.set_inventory(true, at(0s));
    faults.inventory_pass_complete(at(10s));
    report(11s);
    EXPECT_TRUE(outlasts_pass(20s));
    EXPECT_FALSE(outlasts_pass(30s));
}

TEST_F(AnAntennaFault, OutlastsTheStartOfAnInventory) {
    report(0s);
    faults.set_inventory(true, at(60s));
    EXPECT_TRUE(outlasts_pass(61s));
    EXPECT_TRUE(outlasts_pass(62s));
    EXPECT_FALSE(outlasts_pass(66s));
}

TEST_F(AnAntennaFault, EndsOnlyWithALaterCallThatUsedTheRadioOfAnIdleReader) {
    report(1s);
    faults.call_used_radio(at(2s));
    faults.call_succeeded(at(0s));
    faults.call_succeeded(at(3s));
    faults.set_inventory(true, at(4s));
    faults.call_used_radio(at(6s));
    faults.call_succeeded(at(5s));
    EXPECT_TRUE(is_current());
    faults.set_inventory(false, at(7s));
    faults.call_succeeded(at(5s));
    EXPECT_FALSE(is_current());
}

}  // namespace
}  // namespace rfidd
