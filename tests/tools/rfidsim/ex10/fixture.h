#pragma once

#include <string>
#include <string_view>

#include <gtest/gtest.h>

#include "tests/tools/rfidsim/support/bench.h"
#include "tools/rfidsim/ex10/family.h"

namespace rfidsim::ex10 {

/// A reader with bare framing, so that requests and replies read like the tables of the manual.
struct BareReader : ::testing::Test, test::Bench {
    BareReader() : Bench(family()) { set("framing", "bare"); }

    void set(std::string_view key, std::string_view value) { ASSERT_TRUE(reader->set(key, value)) << key; }

    static Bytes with_length(ByteView body) {
        Bytes payload;
        append_le(payload, body.size(), 2);
        append(payload, body);
        return payload;
    }

    /// Command and arguments in; command, status and data out. The length prefix is added and checked.
    std::string ask(ByteView body, Duration time = 200ms) {
        const Bytes reply = exchange(with_length(body), time);
        if (reply.empty()) {
            return "silence";
        }
        Cursor cursor(reply);
        const std::size_t length = cursor.le16();
        EXPECT_EQ(length, cursor.left());
        return to_hex(cursor.rest(), " ");
    }

    std::string ask(std::string_view body, Duration time = 200ms) { return ask(from_hex(body), time); }

    Bytes block(int number) const { return from_hex(reader->get("block:" + std::to_string(number)).value()); }

    /// Has the host write a block with some bytes changed.
    std::string patch(std::uint8_t number, std::size_t offset, std::string_view hex) {
        Bytes body{0x3D, number};
        append(body, block(number));
        for (const std::uint8_t byte : from_hex(hex)) {
            body.at(2 + offset++) = byte;
        }
        return ask(body);
    }

    /// A tag's Id with its length byte.
    static std::string id_of(const gen2::TagPtr& tag) {
        const Bytes id = tag->reply();
        return to_hex(Bytes{static_cast<std::uint8_t>(id.size() / 2)}) + " " + to_hex(id, " ");
    }
};

}  // namespace rfidsim::ex10
