// A read or write of many reader commands lets others in, but nothing that would spoil it.

#include <fcntl.h>

#include <csignal>

#include "tests/system/sharing/shared_reader.h"

namespace rfidd::test {
namespace {

class LongCall : public SharedReader {
protected:
    unsigned words_written() { return std::stoi(simulator.tag("a", "words-written")); }
    bool is_written_whole() { return simulator.tag("a", "user").starts_with(numbered_words(long_write)); }

    Client::Pending other_reads() {
        slow_down();
        const std::uint64_t frames = simulator.count("frames");
        Client::Pending pending = other_begins("Tags.Read", reading(0, user_words));
        simulator(fmt::format("wait frames>={}", frames + 2));
        return pending;
    }

    Client::Pending other_alters(const std::string& member, const Client::Arguments& arguments) {
        slow_down();
        Client::Pending pending = other_begins(member, arguments);
        eventually("the first word", [&] { return words_written() > 0; });
        return pending;
    }
    Client::Pending other_writes() { return other_alters("Tags.Write", writing(0, numbered_words(long_write))); }

    /// Makes a call while the long one is still slow, and lets both finish.
    Message call_meanwhile(const std::string& member, const Client::Arguments& arguments = {}) {
        const Client::Pending pending = client.begin(reader, member, arguments);
        property("Reader.State");
        speed_up();
        return client.finish(pending);
    }

    /// In words. An Indy takes far fewer in one command than the others.
    const unsigned long_write = GetParam().family == "indy" ? 128 : 1024;
    /// A setting that takes the tag out of reach, or would with a real one.
    const Values::value_type spoiler = GetParam().has_one_antenna ? Values::value_type{"power-dbm", 20.0}
                                                                  : Values::value_type{"antennas", std::vector{2}};
};

TEST_P(LongCall, AReadLetsAnotherClientsReadIn) {
    simulator("add " + tag_b + " user=BEEF");
    const Client::Pending pending = other_reads();
    EXPECT_EQ(call("Tags.Read", {tag_b, "user", 0U, 1U, no_options}).text(), "BEEF");
    ASSERT_TRUE(is_open(pending));
    speed_up();
    EXPECT_EQ(other->finish(pending).text(), old_words(user_words));
}

TEST_P(LongCall, AWriteLetsAnotherClientsReadIn) {
    simulator("add " + tag_b + " user=BEEF");
    const Client::Pending pending = other_writes();
    EXPECT_EQ(call("Tags.Read", {tag_b, "user", 0U, 1U, no_options}).text(), "BEEF");
    ASSERT_TRUE(is_open(pending));
    speed_up();
    EXPECT_THAT(other->finish(pending), Succeeds());
    EXPECT_TRUE(is_written_whole());
    EXPECT_EQ(simulator("changes").at("tags"), "a");
}

TEST_P(LongCall, AReadKeepsAnotherClientsWriteWaiting) {
    const Client::Pending pending = other_reads();
    EXPECT_THAT(call_meanwhile("Tags.Write", writing(user_words - 1, "DEAD")), Succeeds());
    EXPECT_EQ(other->finish(pending).text(), old_words(user_words));
}

TEST_P(LongCall, AWriteKeepsAnotherClientsWriteWaiting) {
    const Client::Pending pending = other_writes();
    EXPECT_THAT(call_meanwhile("Tags.Write", writing(long_write - 1, "DEAD")), Succeeds());
    EXPECT_THAT(other->finish(pending), Succeeds());
    EXPECT_TRUE(simulator.tag("a", "user").starts_with(numbered_words(long_write - 1) + "DEAD"));
}

TEST_P(LongCall, AWriteKeepsAChangeOfSettingsWaiting) {
    const Client::Pending pending = other_writes();
    EXPECT_THAT(call_meanwhile("Config.SetSettings", {Values{spoiler}, no_options}), Succeeds());
    EXPECT_FALSE(is_open(pending));
    EXPECT_THAT(other->finish(pending), Succeeds());
    EXPECT_TRUE(is_written_whole());
}

TEST_P(LongCall, AWriteKeepsAReloadWaiting) {
    const Client::Pending pending = other_writes();
    rig.configure(GetParam().has_one_antenna ? "defaults.settings.power-dbm = 20" : "defaults.settings.antennas = [2]");
    rig.reload();
    speed_up();
    EXPECT_THAT(other->finish(pending), Succeeds());
    EXPECT_TRUE(is_written_whole());
    EXPECT_EQ(settings().at(spoiler.first), spoiler.second);
}

TEST_P(LongCall, ACallThatAsksForNoReplyOutlivesItsCaller) {
    const Client::Pending pending = other_reads();
    const Outcome sent = run({"busctl", "--address=" + rig.address(), "--expect-reply=no", "call", "org.rfidd1", reader,
                              "org.rfidd1.Tags", "Write", "ssusa{sv}", tag_a, "user", "0", "CAFE", "0"});
    ASSERT_EQ(sent.status, 0) << sent.errors;
    property("Reader.State");
    speed_up();
    eventually("the write", [&] { return simulator.tag("a", "user").starts_with("CAFE"); });
}

TEST_P(LongCall, NoTagCallComesBetweenTheStepsOfAnApply) {
    Value::Rows steps;
    for (unsigned step = 1; step <= 16; ++step) {
        steps.push_back({{"op", "write"}, {"bank", "user"}, {"word", 1}, {"data", fmt::format("{:04}", step)}});
    }
    const Client::Pending pending = other_alters("Tags.Apply", {tag_a, steps, no_options});
    EXPECT_EQ(call_meanwhile("Tags.Read", reading(1)).text(), "0016");
    EXPECT_THAT(other->finish(pending), Succeeds());
}

TEST_P(LongCall, AWriteIsFinishedThoughItsCallerLeaves) {
    other_writes();
    other.reset();
    EXPECT_THAT(call_meanwhile("Reader.Acquire"), Succeeds());
    EXPECT_TRUE(is_written_whole());
}

TEST_P(LongCall, AWriteIsFinishedThoughTheDaemonIsStopped) {
    const Client::Pending pending = other_writes();
    rig.daemon().signal(SIGTERM);
    speed_up();
    EXPECT_THAT(other->finish(pending), Succeeds());
    EXPECT_EQ(rig.daemon().wait(), 0);
    rig.crash();
    EXPECT_TRUE(is_written_whole());
    EXPECT_EQ(simulator.status("rf"), "off");
}

INSTANTIATE_TEST_SUITE_P(, LongCall, ::testing::ValuesIn(serial_subjects()), subject_name);

class LongCallAndFirmware : public LongCall {};

TEST_P(LongCallAndFirmware, AnUpdateWaitsForAWrite) {
    write_file(rig.path("image"),
               fmt::format("{:2000}", "<FWINFO>MODULE=NUR-05WL2;TYPE=APP;VER=5.17-A;DATE=Jan 1 2020</FWINFO>"));
    const Descriptor image(::open(rig.path("image").c_str(), O_RDONLY | O_CLOEXEC));
    const Client::Pending pending = other_writes();
    ASSERT_THAT(call_meanwhile("Firmware.Update", {image, no_options}), Succeeds());
    EXPECT_THAT(other->finish(pending), Succeeds());
    EXPECT_TRUE(is_written_whole());
    EXPECT_EQ(client.wait_signal("Finished").arguments.at(0), true);
}

INSTANTIATE_TEST_SUITE_P(, LongCallAndFirmware, ::testing::Values(Subject{"nur"}, Subject{"ex10"}), subject_name);

}  // namespace
}  // namespace rfidd::test
