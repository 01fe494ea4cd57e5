// The tag commands of Gen2 version 2. The manual has none of them; they follow what Nordic ID's library sends.

#include <utility>

#include "tools/rfidsim/nur/access.h"

namespace rfidsim::nur {
namespace {

constexpr std::uint16_t air_untraceable = 0xE200;
constexpr std::uint16_t air_authenticate = 0x00D5;
constexpr std::uint16_t air_read_buffer = 0x00D2;

constexpr std::size_t pc_word = 1;
constexpr unsigned pc_length_shift = 11;
constexpr std::size_t most_response_bits = 1024;

constexpr std::uint8_t result_data = 0;
constexpr std::uint8_t result_tag_error = 2;
/// Gen2 annex I.
constexpr std::uint8_t tag_does_not_support = 0x01;

Reply untraceable(const Station& station, const Addressee& addressee, Cursor in) {
    require(in.left() == 6, Status::InvalidLength);
    const unsigned assert_u = in.u8();
    const unsigned hide_epc = in.u8();
    const unsigned epc_words = in.u8();
    const unsigned hide_tid = in.u8();
    const unsigned hide_user = in.u8();
    const unsigned range = in.u8();
    require(assert_u <= 1 && hide_epc <= 1 && epc_words <= gen2::Tag::max_epc_words && hide_tid <= 2 &&
                hide_user <= 1 && range <= 2,
            Status::InvalidParameter);

    return operate(station, addressee, Operation::Change, [&](gen2::Tag& tag) {
        gen2::Outcome outcome = tag.secure(addressee.access());
        if (outcome.ok()) {
            Bytes pc;
            append_be(pc, epc_words << pc_length_shift | (tag.pc() & ((1U << pc_length_shift) - 1)), 2);
            outcome = tag.write(gen2::Bank::Epc, pc_word, pc, addressee.access());
        }
        if (outcome.ok()) {
            tag.custom[tag_state::hide_epc] = std::to_string(hide_epc);
            tag.custom[tag_state::hide_tid] = std::to_string(hide_tid);
            tag.custom[tag_state::hide_user] = std::to_string(hide_user);
        }
        return outcome;
    });
}

/// Bits as the characters 0 and 1, packed from the high bit of the first byte.
Bytes pack_bits(std::string_view bits) {
    Bytes packed(mask_bytes(bits.size()));
    for (std::size_t index = 0; index < bits.size(); ++index) {
        packed[index / 8] |= static_cast<std::uint8_t>(bits[index] == '1' ? 0x80U >> index % 8 : 0);
    }
    return packed;
}

/// A simulated tag has only suite 0, and no cipher: it answers with the message inverted, repeated as far as needed.
Reply authenticate(const Station& station, const Addressee& addressee, Cursor in) {
    const std::uint8_t suite = in.u8();
    const std::size_t wanted_bits = in.le16();
    in.le16();  // The time to wait for the tag.
    in.le16();  // The time to power it beforehand.
    const std::size_t message_bits = in.le16();
    require(in.left() == mask_bytes(message_bits), Status::InvalidLength);
    require(message_bits != 0 && std::max(message_bits, wanted_bits) <= most_response_bits, Status::InvalidParameter);
    const ByteView message = in.rest();

    return operate(station, addressee, Operation::Read, [&](gen2::Tag& tag) {
        gen2::Outcome outcome = addressee.secured ? tag.secure(addressee.password) : gen2::Outcome{};
        if (!outcome.ok()) {
            return outcome;
        }
        Bytes answer{tag_does_not_support};
        std::size_t bits = 8;
        if (suite == 0) {
            bits = wanted_bits != 0 ? wanted_bits : message_bits;
            std::string response;
            while (response.size() < bits) {
                response += bit_at(message, response.size() % message_bits) ? '0' : '1';
            }
            answer = pack_bits(response);
            tag.custom[tag_state::response] = std::move(response);
        }
        outcome.data = {suite == 0 ? result_data : result_tag_error};
        append_le(outcome.data, bits, 2);
        append_le(outcome.data, bits, 2);
        append(outcome.data, answer);
        return outcome;
    });
}

Reply read_response_buffer(const Station& station, const Addressee& addressee, Cursor in) {
    require(in.left() == 6, Status::InvalidLength);
    const std::size_t address = in.le16();
    const std::size_t count = in.le16();

    return operate(station, addressee, Operation::Read, [&](const gen2::Tag& tag) {
        gen2::Outcome outcome = addressee.secured ? tag.secure(addressee.password) : gen2::Outcome{};
        const std::string_view response = state_of(tag, tag_state::response);
        if (outcome.ok() && address + std::max<std::size_t>(count, 1) > response.size()) {
            outcome.error = gen2::Error::MemoryOverrun;
        }
        if (outcome.ok()) {
            const std::string_view bits = response.substr(address, count != 0 ? count : std::string_view::npos);
            append_le(outcome.data, bits.size(), 2);
            append(outcome.data, pack_bits(bits));
        }
        return outcome;
    });
}

}  // namespace

Reply gen2v2(const Station& station, Cursor in) {
    const Addressee addressee = Addressee::parse(in);
    const std::uint16_t command = in.le16();
    in.le16();  // Flags that attenuate the receiver and select the tag again.
    const std::size_t size = in.le16();
    require(size == in.left(), Status::InvalidLength);
    require(command == air_untraceable || command == air_authenticate || command == air_read_buffer,
            Status::InvalidParameter);

    Reply reply = command == air_untraceable    ? untraceable(station, addressee, in)
                  : command == air_authenticate ? authenticate(station, addressee, in)
                                                : read_response_buffer(station, addressee, in);
    if (reply.status == Status::Ok) {
        const Bytes result = std::exchange(reply.data, {});
        append_le(reply.data, command, 2);
        append(reply.data, result);
    }
    return reply;
}

}  // namespace rfidsim::nur
