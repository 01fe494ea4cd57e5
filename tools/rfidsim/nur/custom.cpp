// The commands whose air interface the host or a chip maker defines (sections 9 and 12).

#include "tools/rfidsim/nur/access.h"

namespace rfidsim::nur {
namespace {

// The Gen2 commands that a simulated tag answers. To anything else it stays silent.
constexpr std::uint32_t air_read = 0xC2;
constexpr std::uint32_t air_write = 0xC3;
constexpr std::uint32_t air_lock = 0xC5;
constexpr std::uint32_t air_block_write = 0xC7;

// Section 9.4, but for CRC-5, which it misprints as 0x30.
namespace exchange_flag {
constexpr std::uint16_t as_write = 0x0001;
constexpr std::uint16_t use_handle = 0x0002;
constexpr std::uint16_t xor_rn16 = 0x0004;
constexpr std::uint16_t tx_only = 0x0008;
constexpr std::uint16_t no_tx_crc = 0x0010;
constexpr std::uint16_t no_rx_crc = 0x0020;
constexpr std::uint16_t crc5 = 0x0040;
constexpr std::uint16_t no_rx_length = 0x0080;
constexpr std::uint16_t strip_handle = 0x0100;
}  // namespace exchange_flag

constexpr std::size_t most_exchange_bits = 1023;
/// The random numbers of every simulated tag.
constexpr std::uint16_t tag_handle = 0x5A3C;
constexpr std::uint16_t cover_code = 0x9E37;
/// The CRC-16 register after the zero bit that heads a tag's reply.
constexpr std::uint16_t crc_after_header = 0xEFDF;

constexpr std::uint16_t qt_short_range_bit = 0x8000;
constexpr std::uint16_t qt_public_bit = 0x4000;

gen2::Outcome no_reply() {
    return {gen2::Error::NoReply};
}

/// The start of a custom read or write block.
struct CustomHead {
    std::optional<std::uint32_t> command;  ///< empty if it is not shaped like a Gen2 memory command
    gen2::Bank bank{};
    std::size_t address = 0;
    std::size_t words = 0;
};

CustomHead parse_custom_head(Cursor& in, bool wide, BlockError bad_size) {
    const std::size_t size = in.empty() ? 0 : in.u8();
    require(size == in.left() && size >= (wide ? 19U : 15U), bad_size);
    const std::uint32_t command = in.le32();
    const unsigned command_bits = in.u8();
    const std::uint32_t bank = in.le32();
    const unsigned bank_bits = in.u8();
    require(command_bits >= 1 && command_bits <= 32 && bank_bits <= 32, Status::InvalidParameter);
    return {command_bits == 8 && bank_bits == 2 ? std::optional(command & 0xFF) : std::nullopt,
            static_cast<gen2::Bank>(bank & 3), take_address(in, wide), in.u8()};
}

/// Reads a command as it goes over the air. Throws Truncated.
class AirBits {
public:
    AirBits(ByteView bytes, std::size_t count) : bytes_(bytes), count_(count) {}

    std::uint16_t take(std::size_t bits) {
        if (bits > count_ - at_) {
            throw Truncated();
        }
        unsigned value = 0;
        for (; bits > 0; --bits) {
            value = value << 1 | (bit_at(bytes_, at_++) ? 1 : 0);
        }
        return static_cast<std::uint16_t>(value);
    }

