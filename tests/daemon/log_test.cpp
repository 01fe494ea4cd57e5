#include "systemd/log.h"

#include <gmock/gmock.h>

namespace rfidd {
namespace {

TEST(Log, ARepeatingFaultDoesNotFloodIt) {
    Log log("/dev/ttyS1", "dock1");
    ::testing::internal::CaptureStderr();
    for (int count = 0; count < 1000; ++count) {
        log.warning("too hot\x1B[2J");
    }
    const std::string line = "rfidd: dock1: too hot\\x1B[2J\n";
    EXPECT_EQ(::testing::internal::GetCapturedStderr(),
              line + line + line + "rfidd: dock1: holding back repeated messages\n");
}

}  // namespace
}  // namespace rfidd
