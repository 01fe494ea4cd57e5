#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "tests/tools/rfidsim/support/bench.h"
#include "tools/rfidsim/indy/family.h"

namespace rfidsim::test {

/// One item of the reader's output. Addresses and offsets in these tests are the manual's, on purpose not the names
/// that the simulator gives them.
struct IndyPacket {
    static constexpr unsigned begin = 0x0000;
    static constexpr unsigned end = 0x0001;
    static constexpr unsigned inventory = 0x0005;
    static constexpr unsigned access = 0x0006;

    unsigned le16(std::size_t offset) const { return Cursor(ByteView(bytes).subspan(offset)).le16(); }
    bool is(unsigned type) const { return bytes.at(0) == 0x01 && le16(2) == type; }
    std::string hex(std::size_t offset, std::size_t count) const {
        return to_hex(Cursor(ByteView(bytes).subspan(offset)).take(count));
    }
    std::size_t padding() const { return bytes.at(1) >> 6; }

    Bytes bytes;
};

class Indy : public testing::Test, public Bench {
protected:
    Indy() : Bench(indy::family()) {}

    void send(std::string_view hex) const { reader->receive(from_hex(hex)); }

    void write(unsigned address, std::uint32_t value) const {
        Bytes frame{0x01, 0x00};
        append_le(frame, address, 2);
        append_le(frame, value, 4);
        reader->receive(frame);
    }

    void write(std::initializer_list<std::pair<unsigned, std::uint32_t>> writes) const {
        for (const auto& [address, value] : writes) {
            write(address, value);
        }
    }

    std::uint32_t read(unsigned address) {
        Bytes frame{0x00, 0x00};
        append_le(frame, address, 2);
        append_le(frame, 0, 4);
        const Bytes answer = exchange(frame, 1ms);
        Cursor cursor(answer);
        EXPECT_EQ(cursor.le32(), address << 16);
        return cursor.le32();
    }

    std::vector<IndyPacket> take_packets() {
        std::vector<IndyPacket> packets;
        for (Bytes& frame : take_frames()) {
            packets.push_back({std::move(frame)});
        }
        return packets;
    }

    std::vector<IndyPacket> command(std::uint32_t code, Duration time = 2500ms) {
        write(0xF000, code);
        run(time);
        return take_packets();
    }
};

}  // namespace rfidsim::test
