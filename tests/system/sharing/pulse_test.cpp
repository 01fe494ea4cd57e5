// A pulse on an output ends, whatever else the reader is doing.

#include "tests/system/sharing/shared_reader.h"

namespace rfidd::test {
namespace {

class Pulse : public SharedReader {
protected:
    static bool is_nur() { return GetParam().family == "nur"; }

    void pulse(int milliseconds) {
        call("Gpio.SetPin", {is_nur() ? "gpio3" : "out1", true, Values{{"duration-ms", milliseconds}}});
    }
    bool is_on() { return is_nur() ? simulator.status("outputs") == "0010" : simulator.status("out1") == "on"; }
    void wait_for_its_end() {
        simulator(is_nur() ? "wait outputs=0000" : "wait out1=off");
        EXPECT_GT(simulator.count("pulse-us"), 0);
    }
};

TEST_P(Pulse, EndsDuringAScanThatBeganAfterIt) {
    pulse(500);
    const Client::Pending scanning = other_scans();
    wait_for_its_end();
    EXPECT_TRUE(is_open(scanning));
}

TEST_P(Pulse, BeginsAndEndsDuringAScan) {
    const Client::Pending scanning = other_scans();
    pulse(200);
    wait_for_its_end();
    EXPECT_TRUE(is_open(scanning));
}

TEST_P(Pulse, EndsDuringTheLongWriteOfAClientThatHasAcquiredTheReader) {
    pulse(500);
    other->call(reader, "Reader.Acquire");
    slow_down();
    const Client::Pending pending = other_begins("Tags.Write", writing(0, numbered_words(user_words)));
    wait_for_its_end();
    EXPECT_TRUE(is_open(pending));
    speed_up();
    EXPECT_THAT(other->finish(pending), Succeeds());
}

TEST_P(Pulse, EndsWhenTheDaemonIsStopped) {
    pulse(60'000);
    ASSERT_TRUE(is_on());
    EXPECT_EQ(rig.stop(), 0);
    EXPECT_FALSE(is_on());
}

INSTANTIATE_TEST_SUITE_P(, Pulse, ::testing::Values(Subject{"nur"}, Subject{"iur"}), subject_name);

}  // namespace
}  // namespace rfidd::test
