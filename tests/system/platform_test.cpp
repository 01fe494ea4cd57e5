// Serial ports, networks and clocks that are worse than this machine's.

#include <arpa/inet.h>
#include <fcntl.h>
#include <net/if.h>
#include <sched.h>
#include <sys/ioctl.h>
#include <termios.h>

#include <csignal>

#include "tests/support/quirks.h"
#include "tests/system/families.h"

namespace rfidd::test {
namespace {

using ::testing::IsEmpty;

class Platform : public SystemTest {
protected:
    void SetUp() override { rig.start({"--session", "--probe", "none"}, quirks.environment()); }

    Message try_add(const std::string& port, const Values& options) {
        return client.try_call(manager, "Manager.AddPort", {port, options});
    }

    static std::string by_name(std::string_view host, const Simulator& simulator) {
        return fmt::format("tcp://{}{}", host, simulator.port().substr(simulator.port().rfind(':')));
    }

    const Values as_nur{{"driver", "nur"}};
    Quirks quirks;
};

TEST_F(Platform, APortThatHangsInCloseHoldsUpNothingAndIsNotOpenedMeanwhile) {
    Simulator hung("nur", {"--no-pace", "--serial", "HUNG"});
    const Simulator other("nur", {"--no-pace", "--tag", "1234"});
    add(hung.port(), as_nur);
    add(other.port(), as_nur);
    quirks.set("hung-close");
    const Client::Pending removal = client.begin(manager, "Manager.RemovePort", {hung.port()});
    quirks.wait_for_victim("hung-close");
    EXPECT_EQ(column(scan({{"duration-ms", 50}}), "epc"), Strings{"1234"});
    EXPECT_THAT(client.finish(removal), Succeeds());
    EXPECT_THAT(try_add(hung.port(), as_nur), FailsWith("Busy", "still being closed"));

    quirks.set("hung-close", 0);
    wait_for_port(hung.port(), "reader");
}

struct SpeedSetting {
    std::string family;
    std::string key;
    std::uint32_t factory;
    speed_t fastest;
    std::uint32_t too_fast;
    std::uint32_t slower;
};

TEST_F(Platform, AReaderIsNotSwitchedToASpeedThatTheUartDoesNotTake) {
    for (const auto& [family, key, factory, fastest, too_fast, slower] : {
             SpeedSetting{"nur", "nur.baud-rate", 115200, B115200, 1'000'000, 38400},
             SpeedSetting{"iur", "iur.baud", 38400, B38400, 115200, 19200},
             SpeedSetting{"ex10", "ex10.baud", 19200, B38400, 115200, 38400},
         }) {
        SCOPED_TRACE(family);
        quirks.set("fastest-speed", fastest);
        Simulator simulator(family);
        add(simulator.port(), {{"driver", family}});
        EXPECT_THAT(try_call("Config.SetSettings", {Values{{key, too_fast}}, no_options}),
                    FailsWith("NotSupported", fmt::format("does not take {} baud", too_fast)));
        EXPECT_EQ(simulator.count("baud"), factory);
        EXPECT_EQ(simulator.count("flash-writes"), 0U);
        set({{key, slower}});
        EXPECT_EQ(simulator.count("baud"), slower);
        client.call(manager, "Manager.RemovePort", {simulator.port()});
    }
}

TEST_F(Platform, DetectionSkipsASpeedThatTheUartDoesNotTakeUnlessItTakesNone) {
    const Values too_fast{{"driver", "nur"}, {"baud", 1'000'000}};
    quirks.set("fastest-speed", B115200);
    Simulator behind_uart("nur");
    EXPECT_THAT(try_add(behind_uart.port(), too_fast), FailsWith("NoReader", "does not take 1000000 baud"));
    EXPECT_EQ(behind_uart.count("bytes-in") + behind_uart.count("bytes-unheard"), 0U);

    quirks.set("fixed-speed");
    const Simulator behind_pipe("nur", {"--no-pace", "--baud", "9600"});  // As a new pty is.
    EXPECT_THAT(try_add(behind_pipe.port(), too_fast), Succeeds());
}

TEST_F(Platform, ASlowNameHoldsUpNoOtherAndItsLateAnswerIsUsed) {
    const Simulator slow("nur", {"--no-pace", "--tcp", "0", "--serial", "SLOW"});
    const Simulator quick("nur", {"--no-pace", "--tcp", "0"});
    quirks.set("slow-name");
    const Client::Pending added = client.begin(manager, "Manager.AddPort", {by_name("slow.test", slow), as_nur});
    quirks.wait_for_victim("slow-name");
    EXPECT_THAT(try_add(by_name("quick.test", quick), as_nur), Succeeds());

    quirks.set("monotonic-step", 5);
    EXPECT_THAT(client.finish(added), FailsWith("NoReader", "still being looked up"));
    quirks.set("slow-name", 0);
    wait_for_port(by_name("slow.test", slow), "reader");
}

TEST_F(Platform, ANameWhoseIpv6AddressIsSilentIsReachedOverIpv4) {
    const Simulator simulator("nur", {"--no-pace", "--tcp", "0"});
    const auto port = static_cast<std::uint16_t>(std::stoi(simulator.port().substr(simulator.port().rfind(':') + 1)));
    const sockaddr_in6 address{.sin6_family = AF_INET6, .sin6_port = htons(port), .sin6_addr = in6addr_loopback};
    const auto* const generic = reinterpret_cast<const sockaddr*>(&address);
    const Descriptor listener(::socket(AF_INET6, SOCK_STREAM | SOCK_CLOEXEC, 0));
    if (::bind(listener.get(), generic, sizeof address) != 0) {
        GTEST_SKIP() << "this machine has no ::1";
    }
    // Once its backlog is full, a listener ignores whoever comes next.
    const Descriptor first_in_line(::socket(AF_INET6, SOCK_STREAM | SOCK_CLOEXEC, 0));
    ASSERT_EQ(::listen(listener.get(), 0), 0);
    ASSERT_EQ(::connect(first_in_line.get(), generic, sizeof address), 0);
    EXPECT_THAT(try_add(by_name("dual.test", simulator), as_nur), Succeeds());
}

/// In a network of the test's own, whose only interface is the loopback, under the name br-lan and with fe80::1.
class LinkLocal : public Platform {
protected:
    void SetUp() override {
        if (::unshare(CLONE_NEWNET) != 0) {
            GTEST_SKIP() << "only root can make a network";
        }
        const Descriptor control(::socket(AF_INET6, SOCK_DGRAM | SOCK_CLOEXEC, 0));
        if (!control) {
            GTEST_SKIP() << "this machine has no IPv6";
        }
        ifreq renaming{.ifr_ifrn = {"lo"}, .ifr_ifru = {.ifru_newname = "br-lan"}};
        ifreq raising{.ifr_ifrn = {"br-lan"}, .ifr_ifru = {.ifru_flags = IFF_UP}};
        struct {
            in6_addr address{};
            std::uint32_t prefix_length = 64;
            int interface = 1;
        } addressing;
        ::inet_pton(AF_INET6, "fe80::1", &addressing.address);
        ASSERT_EQ(::ioctl(control.get(), SIOCSIFNAME, &renaming), 0);
        ASSERT_EQ(::ioctl(control.get(), SIOCSIFFLAGS, &raising), 0);
        ASSERT_EQ(::ioctl(control.get(), SIOCSIFADDR, &addressing), 0);
        Platform::SetUp();
    }

