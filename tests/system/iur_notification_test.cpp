#include <arpa/inet.h>
#include <poll.h>

#include "tests/system/iur_test.h"

namespace rfidd::test {
namespace {

constexpr std::uint32_t other_loopback = INADDR_LOOPBACK + 1;

sockaddr_in ipv4_endpoint(std::uint32_t address, std::uint16_t port) {
    return {.sin_family = AF_INET, .sin_port = htons(port), .sin_addr = {htonl(address)}};
}

Descriptor bound_socket(std::uint32_t address) {
    Descriptor socket(::socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0));
    const sockaddr_in local = ipv4_endpoint(address, 0);
    EXPECT_EQ(::bind(socket.get(), reinterpret_cast<const sockaddr*>(&local), sizeof local), 0);
    return socket;
}

std::uint16_t port_of(const Descriptor& socket) {
    sockaddr_in local{};
    socklen_t size = sizeof local;
    ::getsockname(socket.get(), reinterpret_cast<sockaddr*>(&local), &size);
    return ntohs(local.sin_port);
}

bool is_hung_up(const Descriptor& socket) {
    pollfd state{socket.get(), POLLRDHUP, 0};
    return ::poll(&state, 1, 0) == 1;
}

class IurNotifications : public IurTest {
protected:
    void SetUp() override {
        plug({"--tcp", "0", "--set", "valid-time-ms=100"});
        attach();
        port = port_of(bound_socket(INADDR_LOOPBACK));
        set({{"iur.mode", "notification"},
             {"iur.listen-port", port},
             {"iur.notify-address", "127.0.0.1"},
             {"iur.notify-port", port}});
    }

    Descriptor connect_from(std::uint32_t address) const {
        Descriptor socket = bound_socket(address);
        const sockaddr_in daemon = ipv4_endpoint(INADDR_LOOPBACK, port);
        EXPECT_EQ(::connect(socket.get(), reinterpret_cast<const sockaddr*>(&daemon), sizeof daemon), 0);
        return socket;
    }

    std::uint16_t port = 0;
};

TEST_F(IurNotifications, AreDeliveredAndAcknowledged) {
    set({{"iur.notify-acknowledge", true}});
    start_inventory();
    wait_for_tag("TagsRead", epc);
    sim("wait acks>=3");
    EXPECT_EQ(simulator().count("repeats"), 0);
}

TEST_F(IurNotifications, GoOnAfterATagOperationAndARestart) {
    start_inventory();
    sim("wait notifications>=1");
    EXPECT_EQ(call("Tags.Read", {epc, "user", 0U, 1U, no_options}).text(), "0000");
    call("Reader.Reboot");
    const std::uint64_t before = simulator().count("notifications");
    sim("add " + other_epc);
    wait_for_tag("TagsRead", other_epc);
    EXPECT_GT(simulator().count("notifications"), before);
    EXPECT_EQ(simulator().count("acks"), 0);
}

TEST_F(IurNotifications, TurnTheWarningOfAKeepAliveIntoAFault) {
    set({{"iur.notify-keep-alive", true}, {"iur.notify-keep-alive-s", 1}});
    sim("fault heat on");
    EXPECT_EQ(client.wait_signal("Fault").text(), "heat");
}

TEST_F(IurNotifications, NeedNoKeepAliveToTellOfABrokenAntennaWhileReading) {
    set({{"iur.notify-keep-alive", false}, {"iur.record-time", true}});
    start_inventory();
    EXPECT_TRUE(wait_for_tag("TagsRead", epc).rows(1).at(0).contains("reader-time"));
    sim("remove a");
    wait_for_status("buffered", "0");
    sim("fault antenna on");
    EXPECT_EQ(client.wait_signal("Fault").text(), "antenna");
}

TEST_F(IurNotifications, ThatGoElsewhereAreAFault) {
    set({{"iur.notify-address", "127.0.0.2"}});
    EXPECT_EQ(simulator().status("paused"), "1") << "it has nobody to read for";
    start_inventory();
    EXPECT_THAT(client.wait_signal("Fault").text(1),
                testing::HasSubstr(fmt::format("to 127.0.0.2:{0}, but rfidd listens on 127.0.0.1:{0}", port)));
}

TEST_F(IurNotifications, ThatStopComingAreAFault) {
    start_inventory();
    wait_for_tag("TagsRead", epc);
    const Descriptor deaf = bound_socket(INADDR_LOOPBACK);
    sim(fmt::format("set notify 127.0.0.1:{}", port_of(deaf)));
    EXPECT_THAT(client.wait_signal("Fault").text(1), testing::HasSubstr("has records, but does not get them"));
}

TEST_F(IurNotifications, AreRefusedFromAnotherAddress) {
    const Descriptor from_reader = connect_from(INADDR_LOOPBACK);
    const Descriptor stranger = connect_from(other_loopback);
    eventually("the stranger is turned away", [&] { return is_hung_up(stranger); });
    EXPECT_FALSE(is_hung_up(from_reader));
}

TEST_F(IurNotifications, KeepOnlyTheNewestConnections) {
    std::vector<Descriptor> sockets(10);
    std::ranges::generate(sockets, [&] { return connect_from(INADDR_LOOPBACK); });
    eventually("six are closed", [&] { return std::ranges::count_if(sockets, is_hung_up) == 6; });
    EXPECT_FALSE(is_hung_up(sockets.back()));
    set({{"iur.listen-port", 0}});
    eventually("all are closed", [&] { return std::ranges::all_of(sockets, is_hung_up); });
}

TEST_F(IurNotifications, SayWhenTheirPortIsTaken) {
    const Descriptor taken = bound_socket(INADDR_LOOPBACK);
    ASSERT_EQ(::listen(taken.get(), 1), 0);
    EXPECT_THAT(try_call("Config.SetSettings", {Values{{"iur.listen-port", port_of(taken)}}, no_options}),
                FailsWith("Busy", "iur.listen-port"));
    EXPECT_EQ(settings().at("iur.listen-port").integer(), port);
}

}  // namespace
}  // namespace rfidd::test
