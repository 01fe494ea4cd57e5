// Many programs on one reader, some of them careless.

#include <fcntl.h>

#include <cmath>

#include "tests/support/system_test.h"

namespace rfidd::test {
namespace {

using ::testing::HasSubstr;
using Actions = std::map<std::string, std::string>;

class Clients : public SystemTest {
protected:
    void SetUp() override { add(simulator.port(), {{"driver", "nur"}}); }

    static Client::Arguments reading() { return {"1234", "user", 0U, 1U, no_options}; }

    Simulator simulator{"nur", {"--no-pace", "--read-rate", "200", "--tag", "1234 user=CAFE"}};
    std::optional<Client> other{std::in_place, rig.address(), false};
};

TEST_F(Clients, BadInputGetsANamedErrorThatSaysWhatIsWrong) {
    const auto refuses = [&](const std::string& member, const Client::Arguments& arguments, const std::string& text) {
        const Message reply = try_call(member, arguments);
        EXPECT_THAT(reply, FailsWith("InvalidArgument", text));
        EXPECT_LT(reply.error_message.size(), 1000);
    };
    const std::string huge(1 << 20, 'A');
    refuses("Tags.Read", {"12G4", "user", 0U, 1U, no_options}, "epc: 'G' at position 3 is not a hex digit");
    refuses("Tags.Read", {"123", "user", 0U, 1U, no_options}, "odd number of hex digits");
    refuses("Tags.Read", {"123456", "user", 0U, 1U, no_options}, "words of 4 hex digits");
    refuses("Tags.Read", {huge, "user", 0U, 1U, no_options}, "at most 62 bytes");
    refuses("Tags.Read", {"1234", "usr", 0U, 1U, no_options},
            "unknown bank 'usr'; use one of reserved, epc, tid, user");
    refuses("Tags.Read", {"1234", huge, 0U, 1U, no_options}, "unknown bank");
    refuses("Tags.Read", {"1234", "user", 0U, 4097U, no_options}, "at most 4096 words");
    refuses("Tags.Write", {"1234", "user", 0U, "", no_options}, "1 to 4096 words");
    refuses("Tags.Read", {"1234", "user", 0xFFFFFFFFU, 2U, no_options}, "beyond the limit");
    refuses("Tags.Read", {"1234", "user", 0U, 1U, Values{{"pasword", "00000000"}}}, "did you mean 'password'");
    refuses("Tags.Read", {"1234", "user", 0U, 1U, Values{{"password", 1234}}}, "8 hex digits");
    refuses("Tags.Read", {"1234", "user", 0U, 1U, Values{{"antenna", 0}}}, "antenna takes");
    refuses("Tags.Read", {"1234", "user", 0U, 1U, Values{{huge, huge}}}, "unknown option");
    refuses("Tags.Read", {"1234", "user", 0U, 1U, Values{{"tid", Value::Rows{{}}}}}, "has the type");
    refuses("Tags.Write", {"1234", "user", 0U, huge, no_options}, "at most 4096 words");
    refuses("Tags.Write", {"1234", "epc", 0U, "0000", no_options}, "CRC");
    refuses("Tags.WriteEpc", {"1234", "", no_options}, "empty");
    refuses("Tags.Lock", {"1234", Actions{}, no_options}, "no lock action");
    refuses("Tags.Lock", {"1234", Actions{{"user", "shut"}}, no_options}, "permalock");
    refuses("Tags.Kill", {"1234", "00000000", no_options}, "zero");
    refuses("Inventory.Scan", {Values{{"duration-ms", 20'001}}}, "from 1 to 20000 ms");
    refuses("Inventory.Scan", {Values{{"duration-ms", 1.5}}}, "whole number");
    refuses("Inventory.Scan", {Values{{"masks", "tid"}}}, "BANK:BIT:HEX");
    refuses("Inventory.Start", {Values{{"detach", "yes"}}}, "true or false");
    refuses("Config.SetSettings", {Values{{"power-dbm", std::nan("")}}, no_options}, "power-dbm takes");
    EXPECT_EQ(try_call("Tags.Read", {1U}).error, "org.freedesktop.DBus.Error.InvalidArgs");
    EXPECT_THAT(try_call("Vendor.RunCommand", {"bep", no_options}), FailsWith("NotSupported", "did you mean 'beep'"));
    EXPECT_THAT(try_call("Config.SetSettings", {Values{{"indy.dwell-ms", 50}}, no_options}),
                FailsWith("NotSupported", "indy.dwell-ms"));
    EXPECT_EQ(simulator.tag("1234", "words-written"), "0");
    EXPECT_EQ(call("Tags.Read", reading()).text(), "CAFE");
}

TEST_F(Clients, ANumberMayComeAsAnyTypeThatHoldsIt) {
    for (const Value& two :
         {Value(std::uint8_t{2}), Value(std::int64_t{2}, 'n'), Value(std::uint64_t{2}), Value(2.0)}) {
        set({{"session", 0}});
        EXPECT_EQ(set({{"session", two}}).at("session"), 2);
    }
}

TEST_F(Clients, AcquireKeepsOthersOutUntilReleaseOrDeath) {
    other->call(reader, "Reader.Acquire");
    EXPECT_THAT(try_call("Tags.Read", reading()), FailsWith("Busy", "acquired"));
    EXPECT_THAT(try_call("Reader.Acquire"), FailsWith("Busy", "acquired"));
    EXPECT_THAT(try_call("Reader.Release"), FailsWith("Busy", "acquired"));
    EXPECT_THAT(other->try_call(reader, "Tags.Read", reading()), Succeeds());
    other->call(reader, "Reader.Release");
    EXPECT_THAT(try_call("Tags.Read", reading()), Succeeds());

    other->call(reader, "Reader.Acquire");
    other.reset();
    client.wait_until("the reader", [&] { return try_call("Tags.Read", reading()).ok(); });
}

TEST_F(Clients, TheInventoryRunsWhileAnyoneWantsIt) {
    call("Inventory.Start", {no_options});
    call("Inventory.Start", {no_options});
    EXPECT_EQ(client.wait_signal("PropertiesChanged").values(1), (Values{{"Running", true}}));
    other->call(reader, "Inventory.Start", {no_options});
    call("Inventory.Stop");
    call("Inventory.Stop");
    EXPECT_EQ(property("Inventory.Running"), true);
    other->call(reader, "Inventory.Stop");
    EXPECT_EQ(property("Inventory.Running"), false);
}

TEST_F(Clients, ADetachedInventoryOutlivesBusctl) {
    ASSERT_EQ(run({"busctl", "--address=" + rig.address(), "call", "org.rfidd1", reader, "org.rfidd1.Inventory",
                   "Start", "a{sv}", "1", "detach", "b", "true"})
                  .status,
              0);
    wait_for_tag("TagsArrived", "1234");
    EXPECT_EQ(property("Inventory.Running"), true);
    call("Inventory.StopDetached");
    wait_for_tag("TagsDeparted", "1234");
}

TEST_F(Clients, OneThatNeverReadsHoldsUpNobody) {
    Client deaf(rig.address());
    deaf.begin(reader, "Inventory.Start", {no_options});
    for (int count = 0; count < 200; ++count) {
        deaf.begin(reader, "Config.ListSettings");
    }
    client.wait_signal("TagsRead", [](const Message& signal) { return signal.integer() > 20; });
    EXPECT_EQ(call("Tags.Read", reading()).text(), "CAFE");
    EXPECT_EQ(statistic("reads-lost"), 0);
}

TEST_F(Clients, AnImageThatNeverArrivesBlocksNothing) {
    std::array<int, 2> ends{};
    ASSERT_EQ(::pipe2(ends.data(), O_CLOEXEC), 0);
    const Descriptor reading_end(ends[0]);
    Descriptor writing_end(ends[1]);
    const Client::Pending update = other->begin(reader, "Firmware.Update", {reading_end, no_options});
    other->property(manager, "Manager.Version");
    EXPECT_EQ(call("Tags.Read", reading()).text(), "CAFE");
    writing_end = Descriptor();
    EXPECT_THAT(other->finish(update), FailsWith("BadImage", "empty"));
}

TEST_F(Clients, AnImageBeyondTheLimitIsRefused) {
    write_file(rig.path("image"), "");
    std::filesystem::resize_file(rig.path("image"), (32 << 20) + 1);
    const Descriptor image(::open(rig.path("image").c_str(), O_RDONLY | O_CLOEXEC));
    EXPECT_THAT(try_call("Firmware.Update", {image, no_options}), FailsWith("BadImage", "32 MiB"));
}

TEST_F(Clients, ATraceIsInCaptureFormatAndEndsWithTheReader) {
    const Descriptor pipe(static_cast<int>(call("Reader.Trace").integer()));
    call("Tags.Read", reading());
    client.call(manager, "Manager.RemovePort", {simulator.port()});
    std::string trace(1 << 16, '\0');
    trace.resize(::read(pipe.get(), trace.data(), trace.size()));
    EXPECT_THAT(trace, ::testing::MatchesRegex("# nur: [^\n]*\n([<>]( [0-9A-F]{2})+\n)+"));
    EXPECT_THAT(trace, HasSubstr("CA FE"));
    EXPECT_EQ(::read(pipe.get(), trace.data(), 1), 0);
}

}  // namespace
}  // namespace rfidd::test
