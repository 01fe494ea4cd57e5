// Nothing that closes a port cuts a firmware update short.

#include <fcntl.h>
#include <sys/socket.h>
#include <sys/un.h>

#include <csignal>

#include <fmt/core.h>

#include "tests/support/system_test.h"

namespace rfidd::test {
namespace {

/// The socket on which systemd hears a service.
class NotifySocket {
public:
    explicit NotifySocket(const std::string& path) {
        sockaddr_un address{.sun_family = AF_UNIX};
        path.copy(std::data(address.sun_path), sizeof address.sun_path - 1);
        EXPECT_EQ(::bind(socket_.get(), reinterpret_cast<const sockaddr*>(&address), sizeof address), 0);
    }

    /// Takes what has come, and counts the requests for time so far.
    int requests_for_time() {
        std::array<char, 512> text{};
        for (ssize_t size = 0; (size = ::read(socket_.get(), text.data(), text.size())) > 0;) {
            requests_ += std::string_view(text.data(), size).contains("EXTEND_TIMEOUT_USEC=") ? 1 : 0;
        }
        return requests_;
    }

private:
    Descriptor socket_{::socket(AF_UNIX, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0)};
    int requests_ = 0;
};

struct Flashable {
    std::string family;
    std::string pieces;  ///< The simulator's count of what it has written.
    std::size_t piece_size = 0;
    int latency_ms = 0;  ///< What makes a piece take a tenth of a second.
};

std::ostream& operator<<(std::ostream& stream, const Flashable& flashable) {
    return stream << flashable.family;
}

class RunningUpdate : public SystemTest, public ::testing::WithParamInterface<Flashable> {
protected:
    /// Leaves an update under way.
    void SetUp() override {
        rig.configure(fmt::format("[[reader]]\nport = '{}'\ndriver = '{}'", simulator.port(), GetParam().family));
        rig.start({"--session", "--probe", "none"}, {"NOTIFY_SOCKET=" + rig.path("notify")});
        reader = client.wait_for_readers(1).front();
        EXPECT_EQ(systemd.requests_for_time(), 0);
        std::string image = "<FWINFO>MODULE=NUR-05WL2;TYPE=APP;VER=5.17-A;DATE=Jan 1 2020</FWINFO>";
        image.resize(image_size, 'x');
        write_file(rig.path("image"), image);
        simulator(fmt::format("set latency-ms {}", GetParam().latency_ms));
        call("Firmware.Update", {Descriptor(::open(rig.path("image").c_str(), O_RDONLY | O_CLOEXEC)), no_options});
        simulator(fmt::format("wait {}>=2", GetParam().pieces));
    }

    /// Lets 40 more pieces go by, which takes longer than the 3 s that a port gives its reader to fall quiet.
    void outlast_the_stop_timer() {
        const std::uint64_t enough = simulator.count(GetParam().pieces) + 40;
        eventually("the update to go on", [&] {
            systemd.requests_for_time();  // A full socket would block the daemon.
            return simulator.count(GetParam().pieces) >= enough || !rig.daemon().is_running();
        });
        ASSERT_TRUE(rig.daemon().is_running());
        simulator("set latency-ms 0");
    }

    void expect_exit_after_the_update(int status) {
        eventually("the exit", [&] {
            systemd.requests_for_time();
            return !rig.daemon().is_running();
        });
        EXPECT_EQ(rig.stop(), status);
        EXPECT_GE(systemd.requests_for_time(), 3);
        EXPECT_THAT(rig.log(), ::testing::HasSubstr("the firmware update has succeeded"));
        EXPECT_EQ(simulator.count("image-size"), image_size);
    }

    const std::size_t image_size = 100 * GetParam().piece_size;
    NotifySocket systemd{rig.path("notify")};
    Simulator simulator{GetParam().family};
};

TEST_P(RunningUpdate, AStopWaitsForItAndKeepsAskingForTime) {
    rig.daemon().signal(SIGTERM);
    outlast_the_stop_timer();
    expect_exit_after_the_update(0);
}

TEST_P(RunningUpdate, TheExitAfterALostBusWaitsForIt) {
    rig.bus().signal(SIGKILL);
    outlast_the_stop_timer();
    expect_exit_after_the_update(1);
}

TEST_P(RunningUpdate, AReloadClosesThePortOnlyAfterIt) {
    rig.configure("");
    rig.reload();
    outlast_the_stop_timer();
    eventually("the port to close", [&] {
        EXPECT_EQ(systemd.requests_for_time(), 0);
        return client.readers().empty();
    });
    EXPECT_TRUE(client.wait_signal("Finished").arguments.at(0).flag());
    EXPECT_EQ(simulator.count("image-size"), image_size);
}

INSTANTIATE_TEST_SUITE_P(Families, RunningUpdate,
                         ::testing::Values(Flashable{"nur", "pages", 256, 50}, Flashable{"ex10", "chunks", 2500, 100}),
                         ::testing::PrintToStringParamName());

}  // namespace
}  // namespace rfidd::test
