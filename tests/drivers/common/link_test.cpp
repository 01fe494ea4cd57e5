#include <fcntl.h>

#include <cstdlib>

#include <boost/asio/io_context.hpp>
#include <gtest/gtest.h>

#include "drivers/common/link/serial_link.h"

namespace rfidd {
namespace {

Task<> time_a_silence(Link& link, Duration think, Duration& waited) {
    co_await link.open();
    link.set_line({.baud = 1200});
    const TimePoint start = Clock::now();
    link.send(Bytes(12));
    EXPECT_FALSE(co_await link.until([] { return false; }, think));
    waited = Clock::now() - start;
    link.close("the test is over");
}

// Only a lower bound, which no load on the machine can break.
TEST(Link, ATimeOutAllowsForTheLineAndAnAdapterBesidesTheReader) {
    const Descriptor far_end(::posix_openpt(O_RDWR | O_NOCTTY));
    ASSERT_EQ(::unlockpt(far_end.get()), 0);
    const char* path = ::ptsname(far_end.get());
    boost::asio::io_context loop;
    SerialLink link(loop.get_executor(), path, [path] { return path; });
    constexpr auto think = 10ms;
    Duration waited{};
    spawn(loop.get_executor(), time_a_silence(link, think, waited));
    loop.run();

    constexpr auto twelve_bytes_out = 100ms;
    constexpr auto one_byte_back = 8ms;
    constexpr auto adapter = 16ms;
    EXPECT_GE(waited, twelve_bytes_out + think + one_byte_back + adapter);
}

}  // namespace
}  // namespace rfidd
