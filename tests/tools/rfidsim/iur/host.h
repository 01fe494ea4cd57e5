#pragma once

#include <string>
#include <string_view>

#include <gtest/gtest.h>

#include "tests/tools/rfidsim/support/bench.h"
#include "tools/rfidsim/iur/family.h"

namespace rfidsim::iur {

/// `body` is the control byte and the data, in hex.
Bytes request_frame(std::string_view body, std::uint8_t address = 0xFF);
/// Status and data in hex without blanks, once length and CRC are checked.
std::string payload_of(ByteView frame);
/// Hex without blanks.
std::string hex(std::string_view spaced);

/// A reader, and a host that waits for each reply.
struct IurHost : testing::Test, test::Bench {
    IurHost() : Bench(family()) {}

    /// The reply's status and data; empty if none comes. Time passes only until it is there.
    std::string ask(std::string_view body, std::uint8_t address = 0xFF);
    /// Overwrites some bytes of a block in RAM, and returns the status.
    std::string configure(unsigned block, std::size_t offset, std::string_view bytes);
    void set(std::string_view key, std::string_view value) { ASSERT_TRUE(reader->set(key, value)); }
    std::string get(std::string_view key) { return reader->get(key).value(); }
};

}  // namespace rfidsim::iur
