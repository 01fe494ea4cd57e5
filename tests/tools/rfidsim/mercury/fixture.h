#pragma once

#include <string>
#include <string_view>
#include <vector>

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "tests/tools/rfidsim/support/bench.h"
#include "tools/rfidsim/mercury/family.h"
#include "tools/rfidsim/mercury/frame.h"

namespace rfidsim::mercury {

/// A module that is spoken to without header, length and CRC: "OPCODE DATA" in, and "OPCODE STATUS DATA" out.
struct Host : test::Bench {
    /// `keys` are words like "model=nano".
    explicit Host(std::string_view keys = "") : Bench(family()) { set(keys); }

    void set(std::string_view keys) {
        for (const std::string_view word : words_of(keys)) {
            EXPECT_TRUE(reader->set(split(word, '=').at(0), split(word, '=').at(1))) << word;
        }
    }

    static Bytes framed(std::string_view request) {
        const Bytes body = from_hex(request);
        Bytes frame{0xFF, static_cast<std::uint8_t>(body.size() - 1)};
        append(frame, body);
        append_be(frame, frame_crc(ByteView(frame).subspan(1)), 2);
        return frame;
    }

    /// What it sends in that time.
    std::vector<std::string> listen(Duration time) {
        run(time);
        std::vector<std::string> heard;
        for (const Bytes& frame : take_frames()) {
            Cursor cursor(ByteView(frame).subspan(2));
            std::string& text = heard.emplace_back(to_hex(cursor.take(1)));
            text += " " + to_hex(cursor.take(2));
            text += frame[1] == 0 ? "" : " " + to_hex(cursor.take(frame[1]));
        }
        return heard;
    }

    std::vector<std::string> tell(std::string_view request, Duration time) {
        reader->receive(framed(request));
        return listen(time);
    }

    /// Waits for the first frame with the request's opcode.
    std::string ask(std::string_view request) {
        reader->receive(framed(request));
        for (const Time end = clock.now() + 4s; clock.next_due() && *clock.next_due() < end;) {
            for (const std::string& frame : listen(*clock.next_due() - clock.now())) {
                if (frame.starts_with(request.substr(0, 2))) {
                    return frame;
                }
            }
        }
        return "silence";
    }

    /// Requests, with commas between them, that must succeed.
    void prepare(std::string_view requests) {
        for (const std::string_view request : split(requests, ',')) {
            EXPECT_THAT(ask(request), testing::MatchesRegex(".. 0000.*")) << request;
        }
    }
};

}  // namespace rfidsim::mercury
