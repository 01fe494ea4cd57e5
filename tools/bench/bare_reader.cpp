#include "tools/bench/bare_reader.h"

#include <algorithm>
#include <numeric>

#include <fmt/core.h>

namespace rfidd::bench {
namespace {

using Dialog = BareReader::Dialog;

constexpr unsigned epc_bank = 1;
constexpr unsigned tid_bank = 2;
constexpr unsigned user_bank = 3;

/// An operation, in the terms that all protocols share.
struct BareOperation {
    BareOperation(bool is_write, bool is_by_tid)
        : writes(is_write),
          id(parse_hex(is_by_tid ? sample::tid : sample::epc)),
          id_bank(is_by_tid ? tid_bank : epc_bank),
          id_bit(is_by_tid ? 0 : 32),
          word(writes ? sample::write_word : sample::read_word),
          count(writes ? sample::write_count : sample::read_count),
          data(parse_hex(writes ? "C0DEBEEF" : sample::read_data)) {}

    std::vector<Bytes> requests(const Bytes& write, const Bytes& read) const {
        return writes ? std::vector<Bytes>{write, read} : std::vector<Bytes>{read};
    }

    bool writes;
    Bytes id;
    unsigned id_bank;
    unsigned id_bit;
    std::uint32_t word;
    std::uint32_t count;
    Bytes data;
};

unsigned crc_high_bit_first(ByteView bytes) {
    unsigned crc = 0xFFFF;
    for (const unsigned byte : bytes) {
        crc ^= byte << 8U;
        for (int bit = 0; bit < 8; ++bit) {
            crc = (crc << 1U ^ ((crc & 0x8000U) != 0 ? 0x1021U : 0U)) & 0xFFFFU;
        }
    }
    return crc;
}

unsigned crc_low_bit_first(ByteView bytes) {
    unsigned crc = 0xFFFF;
    for (const unsigned byte : bytes) {
        crc ^= byte;
        for (int bit = 0; bit < 8; ++bit) {
            crc = crc >> 1U ^ ((crc & 1U) != 0 ? 0x8408U : 0U);
        }
    }
    return crc;
}

unsigned xor_of(ByteView bytes) {
    return std::accumulate(bytes.begin(), bytes.end(), 0U, std::bit_xor());
}

/// One Select and one slot. With the registers in place, a command is a single frame.
Dialog indy_dialog(const BareOperation& operation) {
    const auto frame = [](unsigned address, std::uint32_t value) -> Bytes {
        return Builder().u16le(1).u16le(address).u32le(value);
    };
    Builder setup;
    const auto set = [&](unsigned address, std::uint32_t value) { setup.bytes(frame(address, value)); };
    set(0x0700, 1);      // One pass
    set(0x0900, 0x180);  // Only tags with SL
    set(0x0902, 0);      // Fixed Q,
    set(0x0903, 0);      // of 0,
    set(0x0905, 0);      // without toggling
    set(0x0800, 0);      // The first Select
    set(0x0801, 9);      // sets SL on the tags that match
    set(0x0802, operation.id_bank);
    set(0x0803, operation.id_bit);
    set(0x0804, static_cast<std::uint32_t>(8 * operation.id.size()));
    Cursor mask(operation.id);
    for (unsigned address = 0x0805; !mask.empty(); ++address) {
        set(address, mask.u32le());
    }
    set(0x0901, 0x4040);  // Send it, and stop after one tag
    set(0x0A02, user_bank);
    set(0x0A03, operation.word);
    set(0x0A04, operation.count);
    Cursor words(operation.data);
    for (unsigned offset = 0; !words.empty(); ++offset) {
        set(0x0A09 + offset, offset << 16U | words.u16be());
    }
    const auto has_end_packet = [](ByteView reply) {
        constexpr std::size_t size = 16;
        return reply.size() >= size && std::ranges::equal(reply.last(size).subspan(2, 4), Bytes{1, 0, 2, 0});
    };
    return {setup, operation.requests(frame(0xF000, 0x11), frame(0xF000, 0x10)), has_end_packet, operation.data};
}

/// Commands 33 and 34, with a singulation block.
Dialog nur_dialog(const BareOperation& operation) {
    const auto frame = [&](unsigned command, ByteView data) -> Bytes {
        constexpr unsigned with_singulation = 2;
        Builder body = Builder().u8(command).u8(with_singulation).u32le(0);
        body.u8(7 + operation.id.size()).u8(operation.id_bank).u32le(operation.id_bit);
        body.u16le(8 * operation.id.size()).bytes(operation.id);
        body.u8(6 + data.size()).u8(user_bank).u32le(operation.word).u8(operation.count).bytes(data);
        Builder header = Builder().u8(0xA5).u16le(body.size() + 2).u16le(0);
        return header.u8(0xFFU ^ xor_of(header.view())).bytes(body.view()).u16le(crc_high_bit_first(body.view()));
    };
    const auto is_whole = [](ByteView reply) {
        return reply.size() >= 6 && reply.size() >= 6U + Cursor(reply.subspan(1)).u16le();
    };
    return {{}, operation.requests(frame(0x34, operation.data), frame(0x33, {})), is_whole, operation.data};
}

/// Host commands 23 and 24, addressed. In a reply each word has a security byte before it.
Dialog iur_dialog(const BareOperation& operation) {
    const auto frame = [&](unsigned command, ByteView tail) -> Bytes {
        constexpr unsigned addressed_with_bank = 0x31;
        Builder body = Builder().u8(0xFF).u8(0xB0).u8(command).u8(addressed_with_bank);
        body.u8(operation.id.size()).bytes(operation.id).u8(user_bank).u16be(operation.word).u8(operation.count);
        Builder whole = Builder().u8(2).u16be(body.size() + tail.size() + 5).bytes(body.view()).bytes(tail);
        return whole.u16le(crc_low_bit_first(whole.view()));
    };
    const auto is_whole = [](ByteView reply) {
        return reply.size() >= 3 && reply.size() >= Cursor(reply.subspan(1)).u16be();
    };
    Builder data;
    for (Cursor words(operation.data); !words.empty();) {
        data.u8(0).u16be(words.u16be());
    }
    const Bytes blocks = Builder().u8(2).bytes(operation.data);
    return {{}, operation.requests(frame(0x24, blocks), frame(0x23, {})), is_whole, data};
}

/// Commands 19 and 1A, in the envelope. The Id is PC, EPC and CRC.
Dialog ex10_dialog(const BareOperation& operation) {
    const auto as_text = [](ByteView bytes) {
        const std::string hex = to_hex(bytes);
        return Bytes(hex.begin(), hex.end());
    };
    Builder id = Builder().u16be(operation.id.size() / 2 << 11U).bytes(operation.id);
    id.u16be(~crc_high_bit_first(id.view()));
    const auto frame = [&](unsigned command, ByteView data) -> Bytes {
        Builder body = Builder().u8(command).u8(id.size() / 2).bytes(id.view()).u32be(0);
        body.u8(user_bank).u32be(operation.word).u8(operation.count).bytes(data);
        const Bytes message = Builder().u16le(body.size()).bytes(body.view());
        Builder whole = Builder().u8(1).u8('F').u8('F').u8(2).bytes(as_text(message)).u8(3);
        const unsigned check = xor_of(whole.view());
        return whole.u8(check == 1 || check == 4 || check == '\r' ? check + 1 : check).u8('\r');
    };
    const auto is_whole = [](ByteView reply) { return !reply.empty() && reply.back() == '\r'; };
    return {{}, operation.requests(frame(0x1A, operation.data), frame(0x19, {})), is_whole, as_text(operation.data)};
}

/// Opcodes 24 and 28, with a selection. Its CRC takes the message in at the bottom of the register.
Dialog mercury_dialog(const BareOperation& operation) {
    const auto frame = [](unsigned opcode, ByteView data) -> Bytes {
        const Bytes body = Builder().u8(data.size()).u8(opcode).bytes(data);
        unsigned crc = 0xFFFF;
        for (const unsigned byte : body) {
            for (unsigned bit = 8; bit-- > 0;) {
                crc = ((crc << 1U | (byte >> bit & 1U)) ^ ((crc & 0x8000U) != 0 ? 0x1021U : 0U)) & 0xFFFFU;
            }
        }
        return Builder().u8(0xFF).bytes(body).u16be(crc);
    };
    constexpr unsigned patience_ms = 1000;
    constexpr unsigned with_metadata = 0x10;
    const unsigned option = operation.id_bank == epc_bank ? 4 : operation.id_bank;
    const Bytes selection = Builder().u32be(0).u32be(operation.id_bit).u8(8 * operation.id.size()).bytes(operation.id);
    Builder write = Builder().u16be(patience_ms).u8(option).u32be(operation.word).u8(user_bank);
    write.bytes(selection).bytes(operation.data);
    Builder read = Builder().u16be(patience_ms).u8(option | with_metadata).u16be(0).u8(user_bank);
    read.u32be(operation.word).u8(operation.count).bytes(selection);
    const auto is_whole = [](ByteView reply) { return reply.size() >= 2 && reply.size() >= 7U + reply[1]; };
    const std::vector<Bytes> gen2_on_port_1{frame(0x93, Bytes{0, 5}), frame(0x91, Bytes{1, 1})};
    return {{},
            operation.requests(frame(0x24, write.view()), frame(0x28, read.view())),
            is_whole,
            operation.data,
            gen2_on_port_1};
}

/// Codes 49 and 39. They carry no address, so the Select is set once, and trusted to stay.
Dialog m100_dialog(const BareOperation& operation) {
    const auto frame = [](unsigned code, ByteView parameters) -> Bytes {
        const Bytes body = Builder().u8(0).u8(code).u16be(parameters.size()).bytes(parameters);
        return Builder().u8(0xBB).bytes(body).u8(std::accumulate(body.begin(), body.end(), 0U) & 0xFFU).u8(0x7E);
    };
    const Bytes select =
        Builder().u8(operation.id_bank).u32be(operation.id_bit).u8(8 * operation.id.size()).u8(0).bytes(operation.id);
    const Bytes read = Builder().u32be(0).u8(user_bank).u16be(operation.word).u16be(operation.count);
    const Bytes write = Builder().bytes(read).bytes(operation.data);
    const auto is_whole = [](ByteView reply) {
        return reply.size() >= 5 && reply.size() >= 7U + Cursor(reply.subspan(3)).u16be();
    };
    return {
        {}, operation.requests(frame(0x49, write), frame(0x39, read)), is_whole, operation.data, {frame(0x0C, select)}};
}

Dialog dialog_for(std::string_view family, const BareOperation& operation) {
    static const std::map<std::string_view, Dialog (*)(const BareOperation&)> makers{
        {"indy", indy_dialog}, {"nur", nur_dialog},         {"iur", iur_dialog},
        {"ex10", ex10_dialog}, {"mercury", mercury_dialog}, {"m100", m100_dialog}};
    if (!makers.contains(family)) {
        throw std::runtime_error(fmt::format("the bare commands of {} are not known", family));
    }
    return makers.at(family)(operation);
}

}  // namespace

Strings sample::options(Duration latency) {
    const std::string user = std::string(4UZ * read_word, '0') + read_data + std::string(4UZ * write_count, '0');
    return {"--tag", fmt::format("{} name=sample tid={} user={}", epc, tid, user), "--latency-ms",
            std::to_string(latency / 1ms)};
}

Duration needed_pause(std::string_view family) {
    return family == "iur" ? 5ms : 0ms;
}

BareReader::BareReader(const Family& family, Duration latency, bool writes, bool by_tid)
    : dialog_(dialog_for(family.name, {writes, by_tid})),
      pause_(needed_pause(family.name)),
      simulator_(
          std::string(family.name),
          sample::options(latency) + (family.name == "iur" && by_tid ? Strings{"--set", "idd=epc+tid"} : Strings())),
      port_(open_tty(simulator_.port(), family.factory_line)),
      words_each_time_(writes ? sample::write_count : 0) {
    write_all(port_, dialog_.preparation);
    for (const Bytes& request : dialog_.setup) {
        exchange(request);
        std::this_thread::sleep_for(50ms);  // An M100 needs 20 after a Select.
    }
    operate();
}

Bytes BareReader::exchange(ByteView request) {
    write_all(port_, request);
    Bytes reply;
    while (!dialog_.is_whole_reply(reply)) {
        const Bytes part = read_some(port_, 5s);
        if (part.empty()) {
            throw std::runtime_error(fmt::format("the bare request {} got only '{}'", to_hex(request), to_hex(reply)));
        }
        reply.insert(reply.end(), part.begin(), part.end());
    }
    return reply;
}

Duration BareReader::operate() {
    const TimePoint start = Clock::now() + pause_;
    Bytes reply;
    for (const Bytes& request : dialog_.requests) {
        std::this_thread::sleep_for(pause_);
        reply = exchange(request);
    }
    const Duration time = Clock::now() - start;
    words_written_ += words_each_time_;
    if (std::ranges::search(reply, dialog_.data).empty() ||
        simulator_.tag("sample", "words-written") != std::to_string(words_written_)) {
        throw std::runtime_error("the tag did not carry out the bare commands; the last reply was " + to_hex(reply));
    }
    return time;
}

}  // namespace rfidd::bench
