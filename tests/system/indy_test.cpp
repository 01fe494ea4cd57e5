
#include <fmt/core.h>

#include "tests/support/system_test.h"

namespace rfidd::test {
namespace {

const std::string indy_tag = "AAAABBBBCCCCDDDDEEEEFFFF";

class Indy : public SystemTest {
protected:
    std::string reg(const std::string& address) { return simulator("get reg:" + address).at("value"); }

    /// The first operations after an attach give the right answers, and change only what they should.
    void expect_first_operations_to_be_right() {
        add(simulator.port());
        EXPECT_EQ(call("Tags.Read", {indy_tag, "user", 0U, 2U, no_options}).text(), "12345678");
        EXPECT_EQ(column(scan({{"duration-ms", 50}}), "epc"), Strings{indy_tag});
        EXPECT_EQ(statistic("resyncs"), 0);
        EXPECT_EQ(simulator.status("fifo"), "0");
        EXPECT_EQ(simulator.tag(indy_tag, "words-written"), "0");
        client.call(manager, "Manager.RemovePort", {simulator.port()});
    }

    Simulator simulator{"indy",
                        {"--no-pace", "--read-rate", "500", "--tag", indy_tag + " user=12345678 kill=1234ABCD"}};
};

TEST_F(Indy, TheManualsRecordingGivesItsTagToBusctl) {
    write_file(rig.path("manual.txt"), R"(> 01 00 00 F0 0F 00 00 00
< 01 00 00 00 02 00 00 00 0F 00 00 00 B0 BB 43 00
< 01 02 05 00 07 00 00 00 C7 BB 43 00 61 7D 04 01 91 FE 00 00 30 00 AA AA BB BB CC CC DD DD EE EE FF FF 4A 5B
< 01 00 01 00 02 00 00 00 C7 BB 43 00 00 00 00 00
)");
    const Simulator replay("replay", {rig.path("manual.txt"), "--fallback", "indy", "--no-pace"});
    add(replay.port());
    const Outcome outcome = run({"busctl", "--address=" + rig.address(), "call", "org.rfidd1", reader,
                                 "org.rfidd1.Inventory", "Scan", "a{sv}", "0"});
    EXPECT_THAT(outcome.output,
                ::testing::ContainsRegex(
                    R"(^aa\{sv\} 1 .* "epc" s "AAAABBBBCCCCDDDDEEEEFFFF" .*"pc" q 12288 .*"rssi" d -36.7 )"))
        << outcome.errors;
}

struct Disturbance {
    std::string name;
    std::string stale;  ///< Its first 1 to 7 bytes are left in the FIFO.
    int latency_ms = 0;
    bool streaming = false;
};

class DisturbedIndy : public Indy, public ::testing::WithParamInterface<Disturbance> {};

TEST_P(DisturbedIndy, AttachesWithOneToSevenStaleBytes) {
    simulator(fmt::format("set latency-ms {}", GetParam().latency_ms));
    for (std::size_t count = 1; count <= 7; ++count) {
        SCOPED_TRACE(count);
        if (GetParam().streaming) {
            simulator("set streaming 1");
        }
        simulator("fault stale " + GetParam().stale.substr(0, 2 * count));
        ASSERT_EQ(simulator.count("fifo"), count);
        expect_first_operations_to_be_right();
    }
}

INSTANTIATE_TEST_SUITE_P(
    , DisturbedIndy,
    ::testing::Values(Disturbance{"Zeros", "00000000000000"}, Disturbance{"Noise", "A7FF3C0190E855"},
                      Disturbance{"HalfAWriteOfThePower", "010006072C0100"},
                      Disturbance{"HalfAWriteCommand", "010000F0110000"},
                      Disturbance{"HalfAnInventoryCommand", "010000F00F0000"},
                      Disturbance{"ZerosAndLateAnswers", "00000000000000", 25},
                      Disturbance{"NoiseAndLateAnswers", "A7FF3C0190E855", 25},
                      Disturbance{"HalfAWriteAndLateAnswers", "010004070100FF", 25},
                      Disturbance{"ZerosWhileStreaming", "00000000000000", 0, true},
                      Disturbance{"NoiseAndLateAnswersWhileStreaming", "A7FF3C0190E855", 25, true}),
    [](const auto& each) { return each.param.name; });

TEST_F(Indy, AttachesToAReaderLeftStreamingThatNeedsRestAfterTheAbort) {
    simulator("set abort-rest-ms 2000");
    simulator("set streaming 1");
    expect_first_operations_to_be_right();
}

TEST_F(Indy, AttachesToAReaderOutOfStepThatStreamsInAnEmptyField) {
    simulator("move " + indy_tag + " antennas=none");
    simulator("set streaming 1");
    simulator("fault stale 000000");
    add(simulator.port());
    EXPECT_EQ(simulator.status("inventory"), "off");
}

TEST_F(Indy, HalfACommandAfterAnAccessComesToNothing) {
    simulator("add 1234 access=0BADF00D");
    add(simulator.port());
    for (const char* command : {"11", "12", "13", "1F"}) {
        call("Tags.Write", {"1234", "user", 0U, "BEEF", Values{{"password", "0BADF00D"}}});
        call("Tags.Lock",
             {"1234", std::map<std::string, std::string>{{"user", "unlock"}}, Values{{"password", "0BADF00D"}}});
        EXPECT_FALSE(try_call("Tags.Kill", {"1234", "1234ABCD", no_options}).ok());
        EXPECT_EQ(reg("0A05") + reg("0A06") + reg("0A07"), std::string(24, '0'));
        const Simulator::Fields before = simulator("show 1234");
        simulator(fmt::format("fault stale 010000F0{}", command));
        EXPECT_EQ(call("Tags.Read", {indy_tag, "user", 0U, 1U, no_options}).text(), "1234");
        EXPECT_EQ(simulator("show 1234"), before);
        EXPECT_EQ(simulator.tag(indy_tag, "killed"), "0");
    }
    EXPECT_EQ(statistic("resyncs"), 4);
}

TEST_F(Indy, PowerIsLoweredFromTheMaximumButNeverRaised) {
    add(simulator.port());
    EXPECT_EQ(simulator.status("power-dbm"), "15");
    client.call(manager, "Manager.RemovePort", {simulator.port()});
    simulator("set reg:0706 00000064");
    add(simulator.port());
    EXPECT_EQ(simulator.status("power-dbm"), "10");
}

TEST_F(Indy, ASilentRestartIsNoticedBeforeTheNextCommand) {
    simulator("add 1234 user=0000");
    add(simulator.port());
    call("Tags.Write", {"1234", "user", 0U, "CAFE", no_options});
    simulator("fault reboot");
    client.wait_until("the write",
                      [&] { return try_call("Tags.Write", {"1234", "user", 0U, "BEEF", no_options}).ok(); });
    EXPECT_EQ(simulator.status("power-dbm"), "15");
    EXPECT_EQ(simulator.tag(indy_tag, "words-written"), "0");
}

TEST_F(Indy, ARepeatedReadByTidWritesNoRegisterButTheCommand) {
    add(simulator.port());
    set({{"indy.access-retries", 2}});
    const Values by_tid{{"tid", simulator.tag(indy_tag, "tid")}};
    call("Tags.Read", {"", "user", 0U, 2U, by_tid});
    const std::uint64_t writes = simulator.count("register-writes");
    call("Tags.Read", {"", "user", 0U, 2U, by_tid});
    EXPECT_EQ(simulator.count("register-writes"), writes + 2);  // Everything is read twice.
    EXPECT_EQ(reg("0A01"), "00000004");
}

TEST_F(Indy, MinRssiHoldsWhenPacketsHaveOnlyAReceiverLevel) {
    simulator("set rssi-field 0");
    simulator("move " + indy_tag + " rssi=-45");
    simulator("add 1234 rssi=-70");
    add(simulator.port());
    const Value::Rows strong = scan({{"min-rssi", -55}, {"duration-ms", 100}});
    ASSERT_EQ(column(strong, "epc"), Strings{indy_tag});
    EXPECT_NEAR(strong[0].at("rssi").real(), -45, 1);
}

TEST_F(Indy, ThePlaceholderIsNoSerialNumberButAnotherIs) {
    add(simulator.port());
    EXPECT_EQ(property("Reader.SerialNumber"), "");
    const Simulator numbered("indy", {"--no-pace", "--serial", "MB-0042"});
    EXPECT_EQ(add(numbered.port()), "/org/rfidd1/reader/indy_MB_0042");
}

TEST_F(Indy, ItsOwnSettingsReachTheReader) {
    add(simulator.port());
    set({{"indy.link-profile", 3},
         {"indy.frequency-khz", 915'500},
         {"session", 2},
         {"q", "auto"},
         {"indy.q-start", 5},
         {"indy.q-max", 9}});
    EXPECT_EQ(simulator.status("profile"), "3");
    EXPECT_EQ(simulator.status("frequency-khz"), "915500");
    call("Inventory.Start", {no_options});
    wait_for_tag("TagsRead", indy_tag);
    EXPECT_EQ(reg("0900") + " " + reg("0901") + " " + reg("0903"), "00000040 00000001 00004095");
    set({{"indy.frequency-khz", "hopping"}});
    EXPECT_EQ(simulator.status("frequency-khz"), "0");
    EXPECT_EQ(simulator.status("profile"), "3");
}

TEST_F(Indy, EveryVendorCommandHasItsEffect) {
    add(simulator.port());
    const std::map<std::string, std::function<void()>> checks{
        {"read-register",
         [&] {
             EXPECT_EQ(command("read-register", {{"address", "0000"}}).at("value"), "020600F0");
             EXPECT_THAT(try_call("Vendor.RunCommand", {"read-register", Values{{"address", "7777"}}}),
                         FailsWith("InvalidArgument", "7777"));
         }},
        {"write-register",
         [&] {
             command("write-register", {{"address", "0114"}, {"value", "00000096"}});
             EXPECT_EQ(reg("0114"), "00000096");
         }},
        {"carrier-off",
         [&] {
             const std::uint64_t writes = simulator.count("register-writes");
             command("carrier-off");
             EXPECT_EQ(simulator.count("register-writes"), writes + 1);
             EXPECT_EQ(simulator.status("rf"), "off");
         }},
        {"temperatures",
         [&] {
             simulator("set reg:0B06 FFFFFFF6");
             simulator("set reg:0B0A 0000002D");
             EXPECT_EQ(command("temperatures"), (Values{{"ambient-celsius", -10.0}, {"amplifier-celsius", 45.0}}));
         }},
        {"last-error",
         [&] {
             EXPECT_THAT(
                 try_call("Vendor.RunCommand", {"write-register", Values{{"address", "0000"}, {"value", "00000001"}}}),
                 FailsWith("InvalidArgument", "011A"));
             EXPECT_EQ(command("last-error").at("code"), "011A");
         }},
    };
    const Strings names = column(call("Vendor.ListCommands").rows(), "name");
    EXPECT_EQ(names.size(), checks.size());
    for (const std::string& name : names) {
        SCOPED_TRACE(name);
        checks.at(name)();
    }
}

}  // namespace
}  // namespace rfidd::test
