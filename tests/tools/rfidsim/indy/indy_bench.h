#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "tests/tools/rfidsim/support/bench.h"
#include "tools/rfidsim/indy/family.h"

namespace rfidsim::test {

inline constexpr std::string_view abort_frame = "40 03 00 00 00 00 00 00";
inline constexpr std::string_view abort_answer = "40 03 BF FC BF FC BF FC";
inline constexpr std::string_view version_request = "00 00 00 00 00 00 00 00";
inline constexpr std::string_view version_answer = "00 00 00 00 F0 00 06 02";
inline constexpr std::string_view complaint = "FF FF FF FF FF FF FF FF";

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

/// One round on one antenna.
class IndyTags : public Indy {
protected:
    IndyTags() { write({{0x0705, 0}, {0x0707, 1}}); }

    std::vector<std::string> inventory(Duration time = 2500ms) {
        std::vector<std::string> epcs;
        for (const IndyPacket& packet : command(0x0F, time)) {
            if (packet.is(IndyPacket::inventory)) {
                epcs.push_back(packet.hex(22, packet.bytes.size() - 24 - packet.padding()));
            }
        }
        return epcs;
    }

    /// Flags, then operation, tag error, access error and words written, for each access packet.
    std::vector<std::string> accesses(std::uint32_t code) {
        std::vector<std::string> reports;
        for (const IndyPacket& packet : command(code)) {
            if (packet.is(IndyPacket::access)) {
                reports.push_back(packet.hex(1, 1) + " " + to_hex(ByteView(packet.bytes).subspan(12, 5), " "));
            }
        }
        return reports;
    }

    unsigned end_status(std::uint32_t code) { return command(code).back().le16(12); }
    void prepare_user_write() { write({{0x0A02, 3}, {0x0A03, 1}, {0x0A04, 1}, {0x0A09, 0xBEEF}, {0x0905, 2}}); }
    static std::string user_memory(const gen2::TagPtr& tag) { return to_hex(tag->memory(gen2::Bank::User)); }
};

}  // namespace rfidsim::test
