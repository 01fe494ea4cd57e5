#include "drivers/m100/wire/messages.h"

#include <cmath>

#include "base/text.h"
#include "drivers/m100/wire/status.h"

namespace rfidd::m100 {
namespace {

constexpr double steps_per_dbm = 100;

Builder memory_request(Password password, Bank bank, std::uint32_t word, std::size_t count) {
    if (word + count > UINT16_MAX + 1) {
        throw Error(Errc::MemoryOverrun, "this reader reaches no word beyond {}; try a lower one", UINT16_MAX);
    }
    return Builder().u32be(password).u8(std::to_underlying(bank)).u16be(word).u16be(count);
}

std::optional<TagRead> tag_from(ByteView pc_and_epc) {
    Cursor cursor(pc_and_epc);
    const Pc pc{cursor.u16be()};
    std::optional<TagRead> tag = TagRead::from_air(pc, cursor.rest());
    if (tag) {
        tag->antenna = only_antenna;
    }
    return tag;
}

}  // namespace

namespace request {

Request with_byte(Code code, std::uint8_t byte) {
    return {code, {byte}};
}

Request information(Information what) {
    return with_byte(Code::Information, std::to_underlying(what));
}

Request set_baud(std::uint32_t baud) {
    return {Code::SetBaud, Builder().u16be(baud / 100)};
}

Request set_power(Dbm power) {
    return {Code::SetPower, Builder().u16be(std::lround(power * steps_per_dbm))};
}

Request set_hopping(bool on) {
    return with_byte(Code::SetHopping, on ? 0xFF : 0);
}

Request set_hop_list(ByteView channels) {
    return {Code::SetHopList, Builder().u8(channels.size()).bytes(channels)};
}

Request set_demodulator(Demodulator demodulator) {
    return {Code::SetDemodulator,
            Builder().u8(demodulator.mixer_gain).u8(demodulator.if_gain).u16be(demodulator.threshold)};
}

Request set_query(Query query) {
    constexpr unsigned only_link_profile = 0x1000;  // DR 8, FM0, pilot tone.
    const unsigned target = query.target_b ? 1U << 7U : 0;
    return {Code::SetQuery,
            Builder().u16be(only_link_profile | unsigned{query.session} << 8U | target | unsigned{query.q} << 3U)};
}

Request set_select(const Mask& mask, Query query) {
    constexpr unsigned matching_to_a = 0;  // And the others to B.
    constexpr unsigned matching_to_b = 4;
    constexpr std::uint8_t no_truncation = 0;
    const std::size_t bits = std::min(mask.bit_count, longest_mask);
    const unsigned action = query.target_b != mask.negated ? matching_to_b : matching_to_a;
    Builder select;
    select.u8(unsigned{query.session} << 5U | action << 2U | std::to_underlying(mask.bank)).u32be(mask.bit_offset);
    return {Code::SetSelect, select.u8(bits).u8(no_truncation).bytes(ByteView(mask.bits).first((bits + 7) / 8))};
}

Request set_select_mode(SelectMode mode) {
    return with_byte(Code::SetSelectMode, std::to_underlying(mode));
}

Request rounds(std::uint16_t count) {
    if (count == 1) {
        return {Code::OneRound};
    }
    return {Code::Rounds, Builder().u8(std::to_underlying(Code::OneRound)).u16be(count)};
}

Request pin(PinOperation operation, std::uint8_t number, bool value) {
    return {Code::Pin, Builder().u8(std::to_underlying(operation)).u8(number).u8(value ? 1 : 0)};
}

Request read(Password password, Bank bank, std::uint32_t word, std::uint32_t count) {
    return {Code::Read, memory_request(password, bank, word, count)};
}

Request write(Password password, Bank bank, std::uint32_t word, ByteView data) {
    return {Code::Write, memory_request(password, bank, word, data.size() / 2).bytes(data)};
}

Request lock(Password password, LockBits bits) {
    return {Code::Lock, Builder().u32be(password).u8(bits.payload() >> 16U).u16be(bits.payload())};
}

Request kill(Password kill_password) {
    return {Code::Kill, Builder().u32be(kill_password)};
}

}  // namespace request

bool answers(const Frame& frame, const Request& request) {
    if (frame.is_notification) {
        return false;
    }
    if (frame.code == Code::Failure) {
        return !frame.parameters.empty() && can_follow(frame.parameters[0], request.code);
    }
    // The manual has the reply to a Select mode under the code of the Select, and firmware V2.3.5 under its own.
    if (frame.code != request.code) {
        return frame.code == Code::SetSelect && request.code == Code::SetSelectMode;
    }
    const std::size_t echoed = request.code == Code::Pin ? 2 : request.code == Code::Information ? 1 : 0;
    return frame.parameters.size() >= echoed &&
           std::ranges::equal(frame.parameters.first(echoed), ByteView(request.parameters).first(echoed));
}

Reply Reply::parse(const Frame& frame, const Request& request) {
    Reply reply{request.quoted()};
    Cursor cursor(frame.parameters);
    if (frame.code == Code::Failure) {
        reply.error = cursor.u8();
    }
    if (is_tag_command(request.code) && !(reply.error && cursor.empty())) {
        const std::size_t size = cursor.u8();
        reply.tag = tag_from(cursor.take(size));
        if (!reply.tag) {
            throw Error(Errc::Protocol, "the reader named a tag of {} bytes (request {})", size, reply.request);
        }
    }
    const ByteView rest = cursor.rest();
    reply.data.assign(rest.begin(), rest.end());
    return reply;
}

const Bytes& Reply::value() const {
    if (error) {
        throw status_error(*this);
    }
    return data;
}

std::optional<TagRead> parse_notification(ByteView parameters) {
    constexpr std::size_t crc_size = 2;
    constexpr std::size_t without_epc = 5;
    if (parameters.size() < without_epc) {
        return std::nullopt;
    }
    Cursor cursor(parameters);
    const Dbm rssi = cursor.i8();
    const ByteView pc_and_epc = cursor.take(cursor.remaining() - crc_size);
    std::optional<TagRead> tag = cursor.u16be() == gen2_crc(pc_and_epc) ? tag_from(pc_and_epc) : std::nullopt;
    if (tag) {
        tag->rssi = rssi;
    }
    return tag;
}

std::string parse_information(ByteView data) {
    Cursor cursor(data);
    cursor.skip(1);
    const ByteView text = cursor.rest();
    return printable(std::string(text.begin(), std::ranges::find(text, 0)));
}

Dbm parse_power(ByteView data) {
    return Cursor(data).u16be() / steps_per_dbm;
}

Demodulator parse_demodulator(ByteView data) {
    Cursor cursor(data);
    return {cursor.u8(), cursor.u8(), cursor.u16be()};
}

bool parse_pin(ByteView data) {
    Cursor cursor(data);
    cursor.skip(2);
    return cursor.u8() != 0;
}

Spectrum parse_spectrum(ByteView data) {
    Cursor cursor(data);
    Spectrum spectrum{cursor.u8()};
    for (unsigned channel = spectrum.first_channel, last = cursor.u8(); channel <= last; ++channel) {
        spectrum.levels.push_back(cursor.i8());
    }
    return spectrum;
}

}  // namespace rfidd::m100
