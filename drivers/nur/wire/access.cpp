#include "drivers/nur/wire/access.h"

namespace rfidd::nur {
namespace {

constexpr std::uint8_t secured_flag = 0x01;
constexpr std::uint8_t singulation_flag = 0x02;
constexpr std::uint16_t qt_short_range = 0x8000;
constexpr std::uint16_t qt_public_profile = 0x4000;

enum class Gen2v2Command : std::uint16_t { Untraceable = 0xE200, Authenticate = 0x00D5, ReadBuffer = 0x00D2 };

Bytes sized(const Builder& block) {
    return Builder().u8(block.size()).bytes(block.view());
}

Request on_tag(Op op, const Singulation& tag, ByteView rest) {
    const Mask& mask = tag.mask;
    const bool secured = tag.password != 0 || op == Op::Lock || op == Op::Kill;
    Builder out;
    out.u8(singulation_flag | (secured ? secured_flag : 0)).u32le(tag.password);
    out.bytes(sized(
        Builder().u8(std::to_underlying(mask.bank)).u32le(mask.bit_offset).u16le(mask.bit_count).bytes(mask.bits)));
    return {.op = op, .data = out.bytes(rest), .is_secret = true};
}

Builder words_at(Place place, std::size_t count) {
    return Builder().u8(std::to_underlying(place.bank)).u32le(place.word).u8(count);
}

Builder custom_words(const CustomCommand& command, std::size_t count) {
    Builder out;
    out.u32le(command.code).u8(command.code_bits).u32le(command.bank).u8(command.bank_bits);
    return out.u32le(command.word).u8(count);
}

Request gen2v2(const Singulation& tag, Gen2v2Command command, const Builder& parameters) {
    constexpr std::uint16_t no_flags = 0;
    Builder out;
    out.u16le(std::to_underlying(command)).u16le(no_flags).u16le(parameters.size()).bytes(parameters.view());
    return on_tag(Op::Gen2v2, tag, out.view());
}

BitString counted_bits(Cursor& in) {
    const std::size_t count = in.u16le();
    return {Builder().bytes(in.take((count + 7) / 8)), count};
}

}  // namespace

Request read_words(const Singulation& tag, Place place, std::size_t count) {
    Request request = on_tag(Op::Read, tag, sized(words_at(place, count)));
    request.reply_size = 2 * count;
    return request;
}

Request write_words(const Singulation& tag, Place place, ByteView data, bool block) {
    return on_tag(block ? Op::BlockWrite : Op::Write, tag, sized(words_at(place, data.size() / 2).bytes(data)));
}

Request write_blocks(const Singulation& tag, Place place, ByteView data, std::uint8_t block_words) {
    return on_tag(Op::SizedBlockWrite, tag, sized(words_at(place, data.size() / 2).u8(block_words).bytes(data)));
}

Request erase_words(const Singulation& tag, Place place, std::size_t count) {
    return on_tag(Op::BlockErase, tag, sized(words_at(place, count)));
}

Request lock_tag(const Singulation& tag, LockBits bits) {
    return on_tag(Op::Lock, tag, sized(Builder().u16le(bits.mask).u16le(bits.action)));
}

Request kill_tag(const Singulation& tag) {
    return on_tag(Op::Kill, tag, {});
}

Request read_permalocks(const Singulation& tag, Bank bank, std::uint32_t first, std::uint8_t count) {
    return on_tag(Op::BlockPermalock, tag, sized(Builder().u8(false).bytes(words_at({bank, first}, count).view())));
}

Request set_permalocks(const Singulation& tag, Bank bank, std::uint32_t first, const std::vector<std::uint16_t>& mask) {
    Builder block;
    block.u8(true).bytes(words_at({bank, first}, mask.size()).view());
    for (const std::uint16_t word : mask) {
        block.u16le(word);
    }
    return on_tag(Op::BlockPermalock, tag, sized(block));
}

std::vector<std::uint16_t> parse_permalocks(ByteView data) {
    Cursor in(data);
    in.skip(5);  // Bank and address, as asked.
    std::vector<std::uint16_t> mask(in.u8());
    for (std::uint16_t& word : mask) {
        word = in.u16le();
    }
    return mask;
}

Request custom_read(const Singulation& tag, const CustomCommand& command, std::size_t count) {
    return on_tag(Op::CustomRead, tag, sized(custom_words(command, count)));
}

Request custom_write(const Singulation& tag, const CustomCommand& command, ByteView data) {
    return on_tag(Op::CustomWrite, tag, sized(custom_words(command, data.size() / 2).bytes(data)));
}

Request custom_exchange(const Singulation& tag, std::uint16_t flags, const BitString& bits, std::uint16_t reply_bits,
                        std::uint8_t timeout_ms) {
    return on_tag(Op::CustomExchange, tag,
                  Builder().u16le(flags).u16le(bits.count).u16le(reply_bits).u8(timeout_ms).bytes(bits.bytes).view());
}

Request nxp_read_protect(const Singulation& tag, bool on) {
    return on_tag(Op::NxpReadProtect, tag, sized(Builder().u8(on)));
}

Request nxp_unprotect_any(Password password) {
    const Bytes data = Builder().u8(secured_flag).u32le(password).bytes(sized(Builder().u8(false)));
    return {.op = Op::NxpReadProtect, .data = data, .is_secret = true};
}

Request nxp_eas(const Singulation& tag, bool on) {
    return on_tag(Op::NxpEas, tag, sized(Builder().u8(on)));
}

Request read_monza_qt(const Singulation& tag) {
    return on_tag(Op::MonzaQt, tag, sized(Builder().u8(0)));
}

Request write_monza_qt(const Singulation& tag, MonzaQt qt) {
    const unsigned bits = (qt.short_range ? qt_short_range : 0U) | (qt.public_profile ? qt_public_profile : 0U);
    return on_tag(Op::MonzaQt, tag, sized(Builder().u8(0).u16le(bits)));
}

MonzaQt parse_monza_qt(ByteView data) {
    const std::uint16_t bits = Cursor(data).u16le();
    return {(bits & qt_short_range) != 0, (bits & qt_public_profile) != 0};
}

Request untraceable(const Singulation& tag, const Untraceable& policy) {
    Builder out;
    out.u8(policy.u_flag).u8(policy.hide_epc).u8(policy.epc_words).u8(policy.tid).u8(policy.hide_user).u8(policy.range);
    return gen2v2(tag, Gen2v2Command::Untraceable, out);
}

Request authenticate(const Singulation& tag, std::uint8_t suite, const BitString& message, std::uint16_t reply_bits,
                     std::uint16_t timeout_ms) {
    constexpr std::uint16_t wait_before_sending = 0;
    Builder out;
    out.u8(suite).u16le(reply_bits).u16le(timeout_ms).u16le(wait_before_sending);
    return gen2v2(tag, Gen2v2Command::Authenticate, out.u16le(message.count).bytes(message.bytes));
}

BitString parse_authentication(ByteView data) {
    constexpr std::uint8_t tag_refused = 2;
    Cursor in(data);
    in.skip(sizeof(Gen2v2Command));
    const std::uint8_t result = in.u8();
    in.skip(2);  // The length as the tag gave it.
    BitString answer = counted_bits(in);
    if (result == tag_refused) {
        throw tag_error(answer.bytes.empty() ? 0 : answer.bytes.front());
    }
    return answer;
}

Request read_buffer(const Singulation& tag, std::uint16_t first_bit, std::uint16_t bits, std::uint16_t timeout_ms) {
    return gen2v2(tag, Gen2v2Command::ReadBuffer, Builder().u16le(first_bit).u16le(bits).u16le(timeout_ms));
}

BitString parse_buffer(ByteView data) {
    Cursor in(data);
    in.skip(sizeof(Gen2v2Command));
    return counted_bits(in);
}

}  // namespace rfidd::nur
