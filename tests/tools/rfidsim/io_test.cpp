// What only some families use: vanishing from the bus, and calling the host.

#include <netinet/in.h>
#include <sys/socket.h>

#include <filesystem>

#include <gtest/gtest.h>

#include "tests/tools/rfidsim/support/program.h"
#include "tools/rfidsim/io/pty.h"
#include "tools/rfidsim/io/tcp.h"
#include "tools/rfidsim/uart.h"

namespace rfidsim::test {
namespace {

class Io : public testing::Test {
protected:
    static Transport::Events ignored() {
        return {[](ByteView) {}, [] {}, [] {}, [] {}};
    }

    void run_until(const std::function<bool()>& done) {
        Timer patience(loop.clock());
        patience.start(60s, [] { throw std::runtime_error("it never happened"); });
        loop.run([&] {
            if (done()) {
                loop.stop();
            }
        });
    }

    static std::uint16_t port_of(const TcpServer& server) {
        return parse_number<std::uint16_t>("port", split(server.name(), ':').back());
    }

    Loop loop;
};

TEST_F(Io, AVanishedPtyHangsUpAndANewOneTakesItsLink) {
    const Scratch scratch;
    Pty pty(loop, scratch.path("reader"));
    pty.events = ignored();
    pty.open();
    const std::string old_name = pty.name();
    const Host host(scratch.path("reader"));

    pty.vanish(10ms);
    run_until([&] { return pty.name() != old_name; });
    EXPECT_EQ(host.receive(1), "");
    EXPECT_EQ(std::filesystem::read_symlink(scratch.path("reader")), pty.name());

    const Host again(scratch.path("reader"));
    pty.write(Bytes{0xAB});
    EXPECT_EQ(again.receive(1), "AB");
}

TEST_F(Io, ADialledConnectionCarriesBytesBothWaysAndReportsItsEnd) {
    TcpServer echo(loop, 0);
    echo.events = ignored();
    echo.events.received = [&](ByteView bytes) {
        echo.write(bytes);
        echo.vanish({});
    };
    echo.open();

    std::string story;
    std::unique_ptr<Connection> call;
    call = dial_loopback(loop, port_of(echo),
                         {.connected = [&] { call->send(Bytes{0xAB}); },
                          .received = [&](ByteView bytes) { story += to_hex(bytes); },
                          .closed = [&] { call.reset(); }});
    run_until([&] { return !call; });
    EXPECT_EQ(story, "AB");
}

TEST_F(Io, ARefusedCallIsReportedAsClosed) {
    // Bound, so that the port is nobody else's, but not listening.
    const Fd taken(socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0));
    sockaddr_in address{AF_INET, 0, {htonl(INADDR_LOOPBACK)}, {}};
    socklen_t size = sizeof address;
    ASSERT_EQ(bind(taken.get(), reinterpret_cast<sockaddr*>(&address), size), 0);
    ASSERT_EQ(getsockname(taken.get(), reinterpret_cast<sockaddr*>(&address), &size), 0);

    std::string story;
    const auto call = dial_loopback(loop, ntohs(address.sin_port),
                                    {.connected = [&] { story += "connected"; }, .closed = [&] { story += "closed"; }});
    run_until([&] { return !story.empty(); });
    EXPECT_EQ(story, "closed");
}

TEST(Uart, TakesElevenBitTimesForAByteWithParity) {
    Clock clock;
    std::size_t delivered = 0;
    Uart uart(clock, true, [&](const Burst& burst) { delivered += burst.bytes.size(); });
    uart.push({.bytes = Bytes(2000), .line = {11'000, Parity::Even}});
    clock.advance_to(1s);
    EXPECT_EQ(delivered, 1000);
    EXPECT_EQ(uart.waiting(), 1000);
}

}  // namespace
}  // namespace rfidsim::test