    void TearDown() override {
        Platform::TearDown();
        ::setns(home_.get(), CLONE_NEWNET);
    }

private:
    Descriptor home_{::open("/proc/self/ns/net", O_RDONLY | O_CLOEXEC)};
};

TEST_F(LinkLocal, AnAddressIsReachedThroughTheInterfaceThatItNames) {
    const sockaddr_in6 address{.sin6_family = AF_INET6, .sin6_port = htons(4333)};
    const Descriptor listener(::socket(AF_INET6, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0));
    ASSERT_EQ(::bind(listener.get(), reinterpret_cast<const sockaddr*>(&address), sizeof address), 0);
    ASSERT_EQ(::listen(listener.get(), 1), 0);
    EXPECT_THAT(try_add("tcp://[fe80::1%br-wan]:4333", as_nur), FailsWith("NoReader", "interface does not exist"));
    const Client::Pending added = client.begin(manager, "Manager.AddPort", {"tcp://[fe80::1%br-lan]:4333", as_nur});
    client.wait_until("a connection",
                      [&] { return static_cast<bool>(Descriptor(::accept(listener.get(), nullptr, nullptr))); });
    EXPECT_THAT(client.finish(added), FailsWith("NoReader", "is gone"));
}

/// The daemon is stopped in mid-inventory, and finds its clocks an hour ahead when it goes on.
class Sleep : public Platform, public ::testing::WithParamInterface<Subject> {
protected:
    void SetUp() override {
        Platform::SetUp();
        add(simulator.port(), {{"driver", GetParam().family}});
        set({{"power-dbm", 20}});
        call("Inventory.Start", {no_options});
        wait_for_tag("TagsArrived", "1234");
    }

    void sleep_through(const std::function<void()>& night) {
        rig.daemon().signal(SIGSTOP);
        night();
        rig.daemon().signal(SIGCONT);
    }

    /// How far ahead of the test's own clock a new tag is seen.
    std::chrono::minutes see_new_tag(const std::string& epc) {
        simulator("add " + epc);
        const std::chrono::microseconds seen(wait_for_tag("TagsArrived", epc).rows(1).back().at("time").integer());
        return std::chrono::round<std::chrono::minutes>(seen - std::chrono::system_clock::now().time_since_epoch());
    }

    Simulator simulator{GetParam().family, {"--no-pace", "--read-rate", "200", "--tag", "1234"}};
};

TEST_P(Sleep, ReadingGoesOnWithTheSameSettingsAndTheNewTime) {
    // A paused virtual machine counts the hour on both clocks.
    sleep_through([&] {
        quirks.set("monotonic-step", 3600);
        quirks.set("wall-step", 3600);
    });
    EXPECT_EQ(see_new_tag("AAAA"), 60min);
    EXPECT_THAT(client.take_signals("TagsDeparted"), IsEmpty());

    // A suspended one counts it only on the wall clock, and its USB ports lose their power.
    sleep_through([&] {
        quirks.set("wall-step", 7200);
        simulator("fault reboot");
    });
    EXPECT_EQ(see_new_tag("BBBB"), 120min);
    eventually("the power to be restored",
               [&] { return std::abs(std::stod(simulator.status("power-dbm")) - 20) <= 0.5; });

    quirks.set("wall-step", -3600);
    EXPECT_EQ(see_new_tag("CCCC"), -60min);
    EXPECT_THAT(client.take_signals("InterfacesRemoved"), IsEmpty());
}

INSTANTIATE_TEST_SUITE_P(Families, Sleep, ::testing::ValuesIn(serial_subjects()), subject_name);

}  // namespace
}  // namespace rfidd::test
