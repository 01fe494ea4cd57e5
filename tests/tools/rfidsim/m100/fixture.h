#pragma once

#include <string>
#include <string_view>

#include <gtest/gtest.h>

#include "tests/tools/rfidsim/support/bench.h"
#include "tools/rfidsim/m100/family.h"
#include "tools/rfidsim/m100/frame.h"

namespace rfidsim::m100 {

/// Frames are written as their code, a space and their parameters. The recordings test what lies around those.
struct M100Sim : ::testing::Test, test::Bench {
    M100Sim() : Bench(family()) {}

    void set(std::string_view key, std::string_view value) { ASSERT_TRUE(reader->set(key, value)) << key; }

    static Bytes request(std::string_view hex, Envelope envelope = Envelope::Bb) {
        const Bytes body = from_hex(hex);
        return encode({Type::Request, static_cast<Code>(body.at(0)), {body.begin() + 1, body.end()}}, envelope);
    }

    /// The frames sent within that time, with commas between. A notification is shown as its EPC.
    std::string heard(Duration time = 500ms) {
        run(time);
        std::string text;
        for (const Bytes& frame : take_frames()) {
            const ByteView inside = ByteView(frame).subspan(5, frame.size() - 7);
            text += text.empty() ? "" : ", ";
            text += frame[1] == 2 ? to_hex(inside.subspan(3, inside.size() - 5))
                                  : to_hex(Bytes{frame[2]}) + " " + to_hex(inside);
        }
        return text;
    }

    std::string ask(std::string_view hex, Duration time = 500ms) {
        reader->receive(request(hex));
        return heard(time);
    }
};

}  // namespace rfidsim::m100