    /// An extensible bit vector (Gen2 annex A).
    std::size_t take_pointer() {
        std::size_t value = 0;
        for (bool more = true; more;) {
            more = take(1) != 0;
            value = std::min<std::size_t>(value << 7 | take(7), 0xFFFF'FFFF);
        }
        return value;
    }

    bool empty() const { return at_ == count_; }

private:
    ByteView bytes_;
    std::size_t count_;
    std::size_t at_ = 0;
};

gen2::Outcome transmit(gen2::Tag& tag, AirBits bits, bool covered, gen2::Password password) {
    try {
        const unsigned command = bits.take(8);
        if (command == air_lock) {
            const std::uint16_t mask = bits.take(10);
            const std::uint16_t action = bits.take(10);
            return bits.empty() ? tag.lock(mask, action, password) : no_reply();
        }
        const auto bank = static_cast<gen2::Bank>(bits.take(2));
        const std::size_t address = bits.take_pointer();
        if (command == air_read) {
            const std::size_t words = bits.take(8);
            return bits.empty() ? read_tag(tag, bank, address, words, password) : no_reply();
        }
        // The tag takes its cover code off the data, whether or not the reader put it on.
        Bytes word;
        append_be(word, bits.take(16) ^ (covered ? 0 : cover_code), 2);
        return command == air_write && bits.empty() ? tag.write(bank, address, word, password) : no_reply();
    } catch (const Truncated&) {
        return no_reply();
    }
}

}  // namespace

Reply custom_read(const Station& station, Cursor in) {
    const Addressee addressee = Addressee::parse(in);
    const CustomHead head = parse_custom_head(in, addressee.wide_address, BlockError::ReadBlock);
    require(in.empty(), BlockError::ReadBlock);
    require(head.words != 0, BlockError::ReadLength);
    return operate(station, addressee, Operation::Read, [&](const gen2::Tag& tag) {
        return head.command == air_read ? read_tag(tag, head.bank, head.address, head.words, addressee.access())
                                        : no_reply();
    });
}

Reply custom_write(const Station& station, Command command, Cursor in) {
    const Addressee addressee = Addressee::parse(in);
    const CustomHead head = parse_custom_head(in, addressee.wide_address, BlockError::WriteBlock);
    require(head.words != 0 && in.left() == 2 * head.words, BlockError::WriteLength);
    return operate(station, addressee, Operation::Write, [&](gen2::Tag& tag) {
        if (command == Command::CustomWrite && head.command == air_write) {
            return tag.write(head.bank, head.address, in.rest(), addressee.access());
        }
        if (command == Command::CustomBlockWrite && head.command == air_block_write) {
            return tag.block_write(head.bank, head.address, in.rest(), addressee.access());
        }
        return no_reply();
    });
}

Reply custom_exchange(const Station& station, Cursor in) {
    using namespace exchange_flag;
    const Addressee addressee = Addressee::parse(in);
    const std::uint16_t flags = in.le16();
    const auto has = [flags](unsigned any_of) { return (flags & any_of) != 0; };
    const std::size_t tx_bits = in.le16();
    const std::size_t rx_bits = in.le16();
    const unsigned timeout_ms = in.u8();
    const bool listens = !has(tx_only | no_tx_crc);
    const bool counts_bits = listens && !has(no_rx_length | as_write);
    require(tx_bits >= (has(xor_rn16) ? 16U : 1U) && tx_bits <= most_exchange_bits &&
                in.left() == mask_bytes(tx_bits) && rx_bits <= most_exchange_bits && (rx_bits != 0 || !counts_bits) &&
                timeout_ms >= 20 && timeout_ms <= 100,
            Status::InvalidParameter);

    Reply reply = operate(station, addressee, Operation::Read, [&](gen2::Tag& tag) {
        if (gen2::Outcome access = tag.secure(addressee.access()); addressee.secured && !access.ok()) {
            return access;
        }
        gen2::Outcome outcome = no_reply();
        if (has(use_handle) && !has(no_tx_crc | crc5)) {
            outcome = transmit(tag, AirBits(in.rest(), tx_bits), has(xor_rn16), addressee.access());
        }
        if (!listens) {
            return gen2::Outcome{};
        }
        append_be(outcome.data, tag_handle, 2);
        if (outcome.ok() && counts_bits && rx_bits != 8 * outcome.data.size()) {
            outcome.error = gen2::Error::NoReply;
        }
        if (has(no_rx_crc)) {
            append_be(outcome.data, ~payload_crc(outcome.data, crc_after_header), 2);
        }
        outcome.data.resize(outcome.data.size() - (has(strip_handle) ? 2 : 0));
        return outcome;
    });
    reply.answer = has(as_write) ? Answer::Write : Answer::Other;
    return reply;
}

Reply nxp_switch(const Station& station, const char* state, Cursor in) {
    const Addressee addressee = Addressee::parse(in);
    require(in.left() == 2 && in.u8() == 1, Status::InvalidLength);
    const std::uint8_t on = in.u8();
    require(on <= 1, Status::InvalidParameter);
    return operate(station, addressee, Operation::Change, [&](gen2::Tag& tag) {
        gen2::Outcome outcome = tag.secure(addressee.password);
        if (outcome.ok()) {
            tag.custom[state] = std::to_string(on);
        }
        return outcome;
    });
}

Reply monza_qt(const Station& station, Cursor in) {
    const Addressee addressee = Addressee::parse(in);
    const std::size_t size = in.u8();
    require(size == in.left() && (size == 1 || size == 3), Status::InvalidLength);
    require(in.u8() == 0, Status::InvalidParameter);
    const bool writes = !in.empty();
    return operate(station, addressee, writes ? Operation::Change : Operation::Read, [&](gen2::Tag& tag) {
        gen2::Outcome outcome = tag.secure(addressee.password);
        if (outcome.ok() && writes) {
            const std::uint16_t bits = in.le16();
            tag.custom[tag_state::qt_short_range] = (bits & qt_short_range_bit) != 0 ? "1" : "0";
            tag.custom[tag_state::qt_public] = (bits & qt_public_bit) != 0 ? "1" : "0";
        } else if (outcome.ok()) {
            const unsigned bits = (is_set(tag, tag_state::qt_short_range) ? qt_short_range_bit : 0) |
                                  (is_set(tag, tag_state::qt_public) ? qt_public_bit : 0);
            append_le(outcome.data, bits, 2);
        }
        return outcome;
    });
}

}  // namespace rfidsim::nur
