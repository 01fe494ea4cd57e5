#pragma once

#include <gtest/gtest.h>

#include "tests/tools/rfidsim/support/bench.h"
#include "tools/rfidsim/nur/family.h"
#include "tools/rfidsim/nur/frame.h"

namespace rfidsim::nur {

using Payloads = std::vector<std::string>;

/// A NUR that is spoken to in payloads: hex from the command byte on, without header and CRC.
struct NurTest : testing::Test, test::Bench {
    NurTest() : Bench(family()) {}

    static std::string payload_of(ByteView frame) { return to_hex(frame.subspan(6, frame.size() - 8), " "); }

    void send(std::string_view payload) { reader->receive(make_frame(from_hex(payload))); }

    Payloads payloads() {
        Payloads taken;
        for (const Bytes& frame : take_frames()) {
            taken.push_back(payload_of(frame));
        }
        return taken;
    }

    /// Runs the clock until a reply has been sent, and no further. Returns it with the notifications before it.
    std::vector<Bytes> await_reply() {
        const Time deadline = clock.now() + 60s;
        const auto replied = [this] {
            return !port.frames.empty() && (port.frames.back().bytes[3] & frame_flag::unsolicited) == 0;
        };
        while (!replied() && clock.next_due().value_or(deadline) < deadline) {
            clock.advance_to(*clock.next_due());
        }
        return replied() ? take_frames() : throw std::runtime_error("the reader did not reply");
    }

    std::string ask(std::string_view payload) {
        send(payload);
        return payload_of(await_reply().back());
    }

    /// The notifications of the next stretch of time.
    Payloads listen(Duration time) {
        run(time);
        return payloads();
    }

    void set(std::string_view key, std::string_view value) { ASSERT_TRUE(reader->set(key, value)) << key; }
};

}  // namespace rfidsim::nur
