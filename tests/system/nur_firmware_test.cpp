#include <fcntl.h>

#include <random>
#include <set>

#include <boost/crc.hpp>
#include <fmt/core.h>

#include "tests/support/system_test.h"

namespace rfidd::test {
namespace {

std::string nur_image(std::size_t size, std::string_view entries = "MODULE=NUR-05WL2,NUR-10W;TYPE=APP;VER=5.17-A") {
    std::string image(size, '\0');
    std::ranges::generate(image, [random = std::minstd_rand(size)]() mutable { return static_cast<char>(random()); });
    const std::string text = fmt::format("<FWINFO>{};DATE=Jan 1 2020</FWINFO>", entries);
    return image.replace(size / 2, text.size(), text);
}

class NurFirmware : public SystemTest {
protected:
    void plug(const Strings& options = {}) { simulator.emplace("nur", Strings{"--no-pace", "--link", port} + options); }
    void plug_and_add(const Strings& options = {}) {
        plug(options);
        add(port, {{"driver", "nur"}});
    }

    Message begin_update(const std::string& image) {
        write_file(rig.path("image.bin"), image);
        const Descriptor file(::open(rig.path("image.bin").c_str(), O_RDONLY | O_CLOEXEC));
        return try_call("Firmware.Update", {file, no_options});
    }

    void expect_update_arrives_whole(const std::string& image) {
        ASSERT_THAT(begin_update(image), Succeeds());
        const Message finished = client.wait_signal("Finished");
        ASSERT_TRUE(finished.arguments.at(0).flag()) << finished.text(1);
        boost::crc_32_type crc;
        crc.process_bytes(image.data(), image.size());
        EXPECT_EQ(simulator->count("image-size"), image.size());
        EXPECT_EQ(simulator->status("image-crc32"), fmt::format("{:08X}", crc.checksum()));
        EXPECT_EQ(property("Reader.State"), Value("ready"));
    }

    /// Leaves an update hanging, with some of its pages written.
    void stall_an_update(const std::string& image) {
        (*simulator)("set latency-ms 20");
        ASSERT_THAT(begin_update(image), Succeeds());
        (*simulator)("wait pages>=3");
        (*simulator)("fault silence on");
    }

    const std::string port = rig.path("port");
    std::optional<Simulator> simulator;
};

TEST_F(NurFirmware, ImagesOfAwkwardSizesArriveWhole) {
    plug_and_add();
    for (const std::size_t size : {1'050'200, 2'500 * 13, 2'500 * 64}) {  // The last is whole pages too.
        SCOPED_TRACE(size);
        expect_update_arrives_whole(nur_image(size));
    }
    EXPECT_EQ(property("Reader.FirmwareVersion"), Value("5.17-A"));
}

TEST_F(NurFirmware, TheObjectStaysWhileAUsbReaderEnumeratesAgain) {
    plug_and_add({"--set", "usb=1"});
    expect_update_arrives_whole(nur_image(5000));
    EXPECT_EQ(statistic("reconnects"), 0);
}

TEST_F(NurFirmware, AnUpdateOverTcpArrivesWhole) {
    simulator.emplace("nur", Strings{"--no-pace", "--tcp", "0"});
    add(simulator->port(), {{"driver", "nur"}});
    expect_update_arrives_whole(nur_image(5000));
}

TEST_F(NurFirmware, ABootLoaderCanBeReplaced) {
    plug_and_add();
    expect_update_arrives_whole(nur_image(5000, "MODULE=NUR-05WL2;TYPE=LOADER;VER=1.10-A"));
    EXPECT_EQ(simulator->status("loader"), "1.10-A");
}

TEST_F(NurFirmware, APageThatFailsIsWrittenAgain) {
    plug_and_add({"--set", "page-failures=2"});
    expect_update_arrives_whole(nur_image(5000));
}

TEST_F(NurFirmware, ABadImageLeavesTheReaderUntouched) {
    plug_and_add();
    EXPECT_THAT(begin_update(""), FailsWith("BadImage", "empty"));
    EXPECT_THAT(begin_update(std::string(5000, 'x')), FailsWith("BadImage", "FWINFO"));
    EXPECT_THAT(begin_update(nur_image(17'000'000)), FailsWith("BadImage", "at most"));
    EXPECT_THAT(begin_update(nur_image(5000, "MODULE=NUR2-1W;TYPE=APP;VER=7.1-A")), FailsWith("BadImage", "NUR2-1W"));
    EXPECT_THAT(begin_update(nur_image(5000, "MODULE=NUR-05WL2;TYPE=APP;VER=6.1-A")),
                FailsWith("BadImage", "processor"));
    EXPECT_THAT(begin_update(nur_image(5000, "MODULE=NUR2-1W;TYPE=SEC_CHIP_APP;VER=3.3.3.0")),
                FailsWith("BadImage", "secondary chip"));
    EXPECT_EQ(simulator->count("flash-writes") + simulator->count("reboots"), 0U);
    EXPECT_EQ(simulator->status("mode"), "app");
}

TEST_F(NurFirmware, ASecondUpdateSucceedsAfterALossOfPowerAtAnyPage) {
    plug_and_add();
    constexpr std::uint64_t pages = 4;
    const std::string image = nur_image(pages * 256 - 1);
    std::set<std::uint64_t> interrupted_after;
    // The simulator counts frames, of which the way to the boot loader takes a few, and each page two. A ping can shift
    // that count past a page, so the sweep starts again until each has been hit.
    for (int tries = 0, frames = 1; tries < 60 && !std::ranges::includes(interrupted_after, std::array{1U, 2U, 3U, 4U});
         ++tries) {
        SCOPED_TRACE(frames);
        const std::uint64_t before = simulator->count("pages");
        (*simulator)(fmt::format("fault reboot after={}", frames));
        ASSERT_THAT(begin_update(image), Succeeds());
        const bool interrupted = !client.wait_signal("Finished").arguments.at(0).flag();
        const std::uint64_t written = simulator->count("pages") - before;
        if (interrupted) {
            interrupted_after.insert(written);
        }
        frames = interrupted && written == pages ? 1 : frames + 1;
        expect_update_arrives_whole(image);
    }
    EXPECT_THAT(interrupted_after, ::testing::IsSupersetOf({1U, 2U, 3U, 4U}));
}

TEST_F(NurFirmware, ASecondUpdateSucceedsAfterAnUnplug) {
    plug_and_add();
    const std::string image = nur_image(200'000);
    stall_an_update(image);
    simulator->unplug();
    client.wait_for_readers(0);

    plug({"--set", "application=invalid", "--set", "mode=loader"});
    reader = client.wait_for_readers(1).front();
    EXPECT_EQ(property("Reader.State"), Value("bootloader"));
    client.take_signals("Finished");
    expect_update_arrives_whole(image);
}

TEST_F(NurFirmware, ASecondUpdateSucceedsAfterTheDaemonWasKilled) {
    plug_and_add();
    const std::string image = nur_image(200'000);
    stall_an_update(image);
    rig.crash();
    (*simulator)("fault clear");
    (*simulator)("set latency-ms 0");
    ASSERT_EQ(simulator->status("application"), "invalid");

    add(port);
    EXPECT_EQ(property("Reader.State"), Value("bootloader"));
    expect_update_arrives_whole(image);
}

}  // namespace
}  // namespace rfidd::test
