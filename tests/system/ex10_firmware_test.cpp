#include <fcntl.h>

#include <random>

#include <boost/crc.hpp>
#include <fmt/core.h>

#include "tests/support/system_test.h"

namespace rfidd::test {
namespace {

constexpr std::size_t ex10_chunk = 2500;

std::string random_image(std::size_t size) {
    std::mt19937 random(size);
    std::string image(size, 0);
    std::ranges::generate(image, [&] { return static_cast<char>(random()); });
    return image;
}

class Ex10Update : public SystemTest, public testing::WithParamInterface<std::string> {
protected:
    void SetUp() override {
        plug();
        add(port(), {{"driver", "ex10"}});
    }

    void plug() {
        const Strings link = GetParam() == "tcp" ? Strings{"--tcp", "0"}
                                                 : Strings{"--link", rig.path("tty"), "--set", "framing=" + GetParam()};
        unit.emplace("ex10", Strings{"--no-pace", "--serial", "UNIT42"} + link);
    }
    std::string port() const { return GetParam() == "tcp" ? unit->port() : rig.path("tty"); }

    Message begin(const std::string& image) {
        write_file(rig.path("image"), image);
        const Descriptor file(::open(rig.path("image").c_str(), O_RDONLY | O_CLOEXEC));
        return try_call("Firmware.Update", {file, no_options});
    }

    /// Starts an update that is slow enough to be caught after so many chunks.
    void begin_and_reach(const std::string& image, int chunks) {
        (*unit)("set latency-ms 100");
        ASSERT_THAT(begin(image), Succeeds());
        (*unit)(fmt::format("wait chunks>={}", chunks));
    }

    /// Gives the reason.
    std::string expect_failure() {
        const Message finished = client.wait_signal("Finished");
        EXPECT_FALSE(finished.arguments.at(0).flag());
        return finished.text(1);
    }

    void expect_update(const std::string& image) {
        ASSERT_THAT(begin(image), Succeeds());
        const Message finished = client.wait_signal("Finished");
        ASSERT_TRUE(finished.arguments.at(0).flag()) << finished.text(1) << testing::PrintToString((*unit)("status"));

        boost::crc_32_type crc;
        crc.process_bytes(image.data(), image.size());
        EXPECT_EQ(unit->count("image-size"), image.size());
        EXPECT_EQ(std::stoul(unit->status("image-crc32"), nullptr, 16), crc.checksum());
        EXPECT_EQ(property("Reader.FirmwareVersion"), Value("EX10-SIM-1.0.1"));
    }

    std::optional<Simulator> unit;
};

INSTANTIATE_TEST_SUITE_P(Links, Ex10Update, testing::Values("envelope", "bare", "tcp"),
                         [](const auto& each) { return each.param; });

TEST_P(Ex10Update, TheImageOfTheManualsExampleArrivesWhole) {
    expect_update(random_image(1'050'200));
}

TEST_P(Ex10Update, AnImageOfWholeChunksArrivesWhole) {
    expect_update(random_image(4 * ex10_chunk));
}

TEST_P(Ex10Update, AnEmptyOrOversizedImageNeverReachesTheReader) {
    EXPECT_THAT(begin(""), FailsWith("BadImage", "empty"));
    std::string oversized;
    oversized.resize(19'398'065, 'x');
    EXPECT_THAT(begin(oversized), FailsWith("BadImage", "19398064"));
    EXPECT_EQ(unit->count("flash-writes"), 0U);
}

TEST_P(Ex10Update, TheReadersVerdictIsReported) {
    (*unit)("set reject-firmware 1");
    ASSERT_THAT(begin(random_image(100)), Succeeds());
    EXPECT_THAT(expect_failure(), testing::HasSubstr("status 02"));
    EXPECT_EQ(property("Reader.State"), Value("ready"));
}

TEST_P(Ex10Update, SucceedsAfterAFlashFailureAtAnyChunk) {
    const std::string image = random_image(2 * ex10_chunk + 1);
    for (int chunk = 0; chunk < 3; ++chunk) {
        (*unit)(fmt::format("set fail-chunk {}", chunk));
        ASSERT_THAT(begin(image), Succeeds());
        EXPECT_THAT(expect_failure(), testing::HasSubstr("status 03")) << chunk;
    }
    (*unit)("set fail-chunk none");
    expect_update(image);
}

TEST_P(Ex10Update, SucceedsAfterTheDaemonWasKilledInTheMiddle) {
    const std::string image = random_image(400 * ex10_chunk);
    for (const int chunks : {1, 6}) {
        begin_and_reach(image, chunks);
        rig.crash();
        (*unit)("set latency-ms 0");
        ASSERT_EQ(unit->status("updating"), "1");
        add(port(), {{"driver", "ex10"}});
    }
    expect_update(image);
}

class Ex10SerialUpdate : public Ex10Update {};

INSTANTIATE_TEST_SUITE_P(Framings, Ex10SerialUpdate, testing::Values("envelope", "bare"),
                         [](const auto& each) { return each.param; });

TEST_P(Ex10SerialUpdate, SucceedsAfterTheReaderWasUnpluggedInTheMiddle) {
    const std::string image = random_image(400 * ex10_chunk);
    begin_and_reach(image, 3);
    unit->unplug();
    EXPECT_THAT(expect_failure(), testing::HasSubstr("gone"));
    client.wait_for_readers(0);

    plug();
    EXPECT_THAT(client.wait_for_readers(1), testing::ElementsAre(reader));
    expect_update(image);
}

}  // namespace
}  // namespace rfidd::test
